import fc from "fast-check";
import { expect, test } from "vitest";
import { createBase, crtSum, fromResidues, gammas, toResidues } from "../src/base.ts";
import { mod } from "../src/modular.ts";
import { moduliUpTo, seeded } from "./arbitraries.ts";

test("the constants of Kong's seven-channel base", () => {
  const base = createBase([17n, 19n, 23n, 25n, 27n, 29n, 31n]);
  expect(base.range).toBe(4508102925n);
  expect(base.cofactors[0]).toBe(265182525n);
  expect(base.inverses).toEqual([1n, 15n, 13n, 3n, 8n, 4n, 1n]);
});

test("moduli with a common factor are refused", () => {
  expect(() => createBase([6n, 35n, 9n])).toThrow(RangeError);
});

test("any integer goes to its residues and comes back mod D, with 0 ≤ α < N", () => {
  fc.assert(
    fc.property(moduliUpTo(1n << 64n), fc.bigInt({ min: -(1n << 1400n), max: 1n << 1400n }), (moduli, x) => {
      const base = createBase(moduli);
      const residues = toResidues(x, moduli);
      expect(residues).toEqual(moduli.map((m) => mod(x, m)));
      expect(fromResidues(residues, base)).toBe(mod(x, base.range));
      expect(crtSum(gammas(residues, base), base) / base.range).toBeLessThan(BigInt(moduli.length));
    }),
    seeded,
  );
});
