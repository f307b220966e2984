import { count, quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { clusterOptions, OPTIONS, readSettings, stressTask, withoutBroker } from "@systole/runner";
import { readStress, STRESS_OPTIONS, takes, workloadOf } from "@systole/workloads";
import { LISTED, type ListSource, listOf, MAX_POINTS, rangeHint } from "../lists/lists.ts";
import type { SweepPoint } from "./sweep.ts";

type Values = Readonly<Record<string, unknown>>;

/** A front end's options, unchecked. */
export interface GridSource extends ListSource {
  readonly values: Values;
  /** Points that are spelt out, such as the records of an earlier sweep. `values` go over each of them. */
  readonly listed?: readonly Values[] | undefined;
  /** The values of one point, with what their files hold in place of the paths. */
  loadFiles(values: Values): Promise<Values>;
}

export interface Grid {
  /** The flags with more than one value, slowest first. */
  readonly swept: readonly string[];
  /** Each with its values of those flags, as they were written. */
  readonly points: readonly (SweepPoint & { readonly labels: readonly string[] })[];
  /** About values that are valid, but look like a mistake. */
  readonly warnings: readonly string[];
}

function labelOf(value: unknown): string {
  return typeof value === "object"
    ? String((value as { name?: unknown }).name ?? "custom")
    : String(value ?? "default").replace(/^(.{12}).{30,}(.{8})$/, (all, start, end) =>
        /^\w+$/.test(all) ? `${start}…${end}` : all,
      );
}

/** In a list of workloads, an option of one is not a mistake for the others. */
function forItsWorkload(values: Values, { nameOf }: GridSource): Values {
  const { read, initial } = STRESS_OPTIONS.op;
  const workload = workloadOf(String(read(values.op ?? initial, nameOf("op"))));
  return Object.fromEntries(
    Object.entries(values).filter(([name]) => OPTIONS[name]?.group !== "Workload" || takes(workload, name)),
  );
}

const textOf = (value: unknown): string =>
  JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part));

/** The spelt-out points. Where `values` set what they differ in, those that become equal count once. */
function basesOf({ values, listed = [{}] }: GridSource): Values[] {
  const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
  const firstOf = new Map<string, string>();
  return listed.flatMap((own) => {
    const merged = { ...own, ...given };
    const key = textOf(Object.entries(merged).sort(([a], [b]) => a.localeCompare(b)));
    if (!firstOf.has(key)) firstOf.set(key, textOf(own));
    return firstOf.get(key) === textOf(own) ? [merged] : [];
  });
}

async function readPoint(values: Values, swept: readonly string[], flags: GridSource): Promise<Grid["points"][number]> {
  const loaded = await flags.loadFiles(swept.includes("op") ? forItsWorkload(values, flags) : values);
  let settings = readSettings(loaded, flags.nameOf);
  clusterOptions(settings);
  // The broker is for the other transports of the list.
  if (settings.transport === "memory" && swept.includes("transport")) settings = withoutBroker(settings);
  const stress = readStress(loaded, settings, flags.nameOf);
  const labels = swept.map((name) => labelOf(values[name]));
  return { settings, stress, workload: stressTask(stress, "sweep").workload, labels };
}

/** Every combination of the listed values. A bad value is refused here, before any point runs. */
export async function readGrid(flags: GridSource): Promise<Grid> {
  const axes = [...LISTED]
    .filter((name) => flags.values[name] !== undefined)
    .map((name) => ({ name, list: listOf(flags.values[name], name, flags) }));
  const bases = basesOf(flags);
  const size = axes.reduce((product, { list }) => product * list.length, bases.length);
  if (size > MAX_POINTS)
    throw new InputError(`The lists make ${count(size)} points; shorten them to make at most ${count(MAX_POINTS)}.`);
  const swept = [...LISTED].filter(
    (name) =>
      axes.some((axis) => axis.name === name && axis.list.length > 1) ||
      new Set(bases.map((base) => textOf(base[name]))).size > 1,
  );
  const combinations = axes.reduce(
    (partial, { name, list }) => partial.flatMap((values) => list.map((value) => ({ ...values, [name]: value }))),
    bases,
  );
  const hints = axes.flatMap(({ name, list }) => {
    const value = list.find(rangeHint);
    return value === undefined
      ? []
      : [{ name: flags.nameOf(name), value: quote(String(value)), hint: rangeHint(value) }];
  });
  const points: Grid["points"][number][] = [];
  try {
    for (const values of combinations) points.push(await readPoint(values, swept, flags));
  } catch (error) {
    const fitting = error instanceof InputError && hints.find(({ value }) => error.message.includes(value));
    throw fitting ? new InputError(`${error.message} ${fitting.hint}`) : error;
  }
  return {
    swept,
    points,
    warnings: hints.map(({ name, value, hint }) => `${name} is the one value ${value}. ${hint}`),
  };
}
