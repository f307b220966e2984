import fc from "fast-check";
import { gcd, Random } from "../src/index.ts";

export const seeded = { seed: 2009, numRuns: 200 };

/** Moduli of every size up to `maxBits`, with the smallest and largest of each size among them. */
export const modulusOf = (maxBits: number) =>
  fc.integer({ min: 1, max: maxBits }).chain((bits) => {
    const [min, max] = [1n << BigInt(bits - 1), (1n << BigInt(bits)) - 1n];
    return fc.oneof(fc.constantFrom(min, max), fc.bigInt({ min, max }));
  });

/** Pairwise coprime moduli in any order. */
export const moduliUpTo = (max: bigint) =>
  fc
    .array(fc.bigInt({ min: 2n, max }), { minLength: 1, maxLength: 20, size: "max" })
    .map((all) => all.filter((m, i) => all.slice(0, i).every((earlier) => gcd(earlier, m) === 1n)));

/** The extremes, a uniform pair, and a pair of any length. */
export function operandPairs(limit: bigint, seed: number): [bigint, bigint][] {
  const random = new Random(seed);
  const short = () => random.below(limit) >> BigInt(random.index(limit.toString(2).length));
  return [
    [0n, limit - 1n],
    [1n, 1n],
    [limit - 1n, limit - 1n],
    [random.below(limit), random.below(limit)],
    [short(), short()],
  ];
}
