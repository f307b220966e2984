// RNS cannot compare, so an inverse is the power M − 2, which is right only for a prime M.
import { checkPrimeSync } from "node:crypto";
import { bitLength, InputError } from "@systole/rns";
import type { Formula } from "./formula.ts";

/** Beyond these, finding a prime or testing one takes too long, and the program grows too long to compile. */
const MOST_RANDOM_BITS = 2048;
const MOST_BITS = 4096;
const MOST_BITS_IN_ALL = 50_000;

export function countInverses({ operations }: Formula): number {
  return operations.filter(([op]) => op === "inverse").length;
}

/** Refuses a modulus that the formula's inverses cannot have. */
export function checkInverses(formula: Formula, m: bigint): void {
  const [count, bits] = [countInverses(formula), bitLength(m)];
  if (count === 0) return;
  const uses = `${formula.name} uses f.inverse`;
  if (bits > MOST_BITS) throw new InputError(`${uses}, which takes a modulus of at most ${MOST_BITS} bits.`);
  if (count * bits > MOST_BITS_IN_ALL) {
    const most = Math.floor(MOST_BITS_IN_ALL / bits);
    throw new InputError(`${uses} ${count} times; at ${bits} bits use at most ${most}, or invert their product once.`);
  }
  if (!checkPrimeSync(m)) throw new InputError(`${uses}, which needs a prime modulus; give one as --mod.`);
}

let latest: readonly [from: bigint, prime: bigint] | undefined;

/** The first prime from the odd number `from` up that has as many bits, going round from the top to the bottom. */
export function primeNear(from: bigint): bigint {
  const bits = bitLength(from);
  if (bits > MOST_RANDOM_BITS || bits < 2)
    throw new InputError(
      `A formula with f.inverse gets a random prime of 2 to ${MOST_RANDOM_BITS} bits; give a prime as --mod.`,
    );
  if (latest?.[0] === from) return latest[1];
  let m = from;
  while (!checkPrimeSync(m)) m = bitLength(m + 2n) > bits ? (1n << BigInt(bits - 1)) + 1n : m + 2n;
  latest = [from, m];
  return m;
}
