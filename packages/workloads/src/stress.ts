import { fixedBits, type MachineSettings, presetRadix } from "@systole/machines";
import {
  flagFor,
  flagOf,
  isChosen,
  mergeOptions,
  type OptionTable,
  oneOf,
  type Reader,
  readOptions,
  text,
  type ValuesOf,
  whole,
  withDefault,
} from "@systole/options";
import { bitLength, hex, InputError } from "@systole/rns";
import type { ArithmeticSeeding } from "./arithmetic/cases.ts";
import { BN254_NOTE, findCurveName } from "./curve-names.ts";
import { type Seeder, seededFrom } from "./seeder.ts";
import { MODULUS_OPTION } from "./seeding.ts";
import type { Workload } from "./workload.ts";
import {
  type Runnable,
  WORKLOAD_NAMES,
  WORKLOAD_OPTIONS,
  WORKLOADS,
  type WorkloadName,
  workloadOf,
} from "./workloads.ts";

const seed: Reader<string | number> = (value, name) => {
  const word = text(value, name);
  return String(Number(word)) === word && Number.isSafeInteger(Number(word)) ? Number(word) : word;
};

const SEEDING_OPTIONS = {
  op: oneOf(WORKLOAD_NAMES, {
    group: "Workload",
    help: WORKLOAD_NAMES.join(", "),
    field: { label: "Operation", section: "Work" },
  }),
  count: withDefault(whole(1, 1e12), 64, {
    group: "Workload",
    value: "n",
    help: "operations",
    field: { label: "Count", section: "Work" },
  }),
};
const RANDOM_OPTIONS = {
  seed: withDefault(seed, 1, {
    group: "Workload",
    value: "seed",
    help: "chooses the modulus and the operands",
    field: { label: "Seed" },
  }),
  mod: MODULUS_OPTION,
};

/** Those of a table that describe the work, and not the chip that does it. */
function ofWork(table: OptionTable): OptionTable {
  return Object.fromEntries(Object.entries(table).filter(([, { group }]) => group === "Workload"));
}

/** All that describes seeded work. */
export const STRESS_OPTIONS: OptionTable = mergeOptions([SEEDING_OPTIONS, ofWork(WORKLOAD_OPTIONS), RANDOM_OPTIONS]);

export type StressOptions = typeof SEEDING_OPTIONS & typeof RANDOM_OPTIONS & typeof WORKLOAD_OPTIONS;

/** Seeded work. A workload's own options that are left out take their defaults. */
export type Stress = ArithmeticSeeding & Partial<ValuesOf<typeof WORKLOAD_OPTIONS>> & { readonly op: WorkloadName };

/** Whether the workload takes this one of `STRESS_OPTIONS`. */
export function takes(workload: Workload, name: string): boolean {
  if (name === "mod") return workload.modulus === undefined;
  return !Object.hasOwn(WORKLOAD_OPTIONS, name) || Object.hasOwn(workload.options, name);
}

/** The `op` that raw values give, or else the one whose required options they give, as --formula does. */
export function opOf(raw: Readonly<Record<string, unknown>>): unknown {
  return raw.op ?? WORKLOADS.find(({ required }) => required?.every((name) => raw[name] != null))?.name;
}

/** What to say of the curves that raw values choose. Each value may be a list, as in a sweep. */
export function curveRemarks({ op, curve }: Readonly<Record<string, unknown>>): string[] {
  const listed = (value: unknown): string[] => [value].flat().join().split(",");
  const defaults = WORKLOADS.filter(({ name }) => listed(op).includes(name)).map(
    ({ options }) => options.curve?.initial,
  );
  return listed(curve ?? defaults).some((name) => findCurveName(["bn254"], name)) ? [BN254_NOTE] : [];
}

/** Checks raw values by camelCase name. The settings may give the size. */
export function readStress(
  raw: Readonly<Record<string, unknown>>,
  settings: Pick<MachineSettings, "bits" | "preset">,
  nameOf: (name: string) => string = flagOf,
): Stress {
  const { op, count, seed, mod } = readOptions(
    { ...SEEDING_OPTIONS, ...RANDOM_OPTIONS },
    { ...raw, op: opOf(raw) },
    nameOf,
  );
  const workload = workloadOf(op);
  for (const [name, option] of Object.entries(STRESS_OPTIONS)) {
    if (takes(workload, name) || !isChosen(option, readOptions({ [name]: option }, raw, nameOf)[name])) continue;
    const takers = WORKLOADS.filter((other) => takes(other, name)).map((other) => other.name);
    throw new InputError(
      `${flagFor(name, option)} means nothing to ${op}; leave out ${flagFor(name, option)}, or use --op ${takers.join(" or ")}.`,
    );
  }
  const own = readOptions(ofWork(workload.options), raw, nameOf);
  const missing = workload.required?.find((name) => own[name] === undefined);
  if (missing) throw new InputError(`--op ${op} needs ${flagOf(missing)}; give it, or choose another --op.`);
  const modulus = mod === undefined ? undefined : BigInt(mod);
  const known = workload.modulus?.(own) ?? modulus;
  const bits = known === undefined ? fixedBits(settings) : bitLength(known);
  if (bits === undefined) throw new InputError("The workload has no size; give --bits N or --preset NAME.");
  return { ...own, op, bits, count, seed, modulus, coprimeTo: presetRadix(settings.preset) };
}

/** The cases of seeded work. A run that knows them for that need not make them in one place. */
export class SeededCases implements Iterable<Runnable> {
  readonly stress: Stress;

  constructor(stress: Stress) {
    this.stress = stress;
  }

  /** Undefined if the workload can make its cases only in turn. */
  seeder(): Seeder<Runnable> | undefined {
    const source = this.source();
    return Symbol.iterator in source ? undefined : source;
  }

  [Symbol.iterator](): Iterator<Runnable> {
    const source = this.source();
    return Symbol.iterator in source ? source[Symbol.iterator]() : seededFrom(source, this.stress.count);
  }

  private source(): Iterable<Runnable> | Seeder<Runnable> {
    const workload = workloadOf(this.stress.op);
    const request = { ...readOptions(workload.options, {}, flagOf), ...this.stress };
    return workload.seeded(request) as Iterable<Runnable> | Seeder<Runnable>;
  }
}

export function stressCases(stress: Stress): SeededCases {
  return new SeededCases(stress);
}

/** What a record keeps of seeded work, by its options' names, so that it can be repeated. */
export function recordedStress(stress: Stress): Readonly<Record<string, unknown>> {
  const { op, count, seed, modulus } = stress;
  const values: Readonly<Record<string, unknown>> = { ...stress };
  const own = Object.keys(ofWork(workloadOf(op).options)).map((name) => [name, values[name]]);
  return { op, count, ...Object.fromEntries(own), seed, mod: modulus === undefined ? undefined : hex(modulus) };
}
