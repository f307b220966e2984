import { ARCHITECTURES, foreignOptions } from "@systole/machines";
import { isChosen, type Mapping, readOptions } from "@systole/options";
import { count } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { readSettings } from "@systole/runner";
import { readStress, SCHEDULES, type Stress } from "@systole/workloads";
import { SPACE_OPTIONS, WORK_OPTIONS } from "../explore-options/index.ts";
import { type GridSource, readGrid } from "../sweep/grid.ts";

const DEFAULT_TECHNOLOGY = "osu018";
const MOST_DESIGNS = 20_000;

/** For every machine. The last changes fastest. */
const COMMON_AXES = { schedule: SCHEDULES, inFlight: [1, 2, 4] };

/** The seeded work that the search is for; undefined for exponentiation. */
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

/** The settings of each design to weigh, with only what differs from the defaults. */
export async function readSpace(source: GridSource, work: Stress | undefined): Promise<Mapping[]> {
  const given = Object.entries(source.values).filter(([name, value]) => name in SPACE_OPTIONS && value !== undefined);
  const values: Mapping = { tech: DEFAULT_TECHNOLOGY, bits: work?.bits, ...Object.fromEntries(given) };
  if (values.bits === undefined) throw new InputError("The search has no size; give --bits N.");
  const { swept, points } = await readGrid({ ...source, values, listed: undefined });
  for (const name of ["bits", "tech"] as const) {
    if (swept.includes(name) || points[0].settings[name] === undefined)
      throw new InputError(
        `${source.nameOf(name)} takes one value in a search, so that its designs compare; give one.`,
      );
  }
  const designs = new Map<string, Mapping>();
  for (const { settings } of points) {
    for (const architecture of ARCHITECTURES.filter(({ name }) => (settings.arch ?? name) === name)) {
      const foreign = foreignOptions(architecture);
      const fixed = Object.entries(settings).filter(([name]) => name in values && !(name in foreign));
      const shapes = architecture.searched?.(Number(settings.bits)) ?? [{}];
      // Only an exponentiation has a schedule.
      const axes = work ? { inFlight: COMMON_AXES.inFlight } : COMMON_AXES;
      const combinations = Object.entries<readonly unknown[]>(axes).reduce<readonly Mapping[]>(
        (partial, [name, list]) => partial.flatMap((shape) => list.map((value) => ({ ...shape, [name]: value }))),
        shapes,
      );
      for (const shape of combinations) {
        const all: Mapping = { ...shape, ...Object.fromEntries(fixed), arch: architecture.name };
        const chosen = Object.entries(SPACE_OPTIONS).flatMap(([name, option]): [string, unknown][] =>
          isChosen(option, all[name]) ? [[name, all[name]]] : [],
        );
        designs.set(JSON.stringify(chosen.filter(([name]) => name !== "tech")), Object.fromEntries(chosen));
        if (designs.size > MOST_DESIGNS)
          throw new InputError(`The lists make more than ${count(MOST_DESIGNS)} designs; shorten them.`);
      }
    }
  }
  return [...designs.values()];
}
