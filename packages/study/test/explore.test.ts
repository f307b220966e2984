import { estimateRun, readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { expect, test } from "vitest";
import { explore } from "../src/explore/index.ts";

const FIGURES = ["areaMm2", "stepNs", "intervalNs", "energyNj", "pins"];
const UNCLOCKED = { pipeline: "default", fold: "default", shareGamma: false, copies: 1 };
const CHAIN = { arch: "sor", topology: "chain", feedback: "ideal", schedule: "left-to-right", inFlight: 1 };
const SMALL = { bits: 64, ...CHAIN, ...UNCLOCKED };

function search(values, signal = new AbortController().signal) {
  return explore(
    { values, nameOf: (name) => name, isPath: () => false, loadFiles: async (point) => point },
    { signal },
  );
}

function chipOf(options, work = { op: "mul" }) {
  const settings = readSettings(options);
  return estimateRun(settings, readStress({ count: 1, ...work }, settings)).chip;
}

const figuresOf = (design) => FIGURES.map((key) => design[key]);
const grid = (axes) =>
  Object.entries(axes).reduce(
    (all, [name, list]) => all.flatMap((some) => list.map((v) => ({ ...some, [name]: v }))),
    [{}],
  );

test("on a small space, the front and the best are those of brute force", async () => {
  const common = { width: [24, 32], inFlight: [1, 3] };
  const array = { blockChannels: [2, 4], topology: ["tree", "row"], feedback: ["ideal", "bus"] };
  const rowers = { rowers: [1, 3] };
  const all = [
    ...grid({ arch: ["sor"], ...common, ...array }),
    ...grid({ arch: ["cox-rower", "bajard"], ...common, ...rowers }),
  ].map((options) => figuresOf(chipOf({ bits: 64, tech: "osu018", ...options })));
  const beats = (a, b) => a.every((x, i) => x <= b[i]) && a.some((x, i) => x < b[i]);
  const front = all.filter((design) => !all.some((other) => beats(other, design)));

  const space = { bits: 64, ...UNCLOCKED, schedule: "left-to-right", ...common, ...array, ...rowers };
  const { designs, best, fastest, nearest } = await search({
    ...space,
    goal: "throughput",
    maxArea: "12mm2",
    maxPins: 200,
  });
  const set = (list) => new Set(list.map(String));
  expect(set(designs.map(figuresOf))).toEqual(set(all));
  expect(set(designs.filter(({ onFront }) => onFront).map(figuresOf))).toEqual(set(front));
  expect(front.length).toBeLessThan(all.length);
  const affordable = all.filter(([area, , , , pins]) => area <= 12 && pins <= 200);
  expect(affordable.length).toBeLessThan(all.length);
  expect([designs[fastest].intervalNs, nearest]).toEqual([Math.min(...affordable.map((design) => design[2])), null]);
  for (const design of designs) expect([design.checked > 0, design.wrong]).toEqual([design.onFront, 0]);
  expect(figuresOf(chipOf(designs[best].settings))).toEqual(figuresOf(designs[best]));
});

test("a budget that nothing meets names the nearest design", async () => {
  const { designs, best, nearest } = await search({ ...SMALL, width: "16,32", blockChannels: 4, maxArea: "10000um2" });
  expect([best, designs[nearest].areaMm2]).toEqual([null, Math.min(...designs.map(({ areaMm2 }) => areaMm2))]);
});

test("an exponentiation's time is that of a full-size exponent, and it decides which schedule wins", async () => {
  const shape = { bits: 512, width: 64, blockChannels: 16, schedule: undefined, maxArea: "9000mm2" };
  const { designs, best, bestExponentiation } = await search({ ...SMALL, ...shape });
  expect(designs).toHaveLength(3);
  for (const { settings, exponentiationNs } of designs)
    expect(exponentiationNs / chipOf(settings, { op: "pow" }).operationNs).toBeCloseTo(1, 1);
  expect([best, bestExponentiation].map((i) => designs[i].settings.schedule)).toEqual([
    "right-to-left",
    "right-to-left",
  ]);
});

test.each([
  [{ bits: "64,128" }, /bits takes one value/],
  [{ bits: 64, device: "ecp5-25f", maxArea: "4mm2" }, /device is a budget of its own/],
  [{ bits: 64, crt: true, op: "mul" }, /crt is for RSA's powers/],
  [{ bits: 64, maxArea: "400" }, /maxArea cannot be "400"; give a positive area with its unit/],
  [{ ...SMALL, bits: 2048, width: 8, blockChannels: 16 }, /no design to weigh. The design is unproven/],
])("%j is refused", (values, message) => expect(search(values)).rejects.toThrow(message));

test("a signal ends a search", () =>
  expect(search({ bits: 2048 }, AbortSignal.timeout(1))).rejects.toMatchObject({ name: "TimeoutError" }));
