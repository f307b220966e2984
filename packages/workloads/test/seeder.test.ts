import { Random } from "@systole/rns";
import { expect, test } from "vitest";
import { CURVES } from "../src/ecmul/index.ts";
import { referenceMultiple } from "../src/ecmul/reference.ts";
import { seededFrom, stressCases, workloadOf } from "../src/index.ts";

const formula = { format: 1, name: "f.mjs", inputs: 2, operations: [["multiply", 0, 1]], outputs: [2] };
const WORK = [
  { op: "mul", bits: 100 },
  { op: "pow", bits: 70, exponentBits: 33 },
  { op: "pow", bits: 70, exponentBits: 0 },
  { op: "pow", bits: 64, exponent: 65537n },
  { op: "formula", bits: 61, formula },
  { op: "ecmul", curve: "p192" },
  { op: "ecmul", curve: "x25519" },
  { op: "pairing" },
];

test.each(WORK)("seeded cases of $op are the same from any bookmark as in turn", (work) => {
  const cases = stressCases({ ...work, count: 16, seed: 7 });
  const [all, seeder] = [[...cases], cases.seeder()];
  expect(all.map(({ id }) => id)).toEqual(all.map((_, i) => String(i + 1)));
  expect(all.every(({ m }) => m === seeder.modulus)).toBe(true);
  // In two hops, and far enough for a curve's product of factors to pass its order.
  const bookmark = structuredClone(seeder.skip(seeder.skip(seeder.start, 4), 9));
  expect([...seededFrom(seeder, 3, bookmark)]).toEqual(all.slice(13));
});

test("each seeded point is a short multiple of the last, from the generator on", () => {
  const [curve, random] = [CURVES.p192, new Random(3)];
  let point = curve.generator;
  for (const item of stressCases({ op: "ecmul", curve: "p192", count: 3, seed: 3 })) {
    point = referenceMultiple(curve, random.fullBits(24), point);
    expect([item.point, item.k]).toEqual([point, random.below(curve.n)]);
  }
});

test.each(WORK.filter(({ op }) => op !== "formula"))("a case of $op survives being packed", (work) => {
  const [item] = stressCases({ ...work, count: 1, seed: 1 });
  const { pack, unpack } = workloadOf(work.op).portable;
  expect(unpack(structuredClone(pack(item)))).toEqual({ ...item, id: "" });
});
