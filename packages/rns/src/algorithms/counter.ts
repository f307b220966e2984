import { mod } from "../modular.ts";

/** The word-sized operations of one run. Shifts, masks and selections are free. */
export interface OperationCounts {
  multiplications: number;
  /** Subtractions and carry-save additions too. */
  additions: number;
  /** Reads of a table at an address that depends on the operands. */
  lookups: number;
}

/** Arithmetic that counts itself, so that a count is what ran and not a formula. */
export class Counter {
  readonly counts: OperationCounts = { multiplications: 0, additions: 0, lookups: 0 };

  /** `words` is the length of the longer factor, when that is more than one word. */
  multiply(a: bigint, b: bigint, words = 1): bigint {
    this.counts.multiplications += words;
    return a * b;
  }

  add(a: bigint, b: bigint, words = 1): bigint {
    this.counts.additions += words;
    return a + b;
  }

  multiplyMod(a: bigint, b: bigint, m: bigint): bigint {
    return this.multiply(a, b) % m;
  }

  addMod(a: bigint, b: bigint, m: bigint): bigint {
    return this.add(a, b) % m;
  }

  subtractMod(a: bigint, b: bigint, m: bigint): bigint {
    return mod(this.add(a, -b), m);
  }

  /** Three addends to a sum word and a carry word. */
  carrySave(a: bigint, b: bigint, c: bigint): [sum: bigint, carry: bigint] {
    this.counts.additions++;
    return [a ^ b ^ c, ((a & b) | (a & c) | (b & c)) << 1n];
  }

  lookUp<T>(table: ArrayLike<T>, address: bigint | number): T {
    this.counts.lookups++;
    return table[Number(address)];
  }
}
