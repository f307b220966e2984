import { getDiffieHellman } from "node:crypto";
import { modPow, Random } from "@systole/rns";
import { expect, test } from "vitest";
import { ANY_POWER, opensslPow, referenceValue } from "../src/index.ts";

const random = new Random("reference");
const odd = (bits) => random.fullBits(bits) | 1n;

test.each([
  [192, 24],
  [511, 600],
  [512, 512],
  [960, 48],
  [1024, 1100],
  [3072, 800],
  [3073, 70],
  [9998, 30],
])("OpenSSL takes a modulus of %i bits with an exponent of %i, and agrees with BigInt", (bits, exponentBits) => {
  const m = odd(bits);
  for (const last of [0n, 1n]) {
    const [a, b] = [random.below(m), 2n * random.fullBits(exponentBits - 1) + last];
    expect(opensslPow(a, b, m)).toBe(modPow(a, b, m));
  }
});

test("so it does with a prime modulus, which it would otherwise test at length", () => {
  const m = BigInt(`0x${getDiffieHellman("modp16").getPrime("hex")}`);
  expect(opensslPow(5n, 2n ** 40n + 1n, m)).toBe(modPow(5n, 2n ** 40n + 1n, m));
});

test("what OpenSSL refuses is still answered", () => {
  for (const m of [odd(200), odd(600), 3n ** 400n, odd(600) + 1n, odd(9999)]) {
    for (const a of [0n, 1n, 3n, m - 1n, m, m + 1n, -2n]) {
      for (const b of [0n, 1n, 2n ** 25n, 2n ** 25n + 1n])
        expect(referenceValue({ ...ANY_POWER, a, b, m })).toBe(modPow(a, b, m));
    }
  }
});
