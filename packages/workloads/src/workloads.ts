import { ranked } from "@systole/model";
import { choice, mergeOptions, type Option, optional, type Reader } from "@systole/options";
import { InputError, invariant } from "@systole/rns";
import * as registry from "./registry.ts";
import type { Workload } from "./workload.ts";

type Registered = (typeof registry)[keyof typeof registry];
type PartOf<Entry extends Registered> = ReturnType<NonNullable<ReturnType<Entry["recipe"]>["part"]>>;

export type WorkloadName = Registered["name"];
/** A case of any workload. */
export type Runnable = Parameters<Registered["reference"]>[0];
/** The fields that workloads add to a run record. */
export type WorkloadParts = {
  readonly [Entry in Registered as [PartOf<Entry>] extends [never] ? never : Entry["name"]]?: PartOf<Entry>;
};

export const WORKLOADS: readonly Workload[] = ranked<Workload>(Object.values(registry));
export const WORKLOAD_NAMES = WORKLOADS.map(({ name }) => name) as readonly WorkloadName[];

type NamesOf<Table> = Table extends unknown ? keyof Table : never;
type Named<Table, Name> = Table extends unknown ? (Name extends keyof Table ? Table[Name] : never) : never;

/**
 * One flag for an option that several workloads declare. Each reads it in its own way, and where
 * they offer different choices the flag lists them all, and has no default of its own.
 */
function sharedOption(name: string): Option {
  const takers = WORKLOADS.filter(({ options }) => Object.hasOwn(options, name));
  const [first, ...others] = takers.map(({ options }) => options[name]);
  if (others.every(({ choices }) => choices === first.choices)) return first;
  const choices = [...new Set(takers.flatMap(({ options }) => options[name].choices ?? []))];
  const read: Reader<unknown> = (given, flag) => {
    for (const option of [first, ...others]) {
      try {
        return option.read(given, flag);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
    return choice(choices)(given, flag);
  };
  const help = takers.map(
    ({ name: op, options }) => `for ${op}: ${options[name].help} (default: ${options[name].initial})`,
  );
  const { group, value, field } = first;
  return optional(read, { group, value, choices, help: help.join("; "), field });
}

/** The options of every workload. */
export const WORKLOAD_OPTIONS = mergeOptions(
  WORKLOADS.flatMap(({ options }) => Object.keys(options))
    .filter((name, i, names) => names.indexOf(name) === i)
    .map((name) => ({ [name]: sharedOption(name) })),
) as { readonly [Name in NamesOf<Registered["options"]>]: Named<Registered["options"], Name> };

export function workloadOf(name: string): Workload {
  const found = WORKLOADS.find((workload) => workload.name === name);
  invariant(found, `there is a workload named ${name}`);
  return found;
}

/** The same for cases that run alike, whatever their moduli. */
export function kindOf(item: Runnable): string {
  return `${item.op} ${workloadOf(item.op).kind?.(item) ?? ""}`;
}
