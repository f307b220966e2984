import { type Link, stepShape } from "@systole/model";
import type { ObservedEvents } from "@systole/runner";
import { VERSION } from "@systole/runner";
import type { OutputFile } from "../files/output-file.ts";
import {
  homeBlocks,
  type Traced,
  type TraceObserver,
  type TraceWindow,
  type TraceWriter,
  traceObserver,
} from "./window.ts";

// The four-state value change dump of IEEE 1364, with a picosecond as its unit.

const VCD_FORMAT = 1;
const COUNTER_BITS = 32;

interface Signal {
  readonly index: number;
  readonly code: string;
  readonly bits: number;
  /** As last written, in binary. */
  value: string;
  /** For a busy signal: the values in the unit. A pipeline holds several. */
  held: number;
}

interface Change {
  readonly ps: number;
  readonly signal: Signal;
  readonly value: string;
  /** For a unit's busy signal: 1 as it takes a value, and −1 as one leaves. */
  readonly taken?: number;
}

/** Printable ASCII without "$" and "#", which simple readers take for a keyword or a time. */
function identifier(index: number): string {
  const [first, radix] = [37, 90];
  return (
    (index >= radix ? identifier(Math.floor(index / radix) - 1) : "") + String.fromCharCode(first + (index % radix))
  );
}

/** Viewers split a name at its dots. */
const plain = (name: string): string => name.replace(/\W/g, "_");
const scope = (name: string, body: string): string => `$scope module ${plain(name)} $end\n${body}$upscope $end\n`;
const valueLine = ({ bits, code, value }: Signal): string => (bits === 1 ? `${value}${code}\n` : `b${value} ${code}\n`);

class VcdWriter implements TraceWriter {
  private readonly file: OutputFile;
  /** By position; missing where the batch has none. */
  private readonly lanes: readonly (number | undefined)[];
  /** The fields of an event that each link shows beside its words. */
  private readonly counters: ("step" | "slot" | "position")[] = ["step"];
  private readonly signals: Signal[] = [];
  private readonly busy: Signal[] = [];
  /** By link: its words, then its counters. */
  private readonly ofLink: Signal[][] = [];
  /** For each position, the clocks of the components that can start a step without an input. Nothing later precedes them all. */
  private readonly starters = new Map<number, Float64Array>();
  private header: string | undefined;
  private held: Change[] = [];

  constructor(
    file: OutputFile,
    { batch: { netlist, job, inFlight = 1 }, firstLane, fromStep, toStep, caption }: Traced,
  ) {
    this.file = file;
    this.lanes = Array.from({ length: inFlight }, (_, i) => (firstLane + i < job.lanes ? firstLane + i : undefined));
    const { bodies, schedule } = job.program;
    const shapes = [...new Set(schedule.slice(fromStep, toStep))].map((body) => stepShape(bodies[body], netlist.ways));
    const phases = [...new Set(shapes.map(({ phase }) => phase))];
    if (shapes.some(({ slots }) => slots > 1)) this.counters.push("slot");
    if (inFlight > 1) this.counters.push("position");
    const homes = homeBlocks(netlist);
    const scopes = new Map<string, string>();
    for (const { id, name, stages, edge } of netlist.components) {
      if (phases.some((phase) => stages.find((stage) => stage.phase === phase)?.inputs.length === 0))
        this.starters.set(id, new Float64Array(inFlight));
      const home = homes[id]?.name ?? (edge ? "ports" : "shared");
      let body = scopes.get(home) ?? "";
      if (stages.some((stage) => stage.delayPs > 0 || stage.local)) {
        body += this.declare(name === home ? "busy" : `${name}_busy`, 1);
        this.busy[id] = this.signals[this.signals.length - 1];
        this.busy[id].value = "0";
      }
      for (const link of stages.flatMap(({ outputs }) => outputs)) body += this.declareLink(netlist.links[link]);
      scopes.set(home, body);
    }
    this.header =
      `$version Systole ${VERSION}, waveform format ${VCD_FORMAT} $end\n$comment ${caption} $end\n$timescale 1ps $end\n` +
      `${scope("chip", [...scopes].map(([name, body]) => scope(name, body)).join(""))}$enddefinitions $end\n`;
  }

  async write({ stages, links, words }: ObservedEvents): Promise<void> {
    for (const { component, position, startPs, donePs } of stages.toSorted((a, b) => a.startPs - b.startPs)) {
      const signal = this.busy[component];
      if (donePs > startPs)
        this.held.push({ ps: startPs, signal, value: "1", taken: 1 }, { ps: donePs, signal, value: "0", taken: -1 });
      const clocksPs = this.starters.get(component);
      if (clocksPs) clocksPs[position] = Math.max(clocksPs[position], donePs);
    }
    for (const event of links.toSorted((a, b) => a.step - b.step || a.position - b.position || a.slot - b.slot)) {
      const [lane, signals] = [this.lanes[event.position], this.ofLink[event.link]];
      const unknown = new Array<undefined>(signals.length - this.counters.length);
      const values = [
        ...(lane === undefined ? unknown : words(event, lane)),
        ...this.counters.map((name) => event[name]),
      ];
      for (const [i, signal] of signals.entries())
        this.held.push({ ps: event.arrivalPs, signal, value: values[i]?.toString(2) ?? "x" });
    }
    // Steps overlap in time, and a dump cannot go back.
    await this.writeBefore([...this.starters.values()].reduce((a, b) => Math.min(a, ...b), Number.POSITIVE_INFINITY));
  }

  async end(): Promise<void> {
    await this.writeBefore(Number.POSITIVE_INFINITY);
    if (this.header) await this.file.write(this.header);
  }

  private declare(name: string, bits: number, kind = "wire"): string {
    const code = identifier(this.signals.length);
    this.signals.push({ index: this.signals.length, code, bits, value: "x", held: 0 });
    return `$var ${kind} ${bits} ${code} ${plain(name)}${bits > 1 && kind === "wire" ? ` [${bits - 1}:0]` : ""} $end\n`;
  }

  private declareLink(link: Link): string {
    if (this.ofLink[link.id]) return "";
    const first = this.signals.length;
    const lines = [
      ...link.fields.flatMap(({ name, words, wordBits }) =>
        Array.from({ length: words }, (_, word) => this.declare(words > 1 ? `${name}_${word}` : name, wordBits)),
      ),
      ...this.counters.map((name) => this.declare(name, COUNTER_BITS, "integer")),
    ];
    this.ofLink[link.id] = this.signals.slice(first);
    return scope(link.name, lines.join(""));
  }

  private async writeBefore(limitPs: number): Promise<void> {
    const due = this.held.filter(({ ps }) => ps < limitPs).sort((a, b) => a.ps - b.ps);
    this.held = this.held.filter(({ ps }) => ps >= limitPs);
    for (let i = 0; i < due.length; ) {
      const { ps } = due[i];
      // Of several changes at one moment the last stands, so back-to-back stages show no glitch.
      const latest = new Map<Signal, string>();
      for (; due[i]?.ps === ps; i++) {
        const { signal, value, taken = 0 } = due[i];
        signal.held += taken;
        latest.set(signal, signal.held > 0 ? "1" : taken ? "0" : value);
      }
      const changed = [...latest].filter(([signal, value]) => signal.value !== value);
      // Hosts report in any order, and the file must not show it.
      changed.sort(([a], [b]) => a.index - b.index);
      for (const [signal, value] of changed) signal.value = value;
      if (this.header) {
        await this.file.write(`${this.header}#${ps}\n$dumpvars\n${this.signals.map(valueLine).join("")}$end\n`);
        this.header = undefined;
      } else if (changed.length > 0) {
        await this.file.write(`#${ps}\n${changed.map(([signal]) => valueLine(signal)).join("")}`);
      }
    }
  }
}

/** `--vcd`: every link's words as they arrive, and when each component is busy. */
export function vcdObserver(file: OutputFile, window: TraceWindow): TraceObserver {
  return traceObserver(window, true, (traced) => new VcdWriter(file, traced));
}
