import type { LinkEvent, StageEvent } from "@systole/cluster";
import { type Block, linkBits, type Netlist, type Stage } from "@systole/model";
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

// The Trace Event Format, which Perfetto and chrome://tracing open. Its times are microseconds.
// Perfetto keeps whole nanoseconds and drops a slice that overlaps another on its track, so both
// ends of a slice are rounded here.

const TRACE_FORMAT = 1;

interface Track {
  readonly pid: number;
  readonly tid: number;
  freeNs: number;
}

/** A moment inside a slice, to which an arrow is tied. */
interface Anchor {
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
}

interface Slice {
  readonly name: string;
  readonly cat: string;
  readonly startPs: number;
  readonly endPs: number;
  readonly args: object;
}

class PerfettoWriter implements TraceWriter {
  private readonly file: OutputFile;
  private readonly netlist: Netlist;
  private readonly stretch: number;
  private readonly homes: readonly (Block | null)[];
  private readonly interleaved: boolean;
  private readonly processes = new Map<string, number>();
  private readonly tracks = new Map<string, Track[]>();
  /** By component and position: what went into its registers, and so leads to its next slice. */
  private readonly stored = new Map<string, readonly Anchor[]>();
  private readonly otherData: object;
  private readonly mostProcesses: number;
  private text = '{"traceEvents":[';
  private events = 0;
  private lastId = 0;
  private lastTid = 0;

  constructor(file: OutputFile, { batch, caption }: Traced, stretch: number) {
    this.file = file;
    this.netlist = batch.netlist;
    this.stretch = stretch;
    this.homes = homeBlocks(batch.netlist);
    this.mostProcesses = batch.netlist.blocks.length + (batch.netlist.components.some(({ edge }) => edge) ? 2 : 1);
    this.interleaved = (batch.inFlight ?? 1) > 1;
    this.otherData = { format: TRACE_FORMAT, version: VERSION, caption, stretch };
  }

  async write({ stages, links }: ObservedEvents): Promise<void> {
    const key = (link: number, { step, slot, position }: StageEvent | LinkEvent): string =>
      `${link} ${step} ${slot} ${position}`;
    const transfers = new Map(links.map((event) => [key(event.link, event), event]));
    const origins = new Map<string, readonly Anchor[]>();
    const stageOf = (event: StageEvent): Stage => this.netlist.components[event.component].stages[event.stage];
    // Each then comes after all that it waits for.
    const inOrder = (a: StageEvent, b: StageEvent): number =>
      a.step - b.step ||
      stageOf(a).run - stageOf(b).run ||
      a.startPs - b.startPs ||
      a.stage - b.stage ||
      a.position - b.position ||
      a.slot - b.slot;
    for (const event of stages.toSorted(inOrder)) {
      const stage = stageOf(event);
      const causes = stage.inputs.flatMap((link) => origins.get(key(link, event)) ?? []);
      const done = this.compute(event, stage, causes);
      for (const link of stage.outputs) {
        const transfer = transfers.get(key(link, event));
        origins.set(key(link, event), transfer ? this.send(transfer, done) : done);
      }
      await this.drain();
    }
  }

  async end(): Promise<void> {
    this.text += `\n],"displayTimeUnit":"ns","otherData":${JSON.stringify(this.otherData)}}\n`;
    await this.drain();
  }

  /** Returns what the stage's outputs come from: its slice, or its causes if it takes no time. */
  private compute(event: StageEvent, stage: Stage, causes: readonly Anchor[]): readonly Anchor[] {
    const { component, position, startPs, donePs } = event;
    const registers = `${component} ${position}`;
    const all = [...(this.stored.get(registers) ?? []), ...causes];
    const slice = { name: stage.label, cat: "compute", startPs, endPs: donePs, args: this.place(event) };
    const drawn = this.draw(component, this.netlist.components[component].name, slice, all);
    this.stored.set(registers, drawn || stage.outputs.length > 0 ? [] : all);
    return drawn ?? all;
  }

  private place({ step, slot, position }: StageEvent | LinkEvent): object {
    return this.interleaved ? { step, slot, position } : { step, slot };
  }

  private send(event: LinkEvent, causes: readonly Anchor[]): readonly Anchor[] {
    const { link: id, readyPs, arrivalPs } = event;
    const link = this.netlist.links[id];
    if (!link.wire) return causes;
    const { name, group, serialPs, latencyPs } = link.wire;
    const startPs = arrivalPs - latencyPs - serialPs;
    const args = {
      link: link.name,
      ...this.place(event),
      bits: linkBits(link),
      queuedPs: startPs - readyPs,
      serialPs,
      latencyPs,
    };
    const slice = { name: group, cat: "link", startPs, endPs: arrivalPs, args };
    return this.draw(link.writer, `→ ${name}`, slice, causes) ?? causes;
  }

  private draw(component: number, trackName: string, slice: Slice, causes: readonly Anchor[]): Anchor[] | undefined {
    const { name, cat, startPs, endPs } = slice;
    const [startNs, endNs] = [startPs, endPs].map((ps) => Math.round((ps * this.stretch) / 1000));
    if (startNs === endNs) return undefined;
    const track = this.freeTrack(component, trackName, startNs);
    const { pid, tid } = track;
    track.freeNs = endNs;
    const args = { ...slice.args, startPs, endPs };
    this.emit({ ph: "X", name, cat, pid, tid, ts: startNs / 1000, dur: (endNs - startNs) / 1000, args });
    const anchor = { pid, tid, ts: Math.floor((startNs + endNs) / 2) / 1000 };
    for (const cause of new Set(causes)) {
      const flow = { name: "value", cat: "flow", id: ++this.lastId };
      this.emit({ ph: "s", ...flow, ...cause });
      this.emit({ ph: "f", bp: "e", ...flow, ...anchor });
    }
    return [anchor];
  }

  /** A wire or a pipelined unit can have several values under way, and gets a track for each. */
  private freeTrack(component: number, name: string, startNs: number): Track {
    const tracks = this.tracks.get(`${component} ${name}`) ?? [];
    this.tracks.set(`${component} ${name}`, tracks);
    const free = tracks.find(({ freeNs }) => freeNs <= startNs);
    if (free) return free;
    // Viewers take a thread whose id is a process's for that process's main thread.
    const track = { pid: this.process(component), tid: this.mostProcesses + ++this.lastTid, freeNs: 0 };
    tracks.push(track);
    this.emit({ ph: "M", name: "thread_name", pid: track.pid, tid: track.tid, args: { name } });
    return track;
  }

  private process(component: number): number {
    const home = this.homes[component];
    const shared = this.netlist.components[component].edge ? "between chips" : "in every block of a row";
    const chip = home?.chip === undefined ? "" : `chip ${home.chip}, `;
    const name = home ? `${chip}${this.netlist.ways > 1 ? `array ${home.array}, ` : ""}column ${home.column}` : shared;
    const known = this.processes.get(name);
    if (known) return known;
    const pid = this.processes.size + 1;
    this.processes.set(name, pid);
    const index = home ? 1 + home.array * this.netlist.blocks.length + home.column : 0;
    this.emit({ ph: "M", name: "process_name", pid, args: { name } });
    this.emit({ ph: "M", name: "process_sort_index", pid, args: { sort_index: index } });
    return pid;
  }

  private emit(event: object): void {
    this.text += `${this.events++ > 0 ? "," : ""}\n${JSON.stringify(event)}`;
  }

  private drain(): Promise<void> {
    const { text } = this;
    this.text = "";
    return this.file.write(text);
  }
}

/** `--trace`: stages and transfers as slices, with an arrow for each value. Times are multiplied by `stretch`. */
export function perfettoObserver(file: OutputFile, window: TraceWindow, stretch = 1): TraceObserver {
  return traceObserver(window, false, (traced) => new PerfettoWriter(file, traced, stretch));
}
