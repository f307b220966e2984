import { stressCases } from "@systole/workloads";
import { PAIRING, PAIRING_CURVES } from "@systole/workloads/pairing";
import { describe, expect, test } from "vitest";
import { planMachine } from "../src/plan.ts";

const yao = { preset: "yao-254" };
const matrix = (text) =>
  text
    .trim()
    .split("\n")
    .map((row) => row.trim().split(" ").map(Number));

// Section 3.2 of Yao et al. Each row has the bit lengths before truncation, then after.
const PUBLISHED = {
  fromB: matrix(`
    23 20 21 20 21 20 18 19 23 20 21 20 21 20 18 19
    22 20 22 20 21 20 18 19 20 18 20 18 19 18 16 17
    25 23 23 22 23 22 21 22 22 20 20 19 20 19 18 19
    25 24 25 26 25 26 23 28 18 17 18 19 18 19 16 21
    29 30 28 28 28 28 28 27 23 24 22 22 22 22 22 21
    32 33 32 31 31 31 33 31 22 23 22 21 21 21 23 21
    32 33 32 32 32 32 34 32 23 24 23 23 23 23 24 23
    33 33 33 32 33 33 37 32 20 20 20 19 20 20 24 19`),
  fromA: matrix(`
    24 23 23 20 21 20 20 19 24 23 23 20 21 20 20 19
    25 25 26 24 26 25 24 24 23 23 24 22 24 23 22 22
    26 27 25 24 24 23 23 23 23 24 22 21 21 20 20 20
    30 31 30 31 29 29 29 28 23 24 23 24 22 22 22 21
    28 28 27 27 26 26 26 25 22 22 21 21 20 20 20 19
    30 30 30 30 29 28 28 28 20 20 20 20 19 18 18 18
    27 27 27 26 28 29 29 31 18 18 18 17 19 20 20 22
    30 30 30 33 29 29 29 29 21 21 21 24 20 20 20 20`),
};

describe("yao-254", () => {
  const machine = planMachine(yao);
  const short = machine.description.montgomery.shortConstants;

  test.each([
    ["fromB", 6],
    ["fromA", 5],
  ])("has the paper's bit lengths %s, apart from its slip in truncated row %i", (from, slip) => {
    const { bitLengths, truncatedBitLengths } = short[from];
    expect(bitLengths).toEqual(PUBLISHED[from].map((row) => row.slice(0, 8)));
    expect(truncatedBitLengths.toSpliced(slip, 1)).toEqual(
      PUBLISHED[from].map((row) => row.slice(8)).toSpliced(slip, 1),
    );
  });

  test("no truncation of the paper's own constants gives its two slipped rows", () => {
    const { a, b } = machine.description.montgomery;
    const lengthsByShift = (source, c) => {
      const row = source.map((_, i) => source.toSpliced(i, 1).reduce((all, m) => all * (BigInt(m) - BigInt(c)), 1n));
      const shifts = Array.from({ length: 34 }, (_, zeros) => 2n ** BigInt(zeros));
      return shifts
        .filter((power) => row.every((constant) => constant % power === 0n))
        .map((power) => row.map((constant) => (constant / power).toString(2).replace("-", "").length));
    };
    // From b, for 2^33 − 25, the paper drops 9 zeros, which leaves 25 bits of a 34-bit constant, not its 24. With the sign
    // that needs 26, so Systole drops 10. From a, for 2^33 + 9, it drops 10 bits, but two constants have only 9 low zeros.
    for (const [found, published] of [
      [lengthsByShift(b, a[6]), PUBLISHED.fromB[6]],
      [lengthsByShift(a, b[5]), PUBLISHED.fromA[5]],
    ]) {
      expect(found[0]).toEqual(published.slice(0, 8));
      expect(found).not.toContainEqual(published.slice(8));
    }
  });

  test("holds only constants of 25 bits, sign included, in the Rowers' extension tables", () => {
    const words = machine
      .load(PAIRING_CURVES.bn254.p)
      .roms()
      .flatMap(({ cofactorsA = [], cofactorsB = [] }) => [...cofactorsA, ...cofactorsB]);
    const constants = words.map((word) => BigInt.asIntN(64, word));
    expect(constants.map((constant) => BigInt.asIntN(25, constant))).toEqual(constants);
    expect([constants.length, constants.some((constant) => constant < 0n), short.bits]).toEqual([128, true, 25]);
  });

  test.each([
    [true, 26, 5961],
    [false, 64, 17090],
  ])("is proven for the pairing with lazy = %s", (lazy, products, reductions) => {
    const proves = (needs) => planMachine(yao, needs).description.proven;
    const [item] = stressCases({ op: "pairing", curve: "bn254", count: 1, seed: 1, lazy });
    const { needs, part } = PAIRING.recipe(item, { proves });
    expect([Number(needs.demand(1n, 0n)), part({ links: [] }).reductions]).toEqual([products, reductions]);
    expect(proves(needs)).toBe(true);
  });

  test("is not proven for a sum of 256 products", () => {
    expect(planMachine(yao, { demand: (z) => 256n * z * z }).description.proven).toBe(false);
  });
});

test("close bases that would save nothing are refused", () => {
  expect(() => planMachine({ closeBases: true, bits: 1024 })).toThrow(/saves nothing.*raise --width/);
});
