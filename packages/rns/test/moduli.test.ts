import fc from "fast-check";
import { expect, test } from "vitest";
import { gcd } from "../src/modular.ts";
import { coprimesFrom, isPrime, primesFrom, takeModuli } from "../src/moduli.ts";
import { seeded } from "./arbitraries.ts";

test("isPrime agrees with trial division", () => {
  const byDivision = (n: number) => {
    for (let d = 2; d * d <= n; d++) if (n % d === 0) return false;
    return n >= 2;
  };
  for (let n = -2; n < 2000; n++) expect(isPrime(BigInt(n))).toBe(byDivision(n));
  fc.assert(
    fc.property(fc.nat(), (n) => isPrime(BigInt(n)) === byDivision(n)),
    seeded,
  );
});

test("isPrime sees through strong pseudoprimes", () => {
  expect([151n * 751n * 28351n, 149491n * 747451n * 34233211n].map(isPrime)).toEqual([false, false]);
  expect([2n ** 61n - 1n, 2n ** 64n - 59n].map(isPrime)).toEqual([true, true]);
});

test("primesFrom gives the moduli of Kong's 1024-bit design", () => {
  const moduli = takeModuli(primesFrom(2n ** 18n), 160);
  expect([moduli.length, moduli[0], moduli[159]]).toEqual([160, 260017n, 262139n]);
});

test("takeModuli ascends, and stops where the sequence ends", () => {
  expect(takeModuli(primesFrom(11n), 9)).toEqual([2n, 3n, 5n, 7n, 11n]);
  expect(takeModuli(primesFrom(11n), 0)).toEqual([]);
});

test("coprimesFrom takes each number that it can, and no other", () => {
  fc.assert(
    fc.property(fc.bigInt({ min: 0n, max: 150n }), fc.bigInt({ min: 1n, max: 1n << 80n }), (start, avoid) => {
      const expected: bigint[] = [];
      for (let n = start; n >= 2n; n--) if ([avoid, ...expected].every((m) => gcd(m, n) === 1n)) expected.push(n);
      expect([...coprimesFrom(start, avoid)]).toEqual(expected);
    }),
    seeded,
  );
});
