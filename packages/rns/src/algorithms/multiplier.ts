import { InputError, invariant } from "../errors.ts";
import { bitLength } from "../modular.ts";
import { coprimesFrom } from "../moduli.ts";
import { checkSetting, MAX_CHANNEL_BITS } from "./checks.ts";
import type { Counter, OperationCounts } from "./counter.ts";

export interface Product {
  /** The fully reduced result. */
  readonly value: bigint;
  /** What the algorithm itself puts out: congruent to `value`, but perhaps not below the modulus. */
  readonly unreduced: bigint;
  readonly counts: OperationCounts;
}

/** An algorithm with its constants worked out for one modulus. */
export interface Multiplier<Result extends Product = Product> {
  readonly modulus: bigint;
  /** Operands must be below this. */
  readonly operandLimit: bigint;
  /** The precomputed constants and tables, without the moduli themselves. */
  readonly romBits: number;
  multiply(a: bigint, b: bigint): Result;
}

export interface RnsMultiplier extends Multiplier {
  /** One modulus a channel. A redundant channel comes last. */
  readonly moduli: readonly bigint[];
}

/** The bits that hold any residue mod m. */
export function residueBits(m: bigint): number {
  return bitLength(m - 1n);
}

/** The bits of a ROM row that holds one residue a channel. */
export function rowBits(moduli: readonly bigint[]): number {
  return moduli.reduce((bits, m) => bits + residueBits(m), 0);
}

/** The channel width w. */
export function widestBits(moduli: readonly bigint[]): number {
  return Math.max(...moduli.map(residueBits));
}

export function checkChannelBits(channelBits: number): void {
  checkSetting("channelBits", channelBits, 4, MAX_CHANNEL_BITS);
}

/** The largest coprime moduli of this width, all coprime to `avoid`, whose product exceeds `largest`. */
export function moduliCovering(largest: bigint, channelBits: number, avoid = 1n): bigint[] {
  const moduli: bigint[] = [];
  let range = 1n;
  for (const m of coprimesFrom((1n << BigInt(channelBits)) - 1n, avoid)) {
    moduli.push(m);
    range *= m;
    if (range > largest) return moduli.reverse();
  }
  throw new InputError(
    `${channelBits}-bit channels reach a range of ${bitLength(range)} bits, and this modulus needs ` +
      `${bitLength(largest)}: raise channelBits.`,
  );
}

/** The conditional subtractions that end a positional multiplier. */
export function subtractDown(unreduced: bigint, modulus: bigint, counter: Counter): Product {
  invariant(unreduced >= 0n && unreduced < 8n * modulus, "a positional result is within a few moduli of reduced");
  let value = unreduced;
  while (value >= modulus) value = counter.add(value, -modulus);
  return { value, unreduced, counts: counter.counts };
}

/** The lowest `count` digits of x in radix 2^digitBits, lowest first. */
export function digitsOf(x: bigint, digitBits: number, count: number): bigint[] {
  return Array.from({ length: count }, (_, i) => BigInt.asUintN(digitBits, x >> BigInt(i * digitBits)));
}
