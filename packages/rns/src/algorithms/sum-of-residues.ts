import { checkModulus, checkOperands, checkSetting } from "./checks.ts";
import { Counter } from "./counter.ts";
import { digitsOf, type Multiplier, subtractDown } from "./multiplier.ts";

export interface SumOfResiduesOptions {
  /** k: the radix is 2^k. Default 1. */
  readonly radixBits?: number;
}

// Each table has 2^(k+1) entries.
const MAX_RADIX_BITS = 12;

/** Positional Sum of Residues (Kong's algorithm 3.5): what overflows n bits comes back as its residue. C < 3M. */
export function sumOfResiduesMultiplier(modulus: bigint, { radixBits = 1 }: SumOfResiduesOptions = {}): Multiplier {
  const n = checkModulus(modulus);
  checkSetting("radixBits", radixBits, 1, MAX_RADIX_BITS);
  const [kept, k] = [BigInt(n), BigInt(radixBits)];
  const operandLimit = 1n << kept;
  const table = (shift: bigint): bigint[] =>
    Array.from({ length: 2 << radixBits }, (_, q) => (BigInt(q) << shift) % modulus);
  const loopTable = table(kept + k);
  // The listing reads the loop's table here too, although no shift follows the last digit.
  // Algorithms 3.5 and 3.8 so end with q one digit too far; this adds q·2^n mod M.
  const lastTable = table(kept);
  return {
    modulus,
    operandLimit,
    romBits: (loopTable.length + lastTable.length) * n,
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      const counter = new Counter();
      let [c, q] = [0n, 0n];
      for (const digit of digitsOf(b, radixBits, Math.ceil(n / radixBits)).reverse()) {
        c = counter.add(counter.add(counter.multiply(digit, a), c << k), counter.lookUp(loopTable, q));
        q = c >> kept;
        c -= q << kept;
      }
      return subtractDown(counter.add(c, counter.lookUp(lastTable, q)), modulus, counter);
    },
  };
}

/** Tomlinson's multiplier (Kong's algorithm 3.8): algorithm 3.5 at radix 2, scanning the bits of A. C < 2^(n+1). */
export function tomlinsonMultiplier(modulus: bigint): Multiplier {
  const scanningB = sumOfResiduesMultiplier(modulus);
  return {
    ...scanningB,
    multiply(a, b) {
      checkOperands(a, b, scanningB.operandLimit);
      return scanningB.multiply(b, a);
    },
  };
}
