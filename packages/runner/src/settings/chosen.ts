import { flagFor, isChosen, type Option, type OptionGroup } from "@systole/options";
import { printable } from "@systole/options/text";
import { OPTIONS } from "./settings.ts";

/** A broker's address and files shape no figure, and do not belong in a page that gets passed around. */
const SHAPING_GROUPS: readonly OptionGroup[] = ["Workload", "Machine", "Chip", "Cluster", "Recovery", "Faults"];
const MAX_VALUE_LENGTH = 40;

/** An option that was moved off its default. */
export interface ChosenSetting {
  readonly name: string;
  readonly group: OptionGroup;
  /** As the dashboard's form calls it, or else its flag. */
  readonly label: string;
  /** Short and printable, but not escaped for a page. Empty for a switch. */
  readonly value: string;
  /** As on a command line: "--feedback bus". */
  readonly flag: string;
}

/** A record, a comparison, or anything else that keeps its options by name. */
export interface Configured {
  readonly settings?: object | undefined;
  readonly workload?: object | undefined;
}

function shown(option: Option, value: unknown): string {
  if (option.value === "") return "";
  // A record keeps what a file held, and that has a name.
  const { name } = Object(value);
  const text = typeof value !== "object" ? String(value) : typeof name === "string" ? name : "custom";
  return printable(text.length > MAX_VALUE_LENGTH ? `${text.slice(0, 14)}…${text.slice(-8)}` : text);
}

/** The settings that shaped a result: those that differ from their defaults, in the order of --help. */
export function chosenSettings(result: Configured, groups: readonly OptionGroup[] = SHAPING_GROUPS): ChosenSetting[] {
  return Object.entries(OPTIONS).flatMap(([name, option]) => {
    const { group } = option;
    const raw: unknown = Object(group === "Workload" ? result.workload : result.settings)[name];
    if (!groups.includes(group) || !isChosen(option, raw)) return [];
    const [flag, value] = [flagFor(name, option), shown(option, raw)];
    const label = (option.initial !== true && option.field?.label) || flag;
    return [{ name, group, label, value, flag: value ? `${flag} ${value}` : flag }];
  });
}

/** What several results have in common, such as the fixed settings of a sweep. */
export function sharedSettings(results: readonly Configured[], groups?: readonly OptionGroup[]): ChosenSetting[] {
  let shared = results.length > 0 ? chosenSettings(results[0], groups) : [];
  for (const result of results) {
    const flags = new Set(chosenSettings(result, groups).map(({ flag }) => flag));
    shared = shared.filter(({ flag }) => flags.has(flag));
  }
  return shared;
}
