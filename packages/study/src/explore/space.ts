import { ARCHITECTURES, foreignOptions } from "@systole/machines";
import type { Architecture, SearchSpace } from "@systole/model";
import { bitsPerSecond, durationPs, isChosen, type Mapping, readOptions } from "@systole/options";
import { InputError } from "@systole/rns";
import { readSettings } from "@systole/runner";
import { readStress, SCHEDULES, type Stress } from "@systole/workloads";
import { SPACE_OPTIONS, WORK_OPTIONS } from "../explore-options/index.ts";
import { type GridSource, readGrid } from "../sweep/grid.ts";

const DEFAULT_TECHNOLOGY = "osu018";
/** All the designs of a search have one value of each. */
const COMMON = ["bits", "tech", "device"] as const;

/** Operations in flight never shorten one, so a search for latency tries only enough to draw the front. */
const IN_FLIGHT = { latency: [1, 2, 4], throughput: [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32] };

export type Axes = Readonly<Record<string, readonly unknown[]>>;

/** The designs of one architecture. */
export interface Family extends Omit<SearchSpace, "values"> {
  readonly architecture: Architecture;
  /** The values of each option: the user's, or else all that the search may try. */
  readonly axes: Axes;
  /** The options that the user gave. */
  readonly given: ReadonlySet<string>;
}

export interface SearchQuestion {
  readonly goal: keyof typeof IN_FLIGHT;
  readonly crt: boolean;
  readonly maxChips: number;
  /** The seeded work that the search is for; undefined for exponentiation. */
  readonly work: Stress | undefined;
}

export interface Space {
  /** The size that the user asked for. With the CRT, the machines have half of it. */
  readonly bits: number;
  readonly common: Mapping;
  readonly families: readonly Family[];
}

export function readWork({ values, nameOf }: GridSource): Stress | undefined {
  const given = Object.fromEntries(Object.entries(values).filter(([name]) => name in WORK_OPTIONS));
  const { op } = readOptions({ op: WORK_OPTIONS.op }, given, nameOf);
  if (op !== "pow") return readStress(given, readSettings({ bits: values.bits }, nameOf), nameOf);
  const chosen = Object.entries(readOptions(WORK_OPTIONS, given, nameOf)).find(
    ([name, value]) => name !== "seed" && isChosen(WORK_OPTIONS[name], value),
  );
  if (chosen) throw new InputError(`${nameOf(chosen[0])} is for a search with --op; give that, or leave it out.`);
  return undefined;
}

/** The values that the user gave for each option, read and with their files loaded. */
async function readGiven(source: GridSource, values: Mapping): Promise<Axes> {
  const { swept, points } = await readGrid({ ...source, values, listed: undefined });
  const listOf = (name: string): unknown[] => {
    const byLabel = new Map(
      points.map(({ settings, labels }) => [labels[swept.indexOf(name)], Object(settings)[name]]),
    );
    return [...byLabel.values()];
  };
  return Object.fromEntries(Object.keys(values).map((name) => [name, listOf(name)]));
}

function linksCost(given: Axes): boolean {
  const any = (suffix: string, costs: (value: unknown) => boolean): boolean =>
    ["link", "column", "feedback"].some((group) => given[group + suffix]?.some((value) => value && costs(value)));
  return (
    any("Latency", (time) => durationPs(time, "a latency") > 0) ||
    any("Bandwidth", (rate) => Number.isFinite(bitsPerSecond(rate, "a rate")))
  );
}

function familyOf(architecture: Architecture, given: Axes, { goal, work }: SearchQuestion): Family {
  const foreign = foreignOptions(architecture);
  const own = Object.entries(given).filter(([name]) => !(name in foreign || COMMON.some((one) => one === name)));
  const terms = { linksCost: linksCost(given), onDevice: "device" in given, given: new Set(own.map(([name]) => name)) };
  const { values, ...space } = architecture.searched?.(terms) ?? {
    ...{ values: {}, seeds: [{}], dimensions: [] },
    tidy: (shape: Mapping): Mapping => shape,
  };
  const axes: Record<string, readonly unknown[]> = {
    ...values,
    // Only an exponentiation has a schedule. The first value is where a search starts.
    ...(!work && { schedule: SCHEDULES.toReversed() }),
    inFlight: IN_FLIGHT[goal],
  };
  // A device always has a clock.
  if (given.device && axes.pipeline) axes.pipeline = axes.pipeline.filter((stages) => stages !== undefined);
  Object.assign(axes, Object.fromEntries(own), { arch: [architecture.name] });
  return { ...space, architecture, axes, given: terms.given };
}

export async function readSpace(source: GridSource, question: SearchQuestion): Promise<Space> {
  const { work, crt, maxChips } = question;
  const asked = Object.entries(source.values).filter(([name, value]) => name in SPACE_OPTIONS && value !== undefined);
  const target = source.values.device === undefined ? { tech: DEFAULT_TECHNOLOGY } : {};
  const values: Record<string, unknown> = { ...target, bits: work?.bits, ...Object.fromEntries(asked) };
  if (values.bits === undefined) throw new InputError("The search has no size; give --bits N.");
  // No split may win by crossing for nothing.
  const cuts = maxChips > 1 || values.chips !== undefined;
  if (cuts && (values.chipLink ?? values.chipLatency ?? values.chipBandwidth) === undefined)
    values.chipLink = values.device === undefined ? "ucie" : "aurora";
  const given = await readGiven(source, values);
  for (const name of COMMON.filter((one) => one in given)) {
    if (given[name].length > 1 || given[name][0] === undefined)
      throw new InputError(
        `${source.nameOf(name)} takes one value in a search, so that its designs compare; give one.`,
      );
  }
  const bits = Number(given.bits[0]);
  const common = Object.fromEntries(COMMON.flatMap((name) => (name in given ? [[name, given[name][0]]] : [])));
  const wanted = ({ name }: Architecture): boolean => given.arch?.some((arch) => (arch ?? name) === name) ?? true;
  return {
    bits,
    common: { ...common, bits: crt ? Math.ceil(bits / 2) : bits },
    families: ARCHITECTURES.filter(wanted).map((architecture) => familyOf(architecture, given, question)),
  };
}

/** Every combination of the axes' values. */
export function combinations(axes: Axes): Mapping[] {
  return Object.entries(axes).reduce<Mapping[]>(
    (partial, [name, list]) => partial.flatMap((shape) => list.map((value) => ({ ...shape, [name]: value }))),
    [{}],
  );
}

export function combinationCount(axes: Axes): number {
  return Object.values(axes).reduce((product, { length }) => product * length, 1);
}
