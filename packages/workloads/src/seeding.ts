import { MAX_MODULUS_BITS } from "@systole/machines";
import { optional, parseInteger, type Reader } from "@systole/options";
import { bitLength, gcd, hex, InputError, type Random } from "@systole/rns";
import type { Seeding } from "./workload.ts";

/** `name` is what an error calls it. */
export function checkModulus(m: bigint, name: string): bigint {
  if (m < 1n) throw new InputError(`${name} is ${m === 0n ? "0" : "negative"}; a modulus must be at least 1.`);
  if (bitLength(m) > MAX_MODULUS_BITS)
    throw new InputError(`${name} has ${bitLength(m)} bits; use at most ${MAX_MODULUS_BITS}.`);
  return m;
}

const modulus: Reader<string> = (value, name) => hex(checkModulus(parseInteger(String(value), name), name));

/** Kept as 0x hex, as a record has it. */
export const MODULUS_OPTION = optional<string, bigint | number | string>(modulus, {
  group: "Workload",
  value: "M",
  help: "a modulus of your own, instead of a random one",
  // Room for the longest modulus in decimal.
  field: { label: "Own modulus", usual: "random", maxLength: 20_000 },
});

/** The user's modulus, or else an odd one of exactly `bits` bits. */
export function seededModulus(random: Random, { bits, modulus: own, coprimeTo = 1n }: Seeding): bigint {
  if (own !== undefined) return own;
  let m = random.fullBits(bits) | 1n;
  // Bounded, because a modulus of a few bits may have no choice.
  for (let tries = 0; tries < 100 && gcd(m, coprimeTo) !== 1n; tries++) m = random.fullBits(bits) | 1n;
  return m;
}
