import { ARCH_NAMES, readTimingProfile } from "@systole/machines";
import { flagOf, MODULE_NAME } from "@systole/options";
import { InputError } from "@systole/rns";
import { type Configured, SETTINGS, sharedSettings } from "@systole/runner";
import { shapeCaveat } from "@systole/study/sweep";
import type { Plotted } from "./plotted.ts";
import { isMeasured, type SavedRun } from "./saved-run.ts";

/** A setting, or a property of the workload, in which runs differ. */
export interface Factor {
  readonly name: string;
  readonly heading: string;
  /** Whether a multiplication's chip time can depend on it. */
  readonly ofChip: boolean;
  value(run: SavedRun): string;
  /** The value, with whatever it needs to be understood alone. */
  label(run: SavedRun): string;
}

const SELF_EXPLAINING = ["arch", "preset", "topology", "schedule", "transport", "op", "curve", "formula", "command"];
const VALUE_FIRST = ["bits", "feedback", "hosts", "replicas", "lanes", "channels"];
const LONGEST_VALUE = 48;

/** What `read` makes of a value from a record, which a later version may have written. */
export function tolerantly<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function showValue(name: string, value: unknown): string {
  if (value === undefined || value === null) return "default";
  const profile = name === "timing" ? tolerantly(() => readTimingProfile(value, name)) : undefined;
  if (profile)
    return `${profile.name} (${[profile.d1Ps, profile.dzPs, profile.dkPs].map((ps) => ps / 1000).join(", ")} ns)`;
  // What a user's module produced goes by the module's name.
  const module = MODULE_NAME.test(String(Object(value).name)) ? Object(value).name : undefined;
  const text = typeof value === "object" ? String(module ?? JSON.stringify(value)) : String(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, 20)}…${text.slice(-12)}` : text;
}

function rawValue(run: SavedRun, name: string): unknown {
  if (isMeasured(run)) {
    if (name === "bits" || name === "arch") return run.machine[name];
    if (name === "hosts" && run.settings.attach) return run.cluster.hosts;
  }
  return Object.hasOwn(run.settings, name) ? run.settings[name] : run.workload[name];
}

function factor(name: string): Factor {
  const heading = flagOf(name).slice(2).replaceAll("-", " ");
  const group = Object.hasOwn(SETTINGS, name) ? SETTINGS[name].group : undefined;
  const value = (run: SavedRun): string =>
    showValue(name, rawValue(run, name) ?? (name === "arch" && !run.settings.preset ? ARCH_NAMES[0] : null));
  const label = (run: SavedRun): string => {
    if (value(run) === "default") return name === "preset" ? "no preset" : `default ${heading}`;
    if (SELF_EXPLAINING.includes(name)) return value(run);
    if (!VALUE_FIRST.includes(name)) return `${heading} ${value(run)}`;
    return `${value(run)} ${value(run) === "1" ? heading.replace(/s$/, "") : heading}`;
  };
  return { name, heading, ofChip: group === "Machine" || group === "Chip", value, label };
}

export function varyingFactors(runs: readonly SavedRun[]): Factor[] {
  const names = new Set([
    ...Object.keys(SETTINGS),
    ...runs.flatMap(({ settings, workload }) => [...Object.keys(settings), ...Object.keys(workload)]),
  ]);
  return [...names].map(factor).filter(({ value }) => new Set(runs.map(value)).size > 1);
}

export function labelOf(run: SavedRun, factors: readonly Factor[]): string {
  return factors.map(({ label }) => label(run)).join(", ");
}

/** The runs that agree in these factors, under their label. */
export function groupBy(runs: readonly Plotted[], factors: readonly Factor[]): [label: string, runs: Plotted[]][] {
  const groups = new Map<string, Plotted[]>();
  for (const run of runs) {
    const label = labelOf(run, factors);
    if (!groups.get(label)?.push(run)) groups.set(label, [run]);
  }
  return [...groups];
}

/** The operation that all of these results have, and the settings that they share and that are not defaults. */
export function sharedFlags(results: readonly Configured[]): string {
  const [op, ...others] = new Set(results.map(({ workload }): unknown => Object(workload).op));
  const flags = sharedSettings(results).flatMap(({ name, flag }) => (name === "op" ? [] : flag));
  return [...(typeof op === "string" && others.length === 0 ? [`--op ${op}`] : []), ...flags].join(" ");
}

/** Why these runs' chip times cannot be set against each other, if they cannot. */
export function caveatOf(runs: readonly SavedRun[], factors: readonly Factor[]): string | undefined {
  const varied = factors.map(({ name }) => name);
  return runs.some(({ settings }) => !settings.tech && !settings.device)
    ? shapeCaveat(varied, { tech: undefined })
    : undefined;
}
