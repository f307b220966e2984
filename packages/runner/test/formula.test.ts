import { hex, mod, Random } from "@systole/rns";
import { readStress, stressCases } from "@systole/workloads";
import { traceFormula } from "@systole/workloads/formula";
import { expect, test } from "vitest";
import * as fp2 from "../../../examples/fp2-product.mjs";
import * as poseidon from "../../../examples/poseidon-round.mjs";
import * as squarings from "../../../examples/squarings.mjs";
import { runCases } from "./support.ts";

const integers = (m) => ({
  add: (a, b) => mod(a + b, m),
  subtract: (a, b) => mod(a - b, m),
  multiply: (a, b) => mod(a * b, m),
  negate: (a) => mod(-a, m),
  constant: (a) => mod(a, m),
});

/** Runs a module, and holds its answers to the module's own function on BigInt. */
async function run(module, work, machine = {}) {
  const formula = traceFormula(module, "f.mjs");
  const cases = [...stressCases(readStress({ op: "formula", formula, count: 3, ...work }, { bits: work.bits }))];
  const record = await runCases(machine, cases);
  expect(record.results.map(({ value }) => value)).toEqual(
    cases.map(({ m, inputs }) => module.default(integers(m), inputs)),
  );
  expect([record.wrong, record.machine.proven]).toEqual([0, true]);
  return record;
}

function randomModule(random) {
  const ops = ["add", "subtract", "multiply", "multiply", "negate", "constant"];
  const constants = [0n, 1n, -1n, 3n, -16n, 17n, random.bits(200), -random.bits(90)];
  const lines = Array.from({ length: 5 + random.index(80) }, () => [
    ops[random.index(6)],
    random.index(8),
    random.index(100),
  ]);
  const outputs = 1 + random.index(5);
  const body = (f, inputs) => {
    const values = [...inputs];
    for (const [op, i, j] of lines) {
      values.push(
        op === "constant"
          ? f.constant(constants[i])
          : f[op](values.at(-1 - (i % values.length)), values[j % values.length]),
      );
    }
    return values.slice(-outputs);
  };
  return { inputs: 1 + random.index(4), default: body };
}

test.each([
  {},
  { topology: "tree", feedback: "bus", width: 16 },
  { topology: "row", width: 48 },
  { arch: "cox-rower" },
  { arch: "bajard", rowers: 2 },
  { preset: "yao-254" },
])("seeded random formulas give BigInt's answers on %j", async (machine) => {
  const random = new Random(JSON.stringify(machine));
  const moduli = machine.preset
    ? [2n ** 127n - 1n, 1n]
    : [1n, 2n, 31n, 2n ** 64n, random.fullBits(100), random.fullBits(70) | 1n];
  for (const [i, m] of moduli.entries()) await run(randomModule(random), { mod: hex(m), lazy: i % 3 !== 1 }, machine);
});

test("the record gives the cost with and without laziness, as on paper and as a second run finds it", async () => {
  const [lazy, eager] = [await run(fp2, { bits: 256 }), await run(fp2, { bits: 256, lazy: false })];
  // 4 inputs in and 2 outputs out, and between them 2 sums or 4 products. Each crosses 3,420 bits of links.
  expect(lazy.formula.withLaziness).toMatchObject({ multiplications: 4, reductions: 8, steps: 3, bitsMoved: 8 * 3420 });
  expect(lazy.formula.withoutLaziness).toMatchObject({
    multiplications: 4,
    reductions: 10,
    steps: 3,
    bitsMoved: 10 * 3420,
  });
  expect(lazy.formula).toMatchObject({ name: "f.mjs", ...eager.formula.withLaziness });
  expect(eager.formula).toMatchObject(lazy.formula.withoutLaziness);
});

test("the other examples take the reductions that they have on paper", async () => {
  const reductions = ({ formula }) => [formula.withLaziness.reductions, formula.withoutLaziness.reductions];
  expect(reductions(await run(squarings, { bits: 64 }))).toEqual([1 + 64 + 1, 1 + 64 + 1]);
  expect(reductions(await run(poseidon, { bits: 255 }, { arch: "cox-rower" }))).toEqual([3 + 9 + 3 + 3, 3 + 9 + 9 + 3]);
});

test("sums that grow without bound, or run very wide, still fit a small machine", async () => {
  const doubling = (f, [x]) => [Array.from({ length: 2000 }).reduce((sum) => f.add(sum, sum), x)];
  const wide = (f, [x]) => [
    Array.from({ length: 700 }, (_, i) => f.multiply(f.multiply(x, f.constant(BigInt(i))), x)).reduce(f.subtract),
  ];
  const deep = (f, [x, y]) => [
    Array.from({ length: 20_000 }).reduce(
      (sum, _, i) => (i % 4 < 2 ? f.add(sum, y) : f.subtract(sum, y)),
      f.multiply(x, x),
    ),
  ];
  for (const [inputs, body] of [
    [1, doubling],
    [1, wide],
    [2, deep],
  ]) {
    expect((await run({ inputs, default: body }, { bits: 64 })).machine.channels).toBe(8);
  }
});

test("a machine with little range gets shorter sums", async () => {
  const inner = (f, xs) => [xs.map((x) => f.multiply(x, x)).reduce(f.add)];
  const work = { mod: hex(2n ** 254n - 245n) };
  const [roomy, tight] = [
    await run({ inputs: 256, default: inner }, work),
    await run({ inputs: 256, default: inner }, work, { preset: "yao-254" }),
  ];
  // 256 products are one sum; or 64, and then the last sum and 63 more at a time.
  expect([roomy, tight].map(({ formula }) => formula.reductions - 257)).toEqual([1, 5]);
});

test.each([
  [{ format: 2 }, /not a formula of format 1/],
  [{ inputs: 1e9 }, /0 to 256 inputs/],
  [{ operations: [["add", 0, 4]] }, /operations\[0\]/],
  [{ operations: [["constructor", 0, 0]] }, /operations\[0\]/],
  [{ operations: [["constant", "1;x"]] }, /operations\[0\]/],
  [{ operations: [["constant", `0x${"f".repeat(5000)}`]] }, /too long/],
  [{ operations: new Array(50_001).fill(["negate", 0]) }, /at most 50000 operations/],
  [{ outputs: [] }, /1 to 256 outputs/],
  [{ outputs: [99] }, /output that is no value/],
])("a stored formula with damage %# is refused", (damage, message) => {
  const formula = { ...traceFormula(fp2, "f.mjs"), ...damage };
  expect(() => readStress({ op: "formula", formula }, { bits: 64 })).toThrow(message);
});

let calls = 0n;
test.each([
  [(f, [a]) => f.add(a, a), /returns a single value/],
  [async (_, [a]) => [a], /returns a promise/],
  [() => [], /returns an empty list/],
  [() => [5n], /returns a bigint.*f\.constant/],
  [(_, [a, b]) => [b ?? undefined, a], /returns undefined/],
  [(f, [a]) => [f.add(a, 1n)], /passes f\.add a bigint/],
  [(f, [a]) => [f.add(a, a, a)], /more than two values/],
  [(f) => [f.constant(0.5)], /passes f\.constant a number/],
  [(_, [a]) => [a * a], /uses a value as a number/],
  [(f) => [f.constant(calls++)], /something else when it is called again/],
  [(f, [a]) => [f.power(a, a)], /passes f\.power a single value as the exponent/],
  [({ sqrt }, [a]) => [sqrt(a)], /uses f\.sqrt, which does not exist. f has add, subtract, multiply/],
  [(_, [a]) => new Array(257).fill(a), /limit of 256 outputs/],
  [
    (f, [a]) => {
      for (;;) f.negate(a);
    },
    /limit of 50,000 operations/,
  ],
])("faulty function %# is refused", (body, message) => {
  expect(() => traceFormula({ inputs: 1, default: body }, "f.mjs")).toThrow(message);
});

test.each([
  (f, [a, b]) => [a === b ? f.add(a, a) : f.subtract(a, b)],
  (f, [a, b, c]) => [a === c && a !== b ? a : f.add(a, b)],
  (f, [a, b]) => [b ? f.multiply(a, b) : a],
  (f, [a, b, c]) => [f.add(f.square(a), b) === c ? a : b],
  (_, [a, b]) => [a === 5n ? a : b],
  (f, inputs) => [[...new Set(inputs)].reduce(f.add)],
])("a function that branches on its values is refused (%#)", (body) => {
  expect(() => traceFormula({ inputs: 3, default: body }, "f.mjs")).toThrow(/branches on its values: on \d/);
});

const powers = {
  inputs: 2,
  default: (f, [a, b]) => [
    f.square(a),
    f.power(a, 13n),
    f.power(a, 0),
    f.power(a, -2n),
    f.inverse(a),
    f.inverse(f.subtract(b, b)),
  ],
};

test.each([{ mod: "0x65" }, { mod: "0x2" }, { bits: 64 }])(
  "squares, powers and inverses are right for %j",
  async (work) => {
    const formula = traceFormula(powers, "f.mjs");
    const cases = [...stressCases(readStress({ formula, count: 6, ...work }, { bits: work.bits }))];
    const { results, wrong } = await runCases({ arch: work.bits ? "bajard" : "sor" }, cases);
    for (const [i, { m, inputs }] of cases.entries()) {
      const [[a], [square, power, one, inverseSquare, inverse, ofZero]] = [inputs, results[i].value];
      expect([square, power, one, ofZero]).toEqual([a ** 2n % m, a ** 13n % m, 1n, 0n]);
      expect(a ? [(inverseSquare * a * a) % m, (inverse * a) % m] : [inverseSquare, inverse]).toEqual(
        a ? [1n, 1n] : [0n, 0n],
      );
    }
    expect(wrong).toBe(0);
  },
);

test("an inverse needs a prime", async () => {
  const stress = readStress({ op: "formula", formula: traceFormula(powers, "f.mjs"), mod: 561 }, {});
  await expect(runCases({}, [...stressCases(stress)])).rejects.toThrow(/f\.inverse, which needs a prime modulus/);
});
