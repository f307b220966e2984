import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  convertByCrt,
  convertByMixedRadix,
  rnsBarrettMultiplier,
  rnsCoreMultiplier,
  rnsCoreSinglePass,
  tableScaler,
} from "../src/algorithms/index.ts";
import { bitLength, createBase, crtSum, gcd, InputError, product, Random, toResidues } from "../src/index.ts";
import { moduliUpTo, modulusOf, operandPairs, seeded } from "./arbitraries.ts";

function expectProducts(multiplier, bound: bigint, seed: number) {
  for (const [a, b] of operandPairs(multiplier.operandLimit, seed)) {
    const { value, unreduced } = multiplier.multiply(a, b);
    expect(value).toBe((a * b) % multiplier.modulus);
    expect(unreduced).toBeLessThan(bound);
  }
}

describe.each([
  { name: "RNS Barrett", plan: rnsBarrettMultiplier, bound: 2n },
  { name: "the core function", plan: rnsCoreMultiplier, bound: 16n },
])("$name", ({ plan, bound }) => {
  test("agrees with BigInt for any modulus and channel width", () => {
    fc.assert(
      fc.property(modulusOf(128), fc.integer({ min: 8, max: 64 }), fc.nat(), (modulus, channelBits, seed) => {
        const multiplier = plan(modulus, { channelBits });
        expect(Math.max(...multiplier.moduli.map(bitLength))).toBe(channelBits);
        expect(multiplier.operandLimit).toBeGreaterThanOrEqual(bound * modulus);
        expectProducts(multiplier, bound * modulus, seed);
      }),
      seeded,
    );
  });

  test("takes every small modulus on narrow channels", () => {
    for (let modulus = 1n; modulus < 200n; modulus++) {
      expectProducts(plan(modulus, { channelBits: 5 }), bound * modulus, Number(modulus));
    }
  });

  test.each([1024, 2048, 8192])("squares its own unreduced result at %i bits", (bits) => {
    const random = new Random(bits);
    const modulus = random.fullBits(bits);
    const multiplier = plan(modulus);
    const a = random.below(modulus);
    const { unreduced } = multiplier.multiply(a, a);
    expect(multiplier.multiply(unreduced, unreduced).value).toBe(a ** 4n % modulus);
  });

  test("takes a modulus that shares factors with the base", () => {
    const modulus = product(plan(1n << 128n).moduli.slice(-5));
    const multiplier = plan(modulus);
    expect(gcd(modulus, product(multiplier.moduli))).toBeGreaterThan(1n);
    expectProducts(multiplier, bound * modulus, 1);
  });

  test("refuses bad input", () => {
    for (const modulus of [0n, -5n, 7, "7", undefined, 1n << 16384n]) expect(() => plan(modulus)).toThrow(InputError);
    for (const channelBits of [3, 65, 7.5, Number.NaN]) expect(() => plan(7n, { channelBits })).toThrow(/channelBits/);
    expect(() => plan(1n << 1024n, { channelBits: 8 })).toThrow(/raise channelBits/);
    const multiplier = plan(7n);
    for (const b of [-1n, 3, multiplier.operandLimit]) expect(() => multiplier.multiply(1n, b)).toThrow(/Operand b/);
  });
});

describe("RNS Barrett", () => {
  test("every radix, with or without speculation, finds the quotient of equation 4.42", () => {
    const radix = fc.oneof(
      fc.record({ radixBits: fc.integer({ min: 1, max: 12 }) }),
      fc.record({ radixBits: fc.integer({ min: 1, max: 4 }), speculative: fc.constant(true) }),
    );
    fc.assert(
      fc.property(modulusOf(40), radix, fc.nat(), (modulus, options, seed) => {
        const multiplier = rnsBarrettMultiplier(modulus, { channelBits: 12, ...options });
        const n = BigInt(bitLength(modulus));
        for (const [a, b] of operandPairs(multiplier.operandLimit, seed)) {
          const quotient = (((a * b) >> (n - 2n)) * ((1n << (2n * n + 3n)) / modulus)) >> (n + 5n);
          expect(multiplier.multiply(a, b).unreduced).toBe(a * b - quotient * modulus);
        }
      }),
      seeded,
    );
  });

  test("counts its scaling steps and its ROM", () => {
    const modulus = (1n << 66n) - 5n;
    const count = (options) => rnsBarrettMultiplier(modulus, options).multiply(3n, 5n).counts.multiplications;
    const { moduli, romBits } = rnsBarrettMultiplier(modulus);
    const N = moduli.length - 1;
    expect([N, moduli[N]]).toEqual([5, 7n]);
    expect(count({})).toBe(3 * (N + 1) + (2 + 3) * (4 * N + 3));
    expect(count({ radixBits: 1 })).toBe(3 * (N + 1) + 135 * (3 * N + 2));
    expect(count({ radixBits: 1, speculative: true })).toBe(3 * (N + 1) + 135 * (4 * N + 3));
    // D_i⁻¹; the θ and φ factors; D_i and D mod 2^32; and rows for 2^−32, 2^−7, K and M.
    expect(romBits).toBe(5 * 32 + 6 * 3 + 6 * 32 + 4 * (5 * 32 + 3));
  });

  test("refuses a radix that it cannot build", () => {
    expect(() => rnsBarrettMultiplier(7n, { radixBits: 33 })).toThrow(/from 1 to 32/);
    expect(() => rnsBarrettMultiplier(7n, { speculative: true })).toThrow(/8 or less/);
  });
});

describe("one pass of the core function", () => {
  test("is right for every product that it accepts, on a small base", () => {
    const moduli = [7n, 8n, 9n, 11n];
    for (const coreBits of [1, 3, 6]) {
      const multiplier = rnsCoreSinglePass(61n, { moduli, coreBits });
      const limit = 5544n - (5544n >> BigInt(coreBits));
      const wrong: bigint[] = [];
      for (let x = 0n; x < limit; x++) if (multiplier.multiply(x, 1n).value !== x % 61n) wrong.push(x);
      expect(wrong).toEqual([]);
      expect(() => multiplier.multiply(limit, 1n)).toThrow(InputError);
    }
  });

  test("keeps to its bound on any base", () => {
    fc.assert(
      fc.property(moduliUpTo(1n << 20n), fc.nat(), (moduli, seed) => {
        const random = new Random(seed);
        const range = product(moduli);
        const modulus = random.bits((bitLength(range) - 2) >> 1) + 1n;
        const coreBits = 1 + random.index(bitLength(range / modulus) - 1);
        const h = BigInt(coreBits);
        const multiplier = rnsCoreSinglePass(modulus, { moduli, coreBits });
        for (const x of operandPairs(range - (range >> h), seed).flat()) {
          if (x > range - 1n - (range >> h)) continue;
          const { value, unreduced } = multiplier.multiply(x, 1n);
          expect(value).toBe(x % modulus);
          expect(unreduced).toBeLessThanOrEqual(((3n * range) >> (h + 1n)) + ((x << h) / range) * modulus);
        }
      }),
      seeded,
    );
  });

  test("counts the core and the conversion of the magnitude by the word", () => {
    const multiplier = rnsCoreSinglePass(37627n, { moduli: [17n, 19n, 23n, 25n, 27n, 29n, 31n], coreBits: 8 });
    // A channel: the product, two words of core, the noise, one to convert, and the multiple of M.
    expect(multiplier.multiply(65537n, 65535n).counts.multiplications).toBe(7 * 6);
    expect(multiplier.romBits).toBe(7 * (8 + 18 + 9 * 5));
  });

  test("refuses a base or a core that does not suit the modulus", () => {
    expect(() => rnsCoreSinglePass(61n, { moduli: [7n, 8n], coreBits: 1 })).toThrow(/add channels/);
    expect(() => rnsCoreSinglePass(61n, { moduli: [7n, 8n, 9n, 11n], coreBits: 7 })).toThrow(/from 1 to 6/);
    expect(() => rnsCoreSinglePass(61n)).toThrow(InputError);
  });
});

describe("table scaling", () => {
  test("agrees with BigInt division", () => {
    fc.assert(
      fc.property(moduliUpTo(64n), fc.bigInt({ min: 1n, max: 300n }), fc.nat(), (all, divisor, seed) => {
        const moduli = all.filter((m) => gcd(m, divisor) === 1n);
        fc.pre(moduli.length > 0);
        const scaler = tableScaler(divisor, { moduli });
        for (const x of operandPairs(scaler.operandLimit, seed).flat()) {
          expect(scaler.scale(x)).toMatchObject({ value: x / divisor, remainder: x % divisor });
        }
      }),
      seeded,
    );
  });

  test("refuses what its tables cannot hold", () => {
    const moduli = [23n, 25n, 27n];
    expect(() => tableScaler(10n, { moduli })).toThrow(/channel modulus 25/);
    expect(() => tableScaler(0n, { moduli })).toThrow(/positive/);
    expect(() => tableScaler(1n << 20n, { moduli })).toThrow(/too large/);
    expect(() => tableScaler(2n, { moduli: [65537n] })).toThrow(/too large/);
    expect(() => tableScaler(2n, { moduli }).scale(15525n)).toThrow(/below 15525/);
  });
});

describe("conversion", () => {
  test("both methods recover the number, with its digits and its α", () => {
    fc.assert(
      fc.property(moduliUpTo((1n << 64n) - 1n), fc.nat(), (moduli, seed) => {
        const base = createBase(moduli);
        for (const x of operandPairs(base.range, seed).flat()) {
          const residues = moduli.map((m) => x % m);
          const digits = moduli.map((m, i) => (x / product(moduli.slice(0, i))) % m);
          expect(convertByMixedRadix(residues, moduli)).toMatchObject({ value: x, digits });
          const { value, gammas, alpha } = convertByCrt(residues, moduli);
          expect([value, crtSum(gammas, base) - BigInt(alpha) * base.range]).toEqual([x, x]);
        }
      }),
      { ...seeded, numRuns: 60 },
    );
  });

  test("mixed radix takes N(N − 1) word multiplications, and the CRT N²", () => {
    const moduli = [23n, 25n, 27n, 29n, 31n];
    const residues = toResidues(578321n, moduli);
    expect(convertByMixedRadix(residues, moduli).counts.multiplications).toBe(20);
    expect(convertByCrt(residues, moduli).counts.multiplications).toBe(25);
  });

  test.each([convertByCrt, convertByMixedRadix])("%o refuses bad moduli and residues", (convert) => {
    expect(() => convert([1n, 1n], [6n, 9n])).toThrow(/pairwise coprime/);
    expect(() => convert([], [])).toThrow(InputError);
    expect(() => convert([0n], [1n])).toThrow(/from 2/);
    expect(() => convert([1n], [5n, 7n])).toThrow(/list of 2/);
    expect(() => convert([1n, 7n], [5n, 7n])).toThrow(/Residue 1 is 7/);
  });
});
