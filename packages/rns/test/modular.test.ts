import fc from "fast-check";
import { expect, test } from "vitest";
import { bitLength, ceilLog2, gcd, hex, invert, log2, mod, modPow, product } from "../src/modular.ts";
import { modulusOf, seeded } from "./arbitraries.ts";

test("mod is the least non-negative residue", () => {
  fc.assert(
    fc.property(fc.bigInt(), modulusOf(128), (a, m) => {
      const r = mod(a, m);
      return r >= 0n && r < m && (a - r) % m === 0n;
    }),
    seeded,
  );
});

test("gcd finds the common factor, whatever the signs", () => {
  expect([gcd(0n, 0n), gcd(0n, -7n), gcd(-12n, 18n)]).toEqual([0n, 7n, 6n]);
  fc.assert(
    fc.property(fc.bigInt(), fc.bigInt(), modulusOf(64), (a, k, g) => gcd(a * g, (a * k + 1n) * g) === g),
    seeded,
  );
});

test("invert gives the inverse, or throws where there is none", () => {
  fc.assert(
    fc.property(fc.bigInt(), modulusOf(128), (a, m) => {
      if (gcd(a, m) !== 1n) return void expect(() => invert(a, m)).toThrow(RangeError);
      const inverse = invert(a, m);
      expect([mod(a * inverse, m), inverse]).toEqual([1n % m, mod(inverse, m)]);
    }),
    seeded,
  );
});

test("modPow agrees with whole powers and with Fermat", () => {
  fc.assert(
    fc.property(
      fc.bigInt(),
      fc.bigInt({ min: 0n, max: 300n }),
      modulusOf(128),
      (a, e, m) => modPow(a, e, m) === mod(a ** e, m),
    ),
    seeded,
  );
  const p = 2n ** 521n - 1n;
  expect([modPow(3n, p - 1n, p), modPow(0n, 0n, 5n), modPow(5n, 0n, 1n)]).toEqual([1n, 1n, 0n]);
  expect(() => modPow(2n, -1n, 5n)).toThrow(RangeError);
});

test("bitLength and ceilLog2 step at the powers of two", () => {
  expect([bitLength(0n), bitLength(-8n), ceilLog2(0), ceilLog2(1)]).toEqual([0, 4, 0, 0]);
  for (let k = 1; k < 200; k++)
    expect([bitLength(2n ** BigInt(k) - 1n), bitLength(2n ** BigInt(k))]).toEqual([k, k + 1]);
  for (let k = 1; k < 32; k++) expect([ceilLog2(2 ** k), ceilLog2(2 ** k + 1)]).toEqual([k, k + 1]);
});

test("log2 works beyond the range of a double", () => {
  expect(log2(1n)).toBe(0);
  expect(log2(3n << 5000n)).toBeCloseTo(5000 + Math.log2(3), 9);
});

test("product multiplies lists of any length", () => {
  fc.assert(
    fc.property(
      fc.array(fc.bigInt(), { maxLength: 40, size: "max" }),
      (all) => product(all) === all.reduce((a, b) => a * b, 1n),
    ),
    seeded,
  );
});

test("hex puts the sign before the prefix", () => {
  expect([0n, 255n, -255n].map(hex)).toEqual(["0x0", "0xff", "-0xff"]);
});
