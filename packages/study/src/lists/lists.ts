import type { OptionGroup } from "@systole/options";
import { InputError } from "@systole/rns";
import { OPTIONS, optionsIn } from "@systole/runner";
import { rangeValues } from "./range.ts";

export const MAX_POINTS = 10_000;

// A switch has no value to list, and the commas of "names" are part of one value.
const inGroups = (...groups: OptionGroup[]): string[] =>
  Object.entries(optionsIn(groups)).flatMap(([name, { value }]) => (value === "" || value === "names" ? [] : [name]));

/** The options that take lists. Those that need another cluster change slowest, so that one cluster serves many points. */
export const LISTED: ReadonlySet<string> = new Set([
  ...["transport", "hosts", ...inGroups("Recovery", "Faults")],
  ...inGroups("Machine", "Chip", "Cluster"),
  ...inGroups("Workload"),
]);

export interface ListSource {
  /** What an error calls an option. */
  nameOf(name: string): string;
  /** Whether this text is one path, although it may have a comma in it. */
  isPath(name: string, text: string): boolean;
}

/** The values of a list, a range, or an array of those. Undefined stands for `default`. */
export function listOf(value: unknown, name: string, { nameOf, isPath }: ListSource): readonly unknown[] {
  const list: unknown[] = [];
  for (const given of [value].flat()) {
    // A comma in a modulus is more likely a thousands mark.
    const whole =
      typeof given !== "string" || name === "mod" || (OPTIONS[name].value.includes("file") && isPath(name, given));
    if (whole) list.push(given);
    for (const item of whole ? [] : given.split(",")) {
      list.push(...(rangeValues(item, nameOf(name), MAX_POINTS) ?? [item.trim()]));
      if (list.length > MAX_POINTS)
        throw new InputError(`${nameOf(name)} has too many values; give at most ${MAX_POINTS}.`);
    }
  }
  if (list.length === 0 || list.includes(""))
    throw new InputError(`${nameOf(name)} has an empty value; separate its values with single commas.`);
  return list.map((item) => (item === "default" || item === null ? undefined : item));
}

/** For a value such as 1-10, how to write the range that was probably meant. */
export function rangeHint(value: unknown): string | undefined {
  const match =
    typeof value === "string" ? /^(\d[\d.]*(?!e-)[a-zµ/]*) ?(?:[-–:]|\.{3}| to ) ?(\d[\w./]*)$/i.exec(value) : null;
  return match ? `For a range, write ${match[1]}..${match[2]}.` : undefined;
}

/** Whether a value that was given for one run is written as a sweep would take it. */
export function looksListed(name: string, value: unknown): boolean {
  if (!LISTED.has(name) || name === "mod" || OPTIONS[name].value.includes("file")) return false;
  return Array.isArray(value) || (typeof value === "string" && /,|\d[a-z/]*\.\.\d/i.test(value));
}
