import type { Scope } from "./arena.ts";

/** 4 selects the SIMD kernel, which needs every modulus and sum below 2^32; 8 selects BigInt. */
export type WordBytes = 4 | 8;

/** A plane holds one channel's word for every lane, padded to whole SIMD vectors. */
export function planeBytes(lanes: number, wordBytes: WordBytes): number {
  return Math.ceil((lanes * wordBytes) / 16) * 16;
}

/** The moduli of consecutive planes. */
export interface Channels {
  readonly moduli: BigUint64Array;
  readonly count: number;
  readonly address: number;
}

/** ROM words in the kernel's own layout: `rows` rows of one word a channel. */
export interface Table {
  readonly channels: Channels;
  readonly rows: number;
  readonly address: number;
  /** Laid out for the faster sum that needs every modulus just below 2^32. */
  readonly folded: boolean;
}

/**
 * Channel arithmetic over lanes. `to`, `a`, `b`, `from` and `addend` are arena addresses of
 * consecutive planes, `stride` bytes apart. An addend of 0 stands for zeros. Results are fully
 * reduced. `to` may be an operand of the same shape, but never the `from` of `accumulate`.
 */
export abstract class Kernel {
  abstract readonly wordBytes: WordBytes;
  /** Owns the tables. */
  readonly scope: Scope;

  constructor(scope: Scope) {
    this.scope = scope;
  }

  channels(moduli: BigUint64Array): Channels {
    return { moduli, count: moduli.length, address: this.scope.store(moduli) };
  }

  /** Rows of reduced words for `addLookup`. */
  lookup(words: BigUint64Array, channels: Channels): Table {
    return { channels, rows: words.length / channels.count, address: this.scope.store(words), folded: false };
  }

  /** One constant a channel, for `scale`. */
  abstract factors(words: BigUint64Array, channels: Channels): Table;
  /** One row of constants for each input plane, for `accumulate`. */
  abstract matrix(words: BigUint64Array, channels: Channels): Table;

  /** These three need reduced operands. */
  abstract multiply(to: number, a: number, b: number, channels: Channels, stride: number): void;
  abstract add(to: number, a: number, b: number, channels: Channels, stride: number): void;
  abstract subtract(to: number, a: number, b: number, channels: Channels, stride: number): void;
  /** to_j = from_j · K_j mod m_j, for any words. */
  abstract scale(to: number, from: number, factors: Table, stride: number): void;
  /** to_j = addend_j + Σ_i from_i · K_ij mod m_j, for any words. */
  abstract accumulate(to: number, addend: number, from: number, matrix: Table, stride: number): void;
  /** One plane: to = addend + Σ_i (from_i >> shift), wrapping at the word size. */
  abstract sumShifted(to: number, addend: number, from: number, count: number, shift: number, stride: number): void;
  /** to_j = from_j + table[(index + offset) >> shift][j] mod m_j; past the end, the last row. */
  abstract addLookup(
    to: number,
    from: number,
    index: number,
    offset: bigint,
    shift: number,
    table: Table,
    stride: number,
  ): void;
}
