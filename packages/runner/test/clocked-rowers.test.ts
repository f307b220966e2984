import { planMachine } from "@systole/machines";
import { quickFigures } from "@systole/model";
import { modPow } from "@systole/rns";
import { stressCases } from "@systole/workloads";
import { expect, test } from "vitest";
import { runCases } from "./support.ts";

const stepCycles = (settings, inFlight = 1) =>
  quickFigures(planMachine({ clock: "1GHz", ...settings }).netlist(), { inFlight }).stepNs;

// At 1024 bits n is 33. With 6 stages a result can be read 7 cycles after its operands, and is on the bus after 9.
test.each([
  // Product 7, ξ 9, 35 terms and a drain of 8, 34 terms, and w with its drain of 6.
  [{ arch: "cox-rower", pipeline: 6 }, 7 + 9 + 43 + 34 + 6],
  // Bajard's first extension has one term less, and his second one more.
  [{ arch: "bajard", pipeline: 6 }, 7 + 9 + 42 + 35 + 6],
  // With three channels each, 22 words cross the bus before the last ξ is wanted, so the first extension needs no drain.
  [{ arch: "cox-rower", pipeline: 6, rowers: 11 }, 7 + 9 + 3 * 35 + 3 * 34 + 4],
  [{ arch: "cox-rower", pipeline: 1 }, 2 + 4 + 38 + 34 + 1],
])("a step of %j takes the cycles worked out on paper", (settings, cycles) => {
  expect(stepCycles({ bits: 1024, ...settings })).toBe(cycles);
});

test("operations in flight fill the drains, until the Rowers issue in every cycle", () => {
  expect(stepCycles({ arch: "cox-rower", bits: 1024, pipeline: 6 }, 10)).toBe(10 * (2 + 1 + 35 + 34 + 1));
});

test("a link's latency is whole cycles for each Rower's turn on the bus", () => {
  const settings = { arch: "cox-rower", bits: 1024, pipeline: 6 };
  // 1.2 ns is 2 cycles. The last of 33 words then comes after 66 cycles, the Cox adds it, and k takes 2 more.
  expect(stepCycles({ ...settings, linkLatency: "1.2ns" })).toBe(7 + 9 + (66 + 1 + 2 + 8) + (66 + 1 + 2 + 5));
});

test("--clock replaces a technology's clock, with a note if that is too fast", () => {
  const { pipeline, notes } = planMachine({
    arch: "bajard",
    bits: 64,
    tech: "osu018",
    pipeline: 6,
    clock: "1GHz",
  }).description;
  expect([pipeline.cyclePs, notes]).toEqual([1000, [expect.stringContaining("--clock is faster than")]]);
});

test("a product adds the conversions worked out on paper", async () => {
  const cases = [...stressCases({ op: "mul", bits: 1024, count: 1, seed: 1 })];
  const { chip } = await runCases({ arch: "cox-rower", pipeline: 6, clock: "250MHz" }, cases);
  const fromDigits = 2 * 33 + 5;
  const toDigits = 1 + 9 + (36 + 8) + 3 * (33 + 4);
  const correction = 9 + 2 * (33 + 4);
  const cycles = 2 * fromDigits + 2 * 99 + toDigits + correction + 14;
  expect(chip).toMatchObject({ clockMhz: 250, stepCycles: 99, operationCycles: cycles, operationNs: 4 * cycles });
});

test("a step's own instructions wait only for the results that they need", () => {
  const loaded = planMachine({ arch: "cox-rower", bits: 64, pipeline: 7 }).load(2n ** 61n - 1n);
  const passes = (local) => {
    const bodies = [{ phase: 0, local, reductions: [{ a: 2, b: null, to: 2 }] }];
    const program = { registers: 4, bodies, schedule: [0], control: new Uint8Array(), outputs: [2] };
    const job = { program, lanes: 1, inputs: [[1n], [2n]], laneSteps: [1], multiplications: 1 };
    return local.length + loaded.wrap(job).program.bodies[0].stalls;
  };
  const times = (to, a, b) => ({ op: "multiply", to, a, b });
  // A pass is 2 cycles, and a result takes 8.
  expect(passes([times(2, 0, 1), times(2, 2, 2), times(2, 2, 2)])).toBe(12);
  // The second pair reuses register 3, and still starts 2 cycles behind the first, not 10.
  expect(passes([times(3, 0, 1), times(2, 3, 3), times(3, 1, 1), times(3, 3, 3)])).toBe(9);
  // A sum takes two passes, so its last channel is 2 cycles later than a product's.
  expect(passes([{ op: "add", to: 2, a: 0, b: 1 }])).toBe(5);
});

test("in a technology, stages buy a faster clock with area and cycles", () => {
  const [one, six] = [1, 6].map((pipeline) => planMachine({ arch: "cox-rower", bits: 256, tech: "osu018", pipeline }));
  expect(one.description.pipeline.cyclePs / six.description.pipeline.cyclePs).toBeGreaterThan(2.5);
  expect(six.placed().cost.areaMm2).toBeGreaterThan(one.placed().cost.areaMm2);
  // The bus is within the clock, so the wires add no cycles: n is 9.
  expect(quickFigures(six.netlist()).stepNs * 1000).toBeCloseTo(
    (7 + 9 + 19 + 10 + 6) * six.description.pipeline.cyclePs,
  );
});

test.each(["cox-rower", "bajard"])("a clocked %s is right, and takes the same time on any hosts", async (arch) => {
  const cases = [...stressCases({ op: "pow", bits: 100, count: 3, exponentBits: 12, seed: 2 })];
  const settings = { arch, pipeline: 5, rowers: 3, schedule: "right-to-left", inFlight: 2, linkLatency: "10ns" };
  const [alone, spread] = await Promise.all([1, "per-block"].map((hosts) => runCases({ ...settings, hosts }, cases)));
  expect(spread.results.map(({ value }) => value)).toEqual(cases.map(({ a, b, m }) => modPow(a, b, m)));
  expect(spread.chip.operationCycles).toBe(alone.chip.operationCycles);
});
