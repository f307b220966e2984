import { AUTO_PER_BLOCK_LIMIT } from "@systole/cluster";
import { architectureOf } from "@systole/machines";
import type { MachineDescription, Section } from "@systole/model";
import { showFigures } from "@systole/options";
import { bytes, count, perSecond, plural, printable, wallTime } from "@systole/options/text";
import { chosenSettings, type RunRecord, type Tally } from "@systole/runner";
import { WORKLOADS, type WorkloadParts } from "@systole/workloads";
import { describeRtl } from "../charts/own-blocks.ts";
import { chipLines, leadingChipLines, otherMachineLines, verdictLines } from "./chip.ts";
import { sections, settingsSection } from "./format.ts";

const FAILURES_SHOWN = 5;

export function describeMachine(machine: MachineDescription): string {
  const { arch, preset, proven, chips = 1, copies = 1 } = machine;
  const built = `${copies > 1 ? `, ${count(copies)} copies` : ""}${chips > 1 ? `, on ${count(chips)} chips` : ""}`;
  return `${preset ?? arch}, ${machine.bits} bits: ${architectureOf(arch).headline(machine)}${built}, ${proven ? "proven" : "UNPROVEN"}`;
}

function hostsOf({ cluster, settings }: RunRecord): string {
  const replicas = cluster.replicas > 1 ? `, as ${count(cluster.replicas)} replicas` : "";
  if (cluster.transport === "memory") return `${plural(cluster.hosts, "host")} in this process${replicas}`;
  const hosts = settings.attach
    ? plural(cluster.hosts, "host")
    : plural(cluster.hosts, "host process", "host processes");
  const computers = cluster.computers > 1 ? ` on ${count(cluster.computers)} computers` : "";
  return `${hosts} over ${cluster.transport}${computers}${replicas}`;
}

function clusterLines(record: RunRecord): string[] {
  const { cluster, machine, settings } = record;
  const blocks = machine.physicalBlocks ?? machine.blocks;
  const chosenHere = settings.hosts === "auto" && cluster.transport !== "memory" && !settings.attach;
  return [
    `${hostsOf(record)}, ${plural(cluster.lanes, "lane")}${cluster.kernel ? `, ${cluster.kernel} kernel` : ""}`,
    ...(chosenHere && blocks > AUTO_PER_BLOCK_LIMIT
      ? [`${count(blocks)} blocks share one host a core; --hosts per-block gives each a process`]
      : []),
  ];
}

/** What happened on the way, which even the short summary tells. */
function eventLines({ cluster: { resumed, recoveries, recoveryCauses } }: RunRecord): string[] {
  return [
    ...(resumed ? [`${plural(resumed, "result")} came from the journal`] : []),
    ...(recoveries > 0
      ? [`${plural(recoveries, "recovery", "recoveries")}, the first because ${recoveryCauses[0]}`]
      : []),
  ];
}

export function describeTally({ checked, wrong, skipped, failures }: Tally): string[] {
  const shown = failures.slice(0, FAILURES_SHOWN).map(({ id, note = "" }) => {
    const short = note.replace(/(0x[\da-f]{12})[\da-f]{20,}([\da-f]{8})/g, "$1…$2");
    return `wrong: ${printable(id)}: ${printable(short)}`;
  });
  const more = wrong > shown.length ? [`and ${count(wrong - shown.length)} more`] : [];
  const right = `${count(checked - wrong)} of ${count(checked)} right`;
  return [`${right}: ${count(checked)} checked, ${count(wrong)} wrong, ${count(skipped)} skipped`, ...shown, ...more];
}

/** What the record's workload says of itself. */
export function workloadSections(record: WorkloadParts & Pick<RunRecord, "machine">): Section[] {
  return WORKLOADS.flatMap(({ name, describe, figures = {} }): Section[] => {
    const part: object | undefined = Object(record)[name];
    if (!part) return [];
    const lines = describe?.(part, record.machine) ?? showFigures(figures, part).map((pair) => pair.join(": "));
    return [[name[0].toUpperCase() + name.slice(1), lines]];
  });
}

function costLines({ chip }: RunRecord): string[] {
  if (chip.channelMultiplications === null) return [];
  return [`a multiplication takes ${count(chip.channelMultiplications)} channel multiplications`];
}

/** A run that was stopped says so first, and how much of its work is missing. */
function resultLines(record: RunRecord): string[] {
  const { status, checked, workload } = record;
  if (status === "complete") return describeTally(record);
  const total = typeof workload.count === "number" ? ` of ${count(workload.count)}` : "";
  const stopped = `${status} with ${count(checked)}${total} ${checked === 1 && !total ? "case" : "cases"} finished`;
  return [stopped, ...(checked > 0 ? describeTally(record) : [])];
}

function rateLine({ wall, status }: RunRecord): string {
  if (wall.multiplications === 0 && status !== "complete")
    return `stopped after ${wallTime(wall.runSeconds)}, before the hosts had reported any work`;
  return `measured: ${plural(wall.multiplications, "multiplication")} in ${wallTime(wall.runSeconds)}, ${perSecond(wall.multiplicationsPerSecond)}/s`;
}

function wallLines(record: RunRecord): string[] {
  const { wall, traffic } = record;
  const mean = (key: "computeSeconds" | "codecSeconds" | "clientSeconds" | "waitingSeconds"): string =>
    wallTime(wall.hosts.reduce((sum, host) => sum + host[key], 0) / Math.max(1, wall.hosts.length));
  const hop = wall.hopLatencyUs;
  const network = [
    `${plural(traffic.messages, "frame")}, ${bytes(traffic.bytes)}`,
    ...(traffic.crossingBytes > 0 ? [`${bytes(traffic.crossingBytes)} crossed between computers`] : []),
    ...(hop
      ? [
          `hop p50 ${wallTime(hop.p50 / 1e6)}, p99 ${wallTime(hop.p99 / 1e6)}${hop.clockErrorUs ? ` (± ${hop.clockErrorUs} µs)` : ""}`,
        ]
      : []),
    ...(wall.broker ? [`the broker counted ${plural(wall.broker.inMessages, "message")} with control`] : []),
  ];
  return [
    `${rateLine(record)}; start-up ${wallTime(wall.startupSeconds)}, check ${wallTime(wall.verifySeconds)}`,
    `mean host: compute ${mean("computeSeconds")}, codec ${mean("codecSeconds")}, client ${mean("clientSeconds")}, waiting ${mean("waitingSeconds")}`,
    ...(traffic.messages > 0 ? [network.join("; ")] : []),
  ];
}

export interface SummaryStyle {
  readonly columns: number;
  readonly verbose: boolean;
  /** What an earlier summary of the same command has said. This one's caveats are added. */
  readonly said?: Set<string>;
}

const TERMS = [
  "A multiplication ends at its result, and a step when that is back for the next. An operation is a whole case.",
  "Chip times are modelled. Wall times are this computer's, and say nothing about a chip.",
];
const MORE = "--verbose adds the critical path, links, pins and hosts, and explains the terms.";

function sectionsOf(record: RunRecord, verbose: boolean): Section[] {
  const { chip, wall, machine, otherMachines } = record;
  const times = verbose ? [...chipLines(chip), ...costLines(record)] : leadingChipLines(chip);
  const emulation: Section[] = verbose
    ? [
        ["Cluster", [...clusterLines(record), ...eventLines(record)]],
        ["Wall", [...wallLines(record), `verdict: ${wall.verdict}`]],
      ]
    : [["Wall", [`${rateLine(record)}; ${hostsOf(record)}`, ...eventLines(record)]]];
  return [
    ["Results", resultLines(record)],
    ["Verilog", record.rtl ? [describeRtl(record.rtl, chip.blocks.length)] : []],
    ["Chip", [...times, ...otherMachineLines(otherMachines)]],
    ["Verdict", verdictLines(chip)],
    ...workloadSections(record),
    ["Machine", [describeMachine(machine)]],
    settingsSection(chosenSettings(record)),
    ...emulation,
  ];
}

/** A run for people. Chip time and wall time each have their own heading. */
export function summarise(record: RunRecord, { columns, verbose, said = new Set() }: SummaryStyle): string {
  const notes = [...record.machine.notes, ...(verbose ? TERMS : [MORE])].filter((note) => !said.has(note));
  for (const note of notes) said.add(note);
  return sections([...sectionsOf(record, verbose), ["Notes", notes]], columns);
}
