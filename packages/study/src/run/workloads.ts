import type { Footprint } from "@systole/cluster";
import type { Job, LoadedMachine, MachineOptions } from "@systole/machines";
import { bitLength, hex, mod } from "@systole/rns";
import type { Case, Result } from "./cases.ts";
import { referenceValue } from "./reference.ts";

// All that a run knows about each kind of operation.

/** Only an exponentiation has a schedule, and so only it can need a second array. */
export function optionsFor(op: Case["op"], options: MachineOptions): MachineOptions {
  return op === "pow" ? options : { ...options, schedule: "left-to-right" };
}

/** An upper bound, since the lane count must be chosen before the job exists. */
export function footprintOf(cases: readonly Case[], { schedule }: MachineOptions): Footprint {
  if (cases[0].op === "mul") return { registers: 2, slots: 1, steps: 1 };
  const exponentBits = cases.reduce((most, { b }) => Math.max(most, bitLength(b)), 0);
  return {
    registers: schedule === "window" ? 18 : 4,
    slots: schedule === "right-to-left" ? 2 : 1,
    steps: 2 * exponentBits + 16,
  };
}

export function jobFor(cases: readonly Case[], loaded: LoadedMachine): Job {
  const [{ op, m }] = cases;
  return loaded.job({
    op,
    a: cases.map(({ a }) => mod(a, m)),
    b: cases.map(({ b }) => (op === "mul" ? mod(b, m) : b)),
  });
}

/** Checks one lane's answer. `explain` asks the machine whether its design is to blame. */
export function judge(item: Case, [value]: readonly bigint[], explain: () => string | undefined): Result {
  const { id, expected } = item;
  const reference = referenceValue(item);
  if (value !== reference) {
    const cause = explain() ?? "the design gives the right answer here, so a value was changed on a link or in a host";
    return { id, value, ok: false, note: `${cause}; the right answer is ${hex(reference)}` };
  }
  if (expected === undefined || expected === value) return { id, value, ok: true };
  return {
    id,
    value,
    ok: false,
    note: `the array and the independent check agree, but the case expects ${hex(expected)}`,
  };
}
