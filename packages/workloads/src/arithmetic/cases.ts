import { bitLength, InputError, Random } from "@systole/rns";
import { independentSeeder, type Seeder, seededFrom } from "../seeder.ts";
import { checkModulus, seededModulus } from "../seeding.ts";
import type { Seeding, WorkloadCase } from "../workload.ts";

export const MAX_OPERAND_BITS = 65536;

export interface ArithmeticCase extends WorkloadCase {
  readonly op: "mul" | "pow";
  readonly a: bigint;
  /** For `pow`, the exponent. */
  readonly b: bigint;
  readonly expected?: bigint | undefined;
  /** What the value must not be, as for a signature that its file calls invalid. */
  readonly unexpected?: bigint | undefined;
}

/** Holds a case to the limits. `name` says what an error calls each field. */
export function checkCase(item: ArithmeticCase, name: (field: "a" | "b" | "m") => string): ArithmeticCase {
  checkModulus(item.m, name("m"));
  if (item.op === "pow" && item.b < 0n) {
    throw new InputError(`${name("b")} is negative; an exponent must be at least 0, so invert the base first.`);
  }
  for (const field of ["a", "b"] as const) {
    const bits = bitLength(item[field]);
    if (bits > MAX_OPERAND_BITS)
      throw new InputError(`${name(field)} has ${bits} bits; use at most ${MAX_OPERAND_BITS}.`);
  }
  return item;
}

export interface ArithmeticSeeding extends Seeding {
  /** Defaults to `bits`. */
  readonly exponentBits?: number | undefined;
  /** It replaces the random ones. */
  readonly exponent?: bigint | undefined;
}

export function arithmeticSeeder(op: ArithmeticCase["op"], request: ArithmeticSeeding): Seeder<ArithmeticCase> {
  const first = new Random(request.seed);
  const m = seededModulus(first, request);
  return independentSeeder(m, first, (random, id) => {
    const a = random.below(m);
    const b =
      op === "mul" ? random.below(m) : (request.exponent ?? random.fullBits(request.exponentBits ?? request.bits));
    return { op, id, a, b, m };
  });
}

/** Seeded operations on one modulus. */
export function seededArithmetic(op: ArithmeticCase["op"], request: ArithmeticSeeding): Generator<ArithmeticCase> {
  return seededFrom(arithmeticSeeder(op, request), request.count);
}

/** Stands for exponentiation where a machine is needed before any case is known. Every machine takes it. */
export const ANY_POWER: ArithmeticCase = { op: "pow", id: "", a: 0n, b: 0n, m: 1n };
