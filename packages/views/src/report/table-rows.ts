import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { headingOf, OPTIONS } from "@systole/runner";
import type { SavedRow } from "@systole/study/sweep";
import type { Plotted } from "./plotted.ts";

type Settings = Readonly<Record<string, unknown>>;

/** What a row of a sweep's CSV keeps of a run. Without `figures`, the point failed before it had any. */
export interface TabledRun extends Pick<Plotted, "version" | "status" | "error" | "settings" | "workload"> {
  readonly cells: SavedRow["cells"];
  readonly figures?: Pick<Plotted, "machine" | "cluster" | "chip" | "wall"> & {
    readonly checked: number;
    readonly wrong: number;
    readonly operationNs: number | undefined;
    readonly runSeconds: number;
  };
}

/** The unit that a heading's ending stands for. */
const UNITS: readonly (readonly [ending: string, unit: string])[] = [
  ["_ns", "ns"],
  ["_ms", "ms"],
  ["_mhz", "MHz"],
  ["_gbit_per_s", "Gb/s"],
];

/** For rows that do not carry their settings: the options' columns, less those that only vary as they follow from the others. */
function inferSettings(rows: readonly SavedRow[]): Settings[] {
  const read = ({ cells }: SavedRow, name: string): string | undefined => {
    const heading = headingOf(name);
    const unit = UNITS.find(([ending]) => heading.endsWith(ending))?.[1] ?? "";
    return cells[heading] === "inf" ? "unlimited" : cells[heading] ? cells[heading] + unit : undefined;
  };
  const ran = rows.filter(({ cells }) => cells.status === "complete");
  const kinds = (names: readonly string[]): number =>
    new Set(ran.map((row) => names.map((name) => read(row, name)).join())).size;
  let names = Object.keys(OPTIONS).filter((name) => kinds([name]) > 1);
  // What is solved for comes after what it is solved from.
  for (const name of names.toReversed()) {
    const others = names.filter((other) => other !== name);
    if (kinds(others) === kinds(names)) names = others;
  }
  const fixed = Object.entries(OPTIONS).flatMap(([name, { initial = false }]) => {
    const value = kinds([name]) === 1 ? read(ran[0], name) : undefined;
    return value === undefined || value.toLowerCase() === String(initial).toLowerCase() ? [] : [[name, value]];
  });
  return rows.map((row) => Object.fromEntries([...fixed, ...names.map((name) => [name, read(row, name)])]));
}

function toRun({ cells }: SavedRow, chosen: Settings, where: string, decimalComma: boolean): TabledRun {
  const amount = (heading: string): number => {
    const text = cells[heading] ?? "";
    const value = Number(decimalComma ? text.replace(",", ".") : text);
    if (text !== "" && value >= 0 && Number.isFinite(value)) return value;
    throw new InputError(`${where}: ${heading} is ${quote(text)}, not a figure. Give the file as sweep wrote it.`);
  };
  const optional = (heading: string): number | undefined => (cells[heading] ? amount(heading) : undefined);
  const settings = Object.fromEntries(
    Object.entries(OPTIONS).map(([name, { initial }]) => [name, chosen[name] ?? initial]),
  );
  const run = {
    version: cells.systole_version ?? "",
    status: cells.status,
    error: cells.error,
    settings,
    // A row does not tell the two apart.
    workload: settings,
    cells,
  };
  if (cells.status !== "complete") return run;
  const machine = {
    ...{ arch: cells.arch, bits: amount("bits"), width: optional("width_bits") },
    ...{ channels: optional("channels"), blockChannels: optional("block_channels") },
    montgomery: cells.rowers ? { rowers: amount("rowers"), cycleNs: 1000 / amount("clock_mhz") } : undefined,
  };
  const figures = {
    machine,
    cluster: {
      hosts: amount("hosts"),
      lanes: amount("lanes"),
      replicas: optional("replicas"),
      cores: optional("cores"),
    },
    chip: {
      multiplyNs: amount("chip_multiply_ns"),
      stepNs: amount("chip_step_ns"),
      intervalNs: optional("chip_interval_ns"),
      inFlight: optional("in_flight"),
      areaMm2: optional("chip_area_mm2"),
    },
    wall: { multiplicationsPerSecond: amount("wall_multiplications_per_s"), limit: cells.wall_limit || undefined },
    ...{ checked: amount("checked"), wrong: amount("wrong") },
    ...{ operationNs: optional("chip_operation_ns"), runSeconds: amount("wall_run_s") },
  };
  return { ...run, figures };
}

/** `name` is what an error calls the file. */
export function tabledRuns(
  { rows, delimiter }: { rows: readonly SavedRow[]; delimiter: string },
  name: string,
): TabledRun[] {
  const inferred = rows.every(({ settings }) => settings) ? [] : inferSettings(rows);
  return rows.map((row, i) => toRun(row, inferred[i] ?? row.settings, `${name}, row ${i + 1}`, delimiter !== ","));
}
