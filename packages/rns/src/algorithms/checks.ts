import { type Base, createBase } from "../base.ts";
import { InputError } from "../errors.ts";
import { bitLength, gcd } from "../modular.ts";

const MAX_MODULUS_BITS = 16384;
export const MAX_CHANNEL_BITS = 64;
const MAX_CHANNELS = 4096;

/** A value as a message quotes it: long numbers by their size alone. */
export function show(value: unknown): string {
  if (typeof value !== "bigint") return `the ${typeof value} ${String(value).slice(0, 40)}`;
  return bitLength(value) <= 64 ? `${value}` : `a ${value < 0n ? "negative " : ""}${bitLength(value)}-bit number`;
}

export function checkSetting(name: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new InputError(`${name} is ${show(value)}: give a whole number from ${min} to ${max}.`);
}

export function checkBelow(name: string, value: bigint, limit: bigint): void {
  if (typeof value === "bigint" && value >= 0n && value < limit) return;
  throw new InputError(`${name} is ${show(value)}: give a BigInt that is at least 0 and below ${show(limit)}.`);
}

export function checkOperands(a: bigint, b: bigint, limit: bigint): void {
  checkBelow("Operand a", a, limit);
  checkBelow("Operand b", b, limit);
}

/** Returns n, the number of bits in the modulus. */
export function checkModulus(modulus: bigint): number {
  if (typeof modulus === "bigint" && modulus >= 1n && bitLength(modulus) <= MAX_MODULUS_BITS) return bitLength(modulus);
  throw new InputError(`The modulus is ${show(modulus)}: give a positive BigInt of at most ${MAX_MODULUS_BITS} bits.`);
}

/** The base of moduli that a user chose. */
export function checkedBase(moduli: readonly bigint[]): Base {
  if (!Array.isArray(moduli) || moduli.length === 0 || moduli.length > MAX_CHANNELS) {
    throw new InputError(`The channel moduli are not a list of 1 to ${MAX_CHANNELS} numbers: give one like [5n, 7n].`);
  }
  let range = 1n;
  for (const m of moduli) {
    if (typeof m !== "bigint" || m < 2n || bitLength(m) > MAX_CHANNEL_BITS) {
      throw new InputError(`A channel modulus is ${show(m)}: give BigInts from 2 to 2^${MAX_CHANNEL_BITS} − 1.`);
    }
    if (gcd(m, range % m) !== 1n) {
      throw new InputError(`Channel modulus ${m} shares a factor with an earlier one: give pairwise coprime moduli.`);
    }
    range *= m;
  }
  return createBase([...moduli]);
}

export function checkResidues(residues: readonly bigint[], moduli: readonly bigint[]): void {
  if (!Array.isArray(residues) || residues.length !== moduli.length) {
    throw new InputError(`The residues do not match the moduli: give a list of ${moduli.length}, one a channel.`);
  }
  for (const [i, m] of moduli.entries()) checkBelow(`Residue ${i}`, residues[i], m);
}
