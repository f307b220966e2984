import { ARCHITECTURES } from "@systole/machines";
import { CROSSING, type LinkCosts } from "@systole/model";
import { amountOf, type Cell, type FigureTable } from "@systole/options";
import { cellOf, headingOf, MACHINE_GROUPS, optionsIn, type RunRecord } from "@systole/runner";
import { WORKLOADS } from "@systole/workloads";
import { stringify } from "csv-stringify/sync";
import { shapeCaveat } from "./caveat.ts";
import { RELEASED_COLUMNS } from "./released-columns.ts";
import type { FailedRecord, SweepRow } from "./sweep.ts";

type Known = RunRecord | FailedRecord;
type Column = readonly [heading: string, cell: (record: Known) => Cell];

/** Sums of thousandths pick up binary dust. */
const rounded = (ns: number): number => Math.round(ns * 1000) / 1000;

function onPath({ chip }: Known, costs: readonly (keyof LinkCosts)[], only?: string): Cell {
  if (!chip) return undefined;
  const groups = Object.entries(chip.criticalPath.links).filter(([group]) => (only ?? group) === group);
  return rounded(groups.flatMap(([, group]) => costs.map((cost) => group[cost])).reduce((a, b) => a + b, 0));
}

// Scripts read these by name, so columns may be added but never renamed.
const RUN_COLUMNS: Readonly<Record<string, (record: Known) => Cell>> = {
  status: (r) => r.status,
  blocks: (r) => r.machine?.blocks,
  rom_bits: (r) => r.machine?.romBits,
  proven: (r) => r.machine?.proven,
  hosts: (r) => r.cluster?.hosts,
  lanes: (r) => r.cluster?.lanes,
  kernel: (r) => r.cluster?.kernel,
  checked: (r) => r.checked,
  wrong: (r) => r.wrong,
  chip_multiply_ns: (r) => r.chip?.multiplyNs,
  chip_step_ns: (r) => r.chip && rounded(r.chip.stepNs),
  chip_operation_ns: (r) => (r.chip?.operationSteps ? r.chip.operationNs : undefined),
  chip_compute_ns: (r) => r.chip && rounded(r.chip.criticalPath.computeNs),
  chip_latency_ns: (r) => onPath(r, ["latencyNs"]),
  chip_serialisation_ns: (r) => onPath(r, ["serialisationNs"]),
  chip_queueing_ns: (r) => onPath(r, ["queueingNs"]),
  chip_feedback_ns: (r) => onPath(r, ["latencyNs", "serialisationNs", "queueingNs"], "feedback"),
  chip_verdict: (r) => r.chip?.verdict.text,
  chip_channel_multiplications: (r) => r.chip?.channelMultiplications,
  chip_moved_bits: (r) => r.chip?.bitsMoved,
  chip_pins: (r) => r.chip?.pins,
  chip_area_mm2: (r) => r.chip?.areaMm2,
  chip_energy_nj: (r) => r.chip?.energyNj,
  chip_interval_ns: (r) => r.chip && rounded(r.chip.intervalNs),
  chip_operations_per_s: (r) => r.chip?.operationsPerSecond,
  chip_register_bits: (r) => r.chip?.registerBits,
  chip_saturating_in_flight: (r) => r.chip?.saturation.inFlight,
  chip_balance_gbit_per_s: (r) => r.chip?.balanceBitsPerSecond && r.chip.balanceBitsPerSecond / 1e9,
  chip_pins_at_rate: (r) => r.chip?.pinsAtRate,
  chip_limit: (r) => r.chip?.verdict.limit,
  chip_limit_speedup: (r) => r.chip?.verdict.speedup,
  physical_blocks: (r) => r.machine?.physicalBlocks,
  chip_clock_mhz: (r) => r.chip?.clockMhz,
  chip_step_cycles: (r) => r.chip?.stepCycles,
  chip_operation_cycles: (r) => r.chip?.operationCycles,
  chip_crossing_ns: (r) => onPath(r, ["latencyNs", "serialisationNs", "queueingNs"], CROSSING),
  chip_port_balance_gbit_per_s: (r) => r.chip?.portBalanceBitsPerSecond && r.chip.portBalanceBitsPerSecond / 1e9,
  chip_fits_die: (r) => r.chip?.fitsDie,
  chip_luts: (r) => r.chip?.resources?.luts,
  chip_flip_flops: (r) => r.chip?.resources?.flipFlops,
  chip_dsps: (r) => r.chip?.resources?.dsps,
  chip_block_rams: (r) => r.chip?.resources?.blockRams,
  chip_fits_device: (r) => r.chip?.resources?.fits,
  wall_startup_s: (r) => r.wall?.startupSeconds,
  wall_run_s: (r) => r.wall?.runSeconds,
  wall_multiplications_per_s: (r) => r.wall?.multiplicationsPerSecond,
  wall_hop_p50_us: (r) => r.wall?.hopLatencyUs?.p50,
  traffic_messages: (r) => r.traffic?.messages,
  traffic_bytes: (r) => r.traffic?.bytes,
  recoveries: (r) => r.cluster?.recoveries,
  error: (r) => r.error,
  replicas: (r) => r.cluster?.replicas,
  computers: (r) => r.cluster?.computers,
  cores: (r) => r.cluster?.cores,
  wall_limit: (r) => r.wall?.limit,
  traffic_crossing_bytes: (r) => r.traffic?.crossingBytes,
};

const optionColumn = (name: string): Column => [headingOf(name), (record) => cellOf(name, record)];

function figureColumns(figures: FigureTable = {}, partOf: (record: Known) => unknown): Column[] {
  return Object.entries(figures).flatMap(([field, figure]): Column[] =>
    figure?.heading ? [[figure.heading, (record) => amountOf(partOf(record), field)]] : [],
  );
}

/** An option of the cluster gets a column only when it is swept. A modulus is too long for one. */
function columnsOf(swept: readonly string[]): Column[] {
  const always = Object.keys(optionsIn(["Workload", ...MACHINE_GROUPS])).filter((name) => name !== "mod");
  const all = new Map<string, Column[1]>([
    ...[...swept, ...always, "transport", "hosts", "lanes"].map(optionColumn),
    ...ARCHITECTURES.flatMap(({ figures }) => figureColumns(figures, ({ machine }) => machine)),
    ...WORKLOADS.flatMap(({ name, figures }) => figureColumns(figures, (record) => Object(record)[name])),
    ...Object.entries(RUN_COLUMNS),
    ["caveat", ({ settings }) => shapeCaveat(swept, settings)],
  ]);
  const place = ([heading]: Column): number => RELEASED_COLUMNS.indexOf(heading) + 1 || RELEASED_COLUMNS.length + 1;
  return [...all].sort((a, b) => place(a) - place(b));
}

/** The lines of a sweep's CSV file. */
export function sweepCsv(swept: readonly string[]): { readonly header: string; line(row: SweepRow): string } {
  const columns = columnsOf(swept);
  const line = (cells: readonly Cell[]): string =>
    stringify([cells.map((cell) => (cell === Number.POSITIVE_INFINITY ? "inf" : cell))], {
      escape_formulas: true,
      cast: { boolean: String },
    });
  return {
    header: line(["point", ...columns.map(([heading]) => heading)]),
    line: ({ index, record }) => line([index + 1, ...columns.map(([, cell]) => cell(record))]),
  };
}
