import fc from "fast-check";
import { expect, test } from "vitest";
import { bitLength } from "../src/modular.ts";
import { Random } from "../src/random.ts";
import { modulusOf, seeded } from "./arbitraries.ts";

test("a seed repeats its stream, as a number or as text, and other seeds differ", () => {
  expect(new Random(42).bits(256)).toBe(new Random("42").bits(256));
  const seeds = ["", "ab", "ba", "é", ...Array(2000).keys()];
  expect(new Set(seeds.map((seed) => new Random(seed).bits(64))).size).toBe(seeds.length);
});

test("every draw is within its range", () => {
  fc.assert(
    fc.property(fc.string(), fc.nat(300), modulusOf(300), (seed, count, limit) => {
      const random = new Random(seed);
      expect(random.bits(count) >> BigInt(count)).toBe(0n);
      expect(bitLength(random.fullBits(count))).toBe(count);
      const below = random.below(limit);
      expect(below >= 0n && below < limit).toBe(true);
      expect(Math.floor(random.fraction())).toBe(0);
      expect([...Array(count + 1).keys()]).toContain(random.index(count + 1));
    }),
    seeded,
  );
});

test("draws are spread evenly", () => {
  const random = new Random("spread");
  const draws = [() => random.index(6), () => Number(random.below(6n << 70n) >> 70n)];
  for (const draw of draws) {
    const bins = new Array(6).fill(0);
    for (let i = 0; i < 6000; i++) bins[draw()]++;
    // Five standard deviations.
    for (const bin of bins) expect(Math.abs(bin - 1000)).toBeLessThan(145);
  }
  const words = Array.from({ length: 1000 }, () => random.bits(70));
  for (let bit = 0n; bit < 70n; bit++) {
    expect(Math.abs(words.filter((word) => (word >> bit) & 1n).length - 500)).toBeLessThan(80);
  }
});
