import { checkModulus, checkOperands, checkSetting } from "./checks.ts";
import { Counter } from "./counter.ts";
import { digitsOf, type Multiplier, type Product, subtractDown } from "./multiplier.ts";

export interface CarrySaveOptions {
  /** k: the radix is 2^k. Default 1. */
  readonly radixBits?: number;
}

/** One iteration: the residue read from the table, and the two outputs of the second adder. */
export interface CarrySaveStep {
  readonly residue: bigint;
  readonly sum: bigint;
  readonly carry: bigint;
}

export interface CarrySaveProduct extends Product {
  readonly steps: readonly CarrySaveStep[];
}

// Each table has about 2^(k+2) entries.
const MAX_RADIX_BITS = 12;

/**
 * Sum of Residues in carry-save form: Kong's algorithm 3.9 at radix 2, and figure 3.6 above it.
 * The listing doubles the words twice an iteration; this follows figure 3.5, which doubles once.
 */
export function carrySaveMultiplier(
  modulus: bigint,
  { radixBits = 1 }: CarrySaveOptions = {},
): Multiplier<CarrySaveProduct> {
  const n = checkModulus(modulus);
  checkSetting("radixBits", radixBits, 1, MAX_RADIX_BITS);
  const operandLimit = 1n << BigInt(n);
  const k = BigInt(radixBits);
  // The bits of each word that stay. The k + 1 above them are q1 and q2, whose sum addresses the tables.
  const kept = BigInt(radixBits === 1 ? n - 1 : n);
  const mask = (1n << kept) - 1n;
  const table = (shift: bigint): bigint[] =>
    Array.from({ length: 2 ** (radixBits + 2) - 1 }, (_, q) => (BigInt(q) << shift) % modulus);
  const loopTable = table(kept + k);
  const lastTable = table(kept);
  return {
    modulus,
    operandLimit,
    romBits: (loopTable.length + lastTable.length) * n,
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      const counter = new Counter();
      const steps: CarrySaveStep[] = [];
      let [sum, carry] = [0n, 0n];
      for (const digit of digitsOf(a, radixBits, Math.ceil(n / radixBits)).reverse()) {
        const residue = counter.lookUp(loopTable, (sum >> kept) + (carry >> kept));
        const [t1, t2] = counter.carrySave((sum & mask) << k, (carry & mask) << k, counter.multiply(digit, b));
        [sum, carry] = counter.carrySave(t1, t2, residue);
        steps.push({ residue, sum, carry });
      }
      const residue = counter.lookUp(lastTable, (sum >> kept) + (carry >> kept));
      const c = counter.add(counter.add(sum & mask, carry & mask), residue);
      return { ...subtractDown(c, modulus, counter), steps };
    },
  };
}
