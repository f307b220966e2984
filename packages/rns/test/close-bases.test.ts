import fc from "fast-check";
import { expect, test } from "vitest";
import { createBase, gcd, mod, product, searchCloseBases, shortConstantBits, shortConstants } from "../src/index.ts";

const widthOf = ({ a, b }) => shortConstantBits(shortConstants(a, b), shortConstants(b, a));

test("searched bases are coprime, suit the modulus, and have constants that stand for their cofactors", () => {
  const modulus = fc.oneof(fc.constantFrom(2n, 3n * 5n * 7n * 11n), fc.bigInt({ min: 1n, max: 2n ** 200n }));
  fc.assert(
    fc.property(fc.constantFrom(12, 17, 32, 33, 64), fc.integer({ min: 1, max: 4 }), modulus, (width, n, m) => {
      const { a, b } = searchCloseBases(width, n, m);
      expect([a.length, b.length, gcd(product(b), m)]).toEqual([n, n, 1n]);
      // This throws unless all are pairwise coprime.
      expect(createBase([...a, ...b]).moduli.every((modulus) => modulus < 2n ** 64n)).toBe(true);
      const { truncated, shifts } = shortConstants(a, b);
      expect(b.map((c, j) => truncated[j].map((constant) => mod(constant << BigInt(shifts[j]), c)))).toEqual(
        b.map((c) => createBase(a).cofactors.map((cofactor) => cofactor % c)),
      );
    }),
    { seed: 8, numRuns: 12 },
  );
});

test("at the size of Yao et al., the search finds constants no longer than theirs", () => {
  const near = (offsets) => offsets.map((offset) => 2n ** 33n + BigInt(offset));
  const published = { b: near([-1, -9, 3, 11, 5, 9, -31, 15]), a: near([0, 1, -3, 17, -13, -21, -25, -33]) };
  expect(widthOf(published)).toBe(24);
  expect(widthOf(searchCloseBases(33, 8))).toBeLessThan(24);
});

test("a channel too narrow for so many close moduli has no bases", () => {
  expect(searchCloseBases(8, 16)).toBeUndefined();
});

test("a shift that would drop a set bit is refused", () => {
  expect(() => shortConstants([11n, 13n], [7n], [2])).toThrow(/drops only zeros/);
});
