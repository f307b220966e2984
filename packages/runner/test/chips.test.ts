import { summarise } from "@systole/views/terminal";
import { stressCases } from "@systole/workloads";
import { describe, expect, test } from "vitest";
import { estimateRun } from "../src/estimate.ts";
import { readSettings } from "../src/settings/settings.ts";
import { runCases } from "./support.ts";

const work = (bits, more) => ({ op: "pow", bits, count: 1, seed: 1, exponentBits: 4, ...more });
const plan = (settings, bits = 1024, more = {}) => estimateRun(readSettings(settings), work(bits, more));
const settingsOf = (flags) => Object.fromEntries([...flags.matchAll(/--(\S+) (\S+)/g)].map((match) => match.slice(1)));

// At 1024 bits the array is 17 × 17, and its four bands have 5, 4, 4 and 4 rows or columns.
// A multiplication takes 415.68 ns, a partial sum has 143 bits, and a result 128.
describe("an array on four chips, on paper", () => {
  test("cut between its rows, every sum crosses three edges, and the feedback one", () => {
    const { machine, chip } = plan({ chips: "4x1", chipLatency: "100ns" });
    expect(machine).toMatchObject({ blocks: 289, physicalBlocks: 289, chips: 4, copies: 1 });
    expect(chip).toMatchObject({ multiplyNs: 715.68, stepNs: 815.68, pins: plan({}).chip.pins });
    expect(chip.criticalPath.links["chip crossing"]).toEqual({ latencyNs: 400, serialisationNs: 0, queueingNs: 0 });
    expect(chip.verdict).toMatchObject({ limit: "chip crossings", communication: true });
    expect(chip.verdict.text).toMatch(/With --chips 1x4, which cuts between the columns: for latency 1.\d× faster/);
    expect(chip.chips.map(({ blocks, out, in: received }) => [blocks, out.pins, received.pins])).toEqual([
      [85, 17 * 143, 5 * 128],
      [68, 17 * 143, 17 * 143 + 4 * 128],
      [68, 17 * 143, 17 * 143 + 4 * 128],
      [68, 13 * 128, 17 * 143],
    ]);
  });

  test("cut between its columns, only results cross, once to each other chip", () => {
    const { chip } = plan({ chips: "1x4", chipLatency: "100ns", chipBandwidth: "128Gb/s" });
    expect(chip.multiplyNs).toBe(415.68);
    expect(chip.chips[0]).toMatchObject({ out: { bits: 5 * 3 * 128 }, in: { bits: 12 * 128 }, pinsAtRate: 2 * 128 });
    expect(chip.verdict.text).not.toMatch(/--chips 4x1/);
  });

  test("17 sums take turns on a port, and reach the next edges one after the other", () => {
    const settings = { chips: "4x1", chipBandwidth: "14.3Gb/s" };
    expect(plan(settings).chip.multiplyNs).toBeCloseTo(415.68 + 170 + 10 + 10, 6);
    // A middle chip's port in also takes 4 results, of 8.952 ns each. They fill the gaps between the sums.
    const { intervalNs, saturation } = plan({ ...settings, inFlight: 8 }).chip;
    expect(saturation).toMatchObject({ busiest: "chip1.in", busyNs: 205.808 });
    expect(intervalNs).toBeCloseTo(205.808, 0);
  });

  test("a preset sets both figures, and a flag replaces one", () => {
    const multiplyNs = (more) => plan({ chips: "2x1", chipLink: "aurora", ...more }).chip.multiplyNs;
    expect(multiplyNs({})).toBeCloseTo(415.68 + 350 + 17 * 14.3, 6);
    expect(multiplyNs({ chipLatency: "0ns" })).toBeCloseTo(415.68 + 17 * 14.3, 6);
  });
});

test("under a clock, what crosses a busy port still arrives on a cycle", () => {
  const folded = { fold: "2x4", pipeline: 6, clock: "250MHz", chips: "2x2" };
  const [free, joined] = [{}, { chipLink: "ucie" }].map((link) => plan({ ...folded, ...link }).chip);
  // A sum and then a result cross, each in one cycle of latency and one for its bits.
  expect(joined.stepCycles - free.stepCycles).toBeGreaterThanOrEqual(4);
  expect([joined.stepCycles % 1, joined.operationCycles % 1]).toEqual([0, 0]);
});

test("Rowers are cut into groups, and each word of a broadcast crosses once", () => {
  const rowers = { arch: "cox-rower", rowers: 4, chipLatency: "1us" };
  const [whole, square, line] = ["1x1", "2x2", "1x4"].map((chips) => plan({ ...rowers, chips }, 256).chip);
  expect(square.chips.map(({ blocks }) => blocks)).toEqual([2, 1, 1, 1]);
  expect(square.multiplyNs).toBe(line.multiplyNs);
  // In each of two extensions, the words go to the Cox and its k comes back.
  expect(square.criticalPath.links["chip crossing"].latencyNs).toBe(4000);
  expect(square.stepNs).toBeLessThanOrEqual(whole.stepNs + 4000);
});

test.each([
  [{ chips: "18x1" }, /17 × 17 physical blocks.*use 1x1 to 17x17/],
  [{ chips: "0x2" }, /use 1x1 to 17x17/],
  [{ chips: "2x1", topology: "row" }, /use 1x1 to 1x17/],
  [{ chips: "2x3", arch: "bajard", rowers: 5 }, /5 Rowers.*R·C from 1 to 5/],
  [{ chips: 4 }, /rows and columns, such as 2x4/],
])("%j is refused with the range that works", (settings, message) => {
  expect(() => plan(settings)).toThrow(message);
});

test("copies multiply the rate and the area, and share the ports", () => {
  const [one, three] = [1, 3].map((copies) => plan({ tech: "osu018", copies }, 128));
  expect(three.machine.copies).toBe(3);
  expect(three.chip.stepNs).toBe(one.chip.stepNs);
  expect(three.chip.energyNj).toBe(one.chip.energyNj);
  for (const field of ["operationsPerSecond", "areaMm2", "dieMm2", "registerBits"])
    expect(three.chip[field] / one.chip[field], field).toBeCloseTo(3, 4);
  expect(one.chip.intervalNs / three.chip.intervalNs).toBeCloseTo(3, 9);
  const stepNs = (copies, chipBandwidth) => plan({ chips: "3x1", copies, chipBandwidth }, 128).chip.stepNs;
  expect(stepNs(3, "3Gb/s")).toBe(stepNs(1, "1Gb/s"));
});

test("where independent copies beat a split, the verdict says by how much", () => {
  const rowers = { arch: "bajard", chipLink: "aurora" };
  const { chip } = plan({ ...rowers, rowers: 8, chips: "1x4" }, 256);
  const copies = plan({ ...rowers, rowers: 2, copies: 4 }, 256).chip;
  const advised = chip.verdict.alternatives.find((other) => other.copies === 4);
  expect(advised.speedup).toBeCloseTo(copies.operationsPerSecond / chip.operationsPerSecond, 9);
  expect(chip.verdict.text).toMatch(
    /With --rowers 2 --chips 1x1, as 4 independent copies, one on each chip: .* better/,
  );
});

describe("a reticle", () => {
  test.each([
    [{ tech: "osu018" }, 1024, 2],
    [{ tech: "osu018", arch: "bajard", copies: 40 }, 512, 2],
  ])("%j at %i bits is too large, and whatever it names fits", (settings, bits, remedies) => {
    const { chip } = plan(settings, bits);
    expect(chip.fitsDie).toBe(false);
    const named = [...chip.dieRemark.matchAll(/with (--[^(]+) \(.*?([\d.]+) mm²\)/g)];
    expect(named).toHaveLength(remedies);
    for (const [, flags, mm2] of named) {
      const other = plan({ ...settings, ...settingsOf(flags) }, bits).chip;
      const dies = (other.chips ?? [other]).map(({ dieMm2 }) => dieMm2);
      expect([other.fitsDie, other.dieRemark]).toEqual([true, undefined]);
      expect(Math.max(...dies)).toBeCloseTo(Number(mm2), 0);
      expect(dies.reduce((a, b) => a + b) / other.dieMm2).toBeCloseTo(1, 4);
    }
  });

  test("even the short summary of a run says so", async () => {
    const record = await runCases({ tech: "osu018", copies: 100 }, [...stressCases(work(128))]);
    expect(summarise(record, { columns: 1000, verbose: false })).toMatch(/cannot be made.*reticle \(858 mm²\)/);
    expect(plan({}).chip.fitsDie).toBeUndefined();
  });
});
