import { describe, expect, test } from "vitest";
import { planCorePass } from "../src/algorithms/core-pass.ts";
import {
  carrySaveMultiplier,
  convertByCrt,
  convertByMixedRadix,
  rnsCoreSinglePass,
  tableScaler,
} from "../src/algorithms/index.ts";
import { createBase, toResidues } from "../src/index.ts";

const big = (...numbers: number[]) => numbers.map(BigInt);

describe("the core function (Kong 4.2.3)", () => {
  const moduli = big(17, 19, 23, 25, 27, 29, 31);
  const multiplier = rnsCoreSinglePass(37627n, { moduli, coreBits: 8 });
  const pass = planCorePass(createBase(moduli), 37627n, 8, 1n << 32n, 8);

  test("table 4.2: the constants", () => {
    expect(pass.weights).toEqual(big(1, 2, -7, -7, -4, 9, 8));
    expect(pass.cores).toEqual(big(15, 202, 145, 31, 76, 35, 8));
    expect(pass.multiples).toEqual([
      big(14, 11, 8, 14, 18, 2, 21),
      big(7, 15, 4, 7, 9, 1, 26),
      big(12, 17, 2, 16, 18, 15, 13),
      big(9, 12, 12, 9, 17, 0, 3),
      big(13, 6, 6, 17, 22, 0, 17),
      big(1, 16, 14, 22, 19, 7, 5),
      big(9, 8, 7, 11, 23, 18, 18),
      big(16, 17, 3, 19, 6, 16, 21),
      big(11, 12, 1, 23, 11, 15, 7),
    ]);
  });

  test("table 4.3: 65537 × 65535 mod 37627 gives 15874347", () => {
    const { unreduced, value, counts } = multiplier.multiply(65537n, 65535n);
    expect([unreduced, value]).toEqual([15874347n, 33380n]);
    expect(toResidues(unreduced, moduli)).toEqual(big(2, 18, 0, 22, 21, 8, 22));
    expect(counts.lookups).toBe(0);
  });

  test("table 4.4: 167 × 3463 mod 37627 gives 51543", () => {
    const { unreduced, value, counts } = multiplier.multiply(167n, 3463n);
    expect([unreduced, value]).toEqual([51543n, 13916n]);
    expect(toResidues(unreduced, moduli)).toEqual(big(16, 15, 0, 18, 0, 10, 21));
    expect(counts.lookups).toBe(1);
  });

  test("products whose core leaves [0, 256), which the listing wraps, come out right", () => {
    const core = (x: bigint) => moduli.reduce((sum, m, i) => sum + pass.weights[i] * (x / m), 0n);
    expect(core(23n)).toBe(-4n);
    expect(multiplier.multiply(23n, 1n).unreduced).toBe(23n);
    const high = Array.from({ length: 500 }, (_, i) => 4490000000n + BigInt(i)).filter((x) => core(x) >= 256n);
    expect(high.length).toBeGreaterThan(0);
    for (const x of high) {
      const { unreduced, value } = multiplier.multiply(x, 1n);
      expect(value).toBe(x % 37627n);
      expect(unreduced).toBeLessThan(1n << 25n);
    }
  });

  test("the published 9 fractional bits would put the magnitude of table 4.4 below zero", () => {
    const x = toResidues(167n * 3463n, moduli);
    const dropped = BigInt(pass.fractionBits - 9);
    const noise = x.reduce((sum, residue, i) => sum + residue * (pass.noiseFactors[i] >> dropped), 0n);
    expect((2n << 9n) + noise).toBeLessThan(0n);
  });

  test("the result of one pass is too long to be squared", () => {
    expect(() => multiplier.multiply(15874347n, 15874347n)).toThrow(/add channels/);
  });
});

test("4.1.3: 578321 scaled by 1039 gives 556", () => {
  expect(tableScaler(1039n, { moduli: big(23, 25, 27, 29, 31) }).scale(578321n)).toEqual({
    value: 556n,
    residues: big(4, 6, 16, 5, 29),
    remainder: 637n,
    counts: { multiplications: 0, additions: 9, lookups: 16 },
  });
});

test("figure 3.5: every register of 15 × 11 mod 9", () => {
  const { steps, unreduced, value } = carrySaveMultiplier(0b1001n).multiply(0b1111n, 0b1011n);
  expect(steps).toEqual([
    { residue: 0b0000n, sum: 0b01011n, carry: 0b00000n },
    { residue: 0b0111n, sum: 0b01110n, carry: 0b01010n },
    { residue: 0b0101n, sum: 0b11110n, carry: 0b00010n },
    { residue: 0b0011n, sum: 0b11000n, carry: 0b00110n },
  ]);
  expect([unreduced, value]).toEqual([0b01100n, 0b0011n]);
});

test("2.1.2: {2, 3, 2} on the base {3, 5, 7} is 23", () => {
  expect(convertByMixedRadix(big(2, 3, 2), big(3, 5, 7))).toMatchObject({ value: 23n, digits: big(2, 2, 1) });
  expect(convertByCrt(big(2, 3, 2), big(3, 5, 7))).toMatchObject({ value: 23n, gammas: big(1, 3, 2), alpha: 1 });
});
