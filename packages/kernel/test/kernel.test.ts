import { Random } from "@systole/rns";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Arena, createKernel, Planes, planeBytes, Scope } from "../src/index.ts";
import { SMALLEST_FOLDED_MODULUS } from "../src/simd-kernel.ts";

const arena = new Arena();
const TOP = 2n ** 32n;

// Runs one operation on planes given as [plane][lane] and returns the planes it wrote.
function run(wordBytes, moduli, operands, outputs, operation) {
  const scope = new Scope(arena);
  const kernel = createKernel(scope, wordBytes);
  const lanes = operands[0][0].length;
  const stride = planeBytes(lanes, wordBytes);
  const addresses = operands.map((planes) => {
    const words = new Planes(new Uint8Array(planes.length * stride), stride, wordBytes);
    for (const [i, plane] of planes.entries()) for (const [lane, word] of plane.entries()) words.set(i, lane, word);
    return scope.store(words.bytes);
  });
  const to = scope.allocate(outputs * stride);
  operation(kernel, kernel.channels(BigUint64Array.from(moduli)), to, addresses, stride);
  const result = new Planes(arena.read(to, outputs * stride), stride, wordBytes);
  scope.dispose();
  return Array.from({ length: outputs }, (_, j) => Array.from({ length: lanes }, (_, lane) => result.get(j, lane)));
}

const edgeOrRandom = (random, m) => {
  const edges = [0n, 1n, m - 1n, m - 2n, m / 2n, m / 2n + 1n, 0x7fff7fffn, 0x80008000n, 0xffffn, 0xffff0000n];
  return (random.index(3) ? edges[random.index(edges.length)] : random.below(m)) % m;
};
const planes = (random, limits, lanes) =>
  limits.map((m) => Array.from({ length: lanes }, () => edgeOrRandom(random, m)));
const perWord = (like, value) => like.map((plane, j) => plane.map((_, lane) => value(j, lane)));

const between = (min, max) => fc.oneof(fc.constantFrom(min, max), fc.bigInt({ min, max }));
const kinds = [
  ["moduli just below 2^32", between(SMALLEST_FOLDED_MODULUS, TOP - 1n), [4, 8]],
  ["moduli far below 2^32", fc.oneof(between(2n, 300n), between(2n, SMALLEST_FOLDED_MODULUS - 1n)), [4, 8]],
  ["moduli of up to 64 bits", between(TOP, 2n ** 64n - 1n), [8]],
];

describe.each(kinds)("%s", (_name, modulus, wordSizes) => {
  const check = (property) =>
    fc.assert(
      fc.property(
        fc.array(modulus, { minLength: 1, maxLength: 5 }),
        fc.integer({ min: 1, max: 21 }),
        fc.nat(),
        (moduli, lanes, seed) => {
          const { operands, expected, operation } = property(moduli, lanes, new Random(seed));
          for (const size of wordSizes)
            expect(run(size, moduli, operands, expected.length, operation)).toEqual(expected);
        },
      ),
      { seed: 1, numRuns: 120 },
    );

  test.each([
    ["multiply", (a, b, m) => (a * b) % m],
    ["add", (a, b, m) => (a + b) % m],
    ["subtract", (a, b, m) => (a + m - b) % m],
  ])("%s", (name, reference) =>
    check((moduli, lanes, random) => {
      const [a, b] = [planes(random, moduli, lanes), planes(random, moduli, lanes)];
      return {
        operands: [a, b],
        expected: perWord(a, (j, lane) => reference(a[j][lane], b[j][lane], moduli[j])),
        operation: (kernel, channels, to, [x, y], stride) => kernel[name](to, x, y, channels, stride),
      };
    }),
  );

  test("scale", () =>
    check((moduli, lanes, random) => {
      const a = planes(random, moduli, lanes);
      const factors = BigUint64Array.from(moduli, (m) => edgeOrRandom(random, m));
      return {
        operands: [a],
        expected: perWord(a, (j, lane) => (a[j][lane] * factors[j]) % moduli[j]),
        operation: (kernel, channels, to, [x], stride) =>
          kernel.scale(to, x, kernel.factors(factors, channels), stride),
      };
    }));

  test("accumulate, from any words and with or without an addend", () =>
    check((moduli, lanes, random) => {
      const inputs = random.index(30) ? 1 + random.index(17) : 300;
      const gamma = planes(random, Array(inputs).fill(TOP), lanes);
      const z = planes(random, moduli, lanes);
      const withAddend = random.index(4) > 0;
      const rows = gamma.map(() => moduli.map((m) => edgeOrRandom(random, m)));
      const sum = (j, lane) => gamma.reduce((s, g, i) => s + g[lane] * rows[i][j], withAddend ? z[j][lane] : 0n);
      return {
        operands: [gamma, z],
        expected: perWord(z, (j, lane) => sum(j, lane) % moduli[j]),
        operation: (kernel, channels, to, [from, addend], stride) =>
          kernel.accumulate(
            to,
            withAddend ? addend : 0,
            from,
            kernel.matrix(BigUint64Array.from(rows.flat()), channels),
            stride,
          ),
      };
    }));

  test("the α sum and the correction, which stays inside its table", () =>
    check((moduli, lanes, random) => {
      const gamma = planes(random, [TOP, TOP, TOP], lanes);
      const z = planes(random, moduli, lanes);
      const rows = [0, 1, 2].map(() => moduli.map((m) => edgeOrRandom(random, m)));
      const alpha = (lane) => Number(gamma.reduce((s, g) => s + (g[lane] >> 24n), 200n) >> 8n);
      return {
        operands: [gamma, z],
        expected: perWord(z, (j, lane) => (z[j][lane] + rows[Math.min(2, alpha(lane))][j]) % moduli[j]),
        operation: (kernel, channels, to, [from, sums], stride) => {
          const index = kernel.scope.allocate(stride);
          kernel.sumShifted(index, 0, from, 1, 24, stride);
          kernel.sumShifted(index, index, from + stride, 2, 24, stride);
          kernel.addLookup(to, sums, index, 200n, 8, kernel.lookup(BigUint64Array.from(rows.flat()), channels), stride);
        },
      };
    }));
});

test.each([SMALLEST_FOLDED_MODULUS, TOP - 1n])("folding mod %s is exact at the largest carries", (m) => {
  const words = [0n, TOP - 1n, 0xffffn, 0xffff0000n];
  const gamma = Array(4).fill(words);
  // Near m/2 a centred constant is at its largest; the low bits push its 2^16 multiple there too.
  for (const k of [m / 2n, m / 2n + 1n, 0x7fff7fffn, 0x7fff8000n, 0x80008000n, m - 1n]) {
    // The last two addends put the second lane's result on an edge of [0, m).
    for (const z of [0n, m - 1n, m - ((4n * (TOP - 1n) * k) % m), m - 1n - ((4n * (TOP - 1n) * k) % m)]) {
      const result = run(4, [m], [gamma, [words.map(() => z)]], 1, (kernel, channels, to, [from, addend], stride) =>
        kernel.accumulate(to, addend, from, kernel.matrix(BigUint64Array.of(k, k, k, k), channels), stride),
      );
      expect(result[0]).toEqual(words.map((g) => (z + 4n * g * k) % m));
    }
  }
});

test("the arena reuses freed blocks and keeps its contents as it grows", () => {
  const own = new Arena();
  const first = own.allocate(1000);
  own.bytes.fill(7, first, first + 1000);
  const large = own.allocate(5_000_000);
  expect(large).toBeGreaterThanOrEqual(first + 1000);
  expect(own.read(first, 1000).every((byte) => byte === 7)).toBe(true);
  own.free(large, 5_000_000);
  expect(own.allocate(4_999_000)).toBe(large);
  expect(() => own.allocate(2 ** 31 - 1)).toThrow(/--lanes/);
});
