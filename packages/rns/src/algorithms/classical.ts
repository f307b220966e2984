import { checkModulus, checkOperands, checkSetting, MAX_CHANNEL_BITS } from "./checks.ts";
import { Counter } from "./counter.ts";
import { digitsOf, type Multiplier, subtractDown } from "./multiplier.ts";

export interface ClassicalOptions {
  /** k: the radix is 2^k. Default 1. */
  readonly radixBits?: number;
}

/** Interleaved multiplication that subtracts a multiple of M for each digit (Kong's algorithm 3.4). C < 2M. */
export function classicalMultiplier(modulus: bigint, { radixBits = 1 }: ClassicalOptions = {}): Multiplier {
  const n = checkModulus(modulus);
  checkSetting("radixBits", radixBits, 1, MAX_CHANNEL_BITS);
  const operandLimit = 1n << BigInt(n);
  // The thesis leaves the quotient digit open.
  // C < 4rM, so a quotient digit taken from the top k + 4 bits of M, rounded up, is low by at most 1.
  const ignoredBits = BigInt(Math.max(0, n - radixBits - 4));
  const modulusTop = ((modulus - 1n) >> ignoredBits) + 1n;
  return {
    modulus,
    operandLimit,
    romBits: 0,
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      const counter = new Counter();
      let c = 0n;
      for (const digit of digitsOf(b, radixBits, Math.ceil(n / radixBits)).reverse()) {
        c = counter.add(c << BigInt(radixBits), counter.multiply(digit, a));
        const q = (c >> ignoredBits) / modulusTop;
        c = counter.add(c, -counter.multiply(q, modulus));
      }
      return subtractDown(c, modulus, counter);
    },
  };
}
