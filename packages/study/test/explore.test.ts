import { Parts, technologyOf } from "@systole/model/technology";
import { estimateRun, readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { expect, test } from "vitest";
import { estimateSerialMontgomery } from "../src/compare/estimates.ts";
import { explore } from "../src/explore/index.ts";
import { serialCycles } from "../src/explore/positional.ts";

const FIGURES = ["areaMm2", "stepNs", "intervalNs", "energyNj", "pins"];
const UNCLOCKED = { pipeline: "default", fold: "default", shareGamma: false, copies: 1 };
const CHAIN = { arch: "sor", topology: "chain", feedback: "ideal", schedule: "left-to-right", inFlight: 1 };
const SMALL = { bits: 64, ...CHAIN, ...UNCLOCKED };

function search(values, signal = new AbortController().signal, onProgress = undefined) {
  return explore(
    { values, nameOf: (name) => name, isPath: () => false, loadFiles: async (point) => point },
    { signal, onProgress },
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

const ROWERS = { bits: 128, arch: "bajard", width: 32, pipeline: 4, schedule: "left-to-right", inFlight: 1 };
const winner = ({ designs, best }) => designs[best];

test("where links cost something, no array wins by ideal feedback, unless that is asked for", async () => {
  const slow = { ...SMALL, bits: 128, width: 32, blockChannels: 4, linkLatency: "10ns", linkBandwidth: "1Gb/s" };
  const { designs } = await search({ ...slow, feedback: undefined });
  expect(designs.map(({ settings }) => settings.feedback).sort()).toEqual(["bus", "mesh"]);
  expect(winner(await search(slow)).stepNs).toBeLessThan(Math.min(...designs.map(({ stepNs }) => stepNs)));
});

test("two arrays do not win by a mesh, which would carry their results to each other for nothing", async () => {
  const pair = { ...SMALL, fold: "1x1", width: 32, blockChannels: 4, schedule: "right-to-left", linkLatency: "10ns" };
  const networks = async (feedback) =>
    (await search({ ...pair, feedback })).designs.map(({ settings, pins }) => [settings.feedback, pins > 0]);
  expect(await networks(undefined)).toEqual([["bus", true]]);
  expect(await networks("mesh")).toEqual([["mesh", false]]);
});

test("for throughput, the budget is filled with copies", async () => {
  const { settings, areaMm2, operationIntervalNs, exportable, copyExportable } = winner(
    await search({ ...ROWERS, goal: "throughput", maxArea: "40mm2" }),
  );
  const [all, one] = [settings, { ...settings, copies: 1 }].map((options) => chipOf(options, { op: "pow" }));
  expect([settings.copies, areaMm2]).toEqual([Math.floor(40 / one.areaMm2), all.areaMm2]);
  expect((operationIntervalNs * all.operationsPerSecond) / 1e9).toBeCloseTo(1, 0.7);
  expect([exportable, copyExportable]).toEqual([false, true]);
});

test("of designs within 5%, the smallest is named", async () => {
  const { designs, best, fastest } = await search({ ...ROWERS, bits: 512, rowers: 1, pipeline: "8..12" });
  const [least] = designs.map(({ stepNs }) => stepNs).sort((a, b) => a - b);
  const close = designs.filter(({ stepNs }) => stepNs <= 1.05 * least);
  expect(close.length).toBeGreaterThan(1);
  const smallest = Math.min(...close.map(({ areaMm2 }) => areaMm2));
  const small = close.filter(({ areaMm2 }) => areaMm2 <= 1.01 * smallest);
  expect([designs[fastest].stepNs, designs[best].stepNs]).toEqual([
    least,
    Math.min(...small.map(({ stepNs }) => stepNs)),
  ]);
  expect(designs[best].areaMm2).toBeLessThanOrEqual(1.01 * smallest);
});

test("a named design has only the flags that matter, and the counter ends where the summary does", async () => {
  const counts = [];
  const found = await search({ ...ROWERS, width: "30,31", rowers: "129,200" }, undefined, (progress) =>
    counts.push(progress),
  );
  expect(winner(found).settings).not.toHaveProperty("rowers");
  expect(counts.findLast(({ phase }) => phase === "weighing").done).toBe(found.designs.length);
  expect(found.edges).toEqual(["width"]);
  const oneBlock = await search({ ...SMALL, width: 64, blockChannels: 16, feedback: "mesh", topology: "tree" });
  expect(Object.keys(winner(oneBlock).settings).sort()).toEqual(["arch", "bits", "blockChannels", "tech", "width"]);
});

test("a private key is two powers of half the size, side by side where two copies fit", async () => {
  const half = winner(await search({ ...ROWERS, rowers: 2 }));
  const crt = async (copies) =>
    winner(
      await search({ ...ROWERS, bits: 256, rowers: 2, crt: true, maxArea: `${(copies + 0.5) * half.areaMm2}mm2` }),
    );
  expect(await crt(1)).toMatchObject({ settings: { bits: 128 }, operationNs: 2 * half.operationNs });
  expect(await crt(3)).toMatchObject({ settings: { bits: 128, copies: 2 }, operationNs: half.operationNs });
});

test("the positional rival's cycles are those on paper, and it is no worse than compare's estimate", async () => {
  // 2,050 bits are 65 digits. With a quotient 3 rows old there are 68, which 34 columns take in 2 passes.
  expect(serialCycles(2048, { width: 32, columns: 34 }, 5)).toEqual({ passes: 2, cycles: (68 + 3) * 2 + 5 + 2 });
  const { positional } = await search({ ...ROWERS, bits: 256, rowers: 1, maxArea: "6mm2" });
  const unpipelined = estimateSerialMontgomery(new Parts(technologyOf("osu018")), 256, 32);
  expect([unpipelined.areaMm2 < 6, positional.areaMm2 < 6]).toEqual([true, true]);
  expect(positional.operationNs).toBeLessThanOrEqual(1.05 * 1.5 * 256 * unpipelined.stepNs);
});

test("operations in flight that gain no latency are left out of the winner", async () => {
  const shape = { width: 18, blockChannels: 1, fold: "1x6", shareGamma: true, pipeline: 5, copies: 1 };
  const { designs, best } = await search({ ...CHAIN, ...shape, bits: 32, device: "ecp5-25f", inFlight: [4, 1] });
  expect(designs.map(({ operationNs }) => operationNs)).toEqual([designs[0].operationNs, designs[0].operationNs]);
  expect([designs[best].settings.inFlight ?? 1, designs[best].exportable]).toEqual([1, true]);
});
