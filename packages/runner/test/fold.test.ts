import { planMachine } from "@systole/machines";
import { quickFigures } from "@systole/model";
import { Random } from "@systole/rns";
import { SCHEDULES, stressCases } from "@systole/workloads";
import { describe, expect, test } from "vitest";
import { runCases } from "./support.ts";

const stress = (bits, more = {}) => [...stressCases({ op: "mul", bits, count: 1, seed: 1, ...more })];

// A 4 × 4 array. A partial sum has 32 + 5 + 3 bits.
const FOUR = { width: 16, blockChannels: 2, channels: 8, alphaBits: 5 };

/** One multiplication's figures. `operationNs` is read off the frames. */
async function chipOf(settings) {
  const { chip, wrong } = await runCases({ ...FOUR, ...settings }, stress(32));
  expect(wrong).toBe(0);
  return chip;
}

describe("a self-timed fold, on paper", () => {
  // A group's γ takes 20 ns, a beat of terms 10, an addition 10 and the correction 5.
  const timing = { d1: "40ns", dz: "10ns", dk: "15ns" };

  test.each([
    [{ fold: "4x4" }, 30 + 4 * 10 + 5],
    [{ fold: "2x2" }, 2 * 20 + 4 * 10 + 2 * 10 + 5],
    [{ fold: "1x1" }, 4 * 20 + 16 * 10 + 10 + 5],
    // Bands of 2, 1 and 1 rows: the short ones idle.
    [{ fold: "3x1" }, 2 * 20 + 8 * 10 + 3 * 10 + 5],
    // The bottom adder needs 15 ns a pass, and the passes come every 10.
    [{ fold: "4x1" }, 20 + 10 + 3 * 10 + 4 * 15],
    // The root adds twice and corrects in each of two passes.
    [{ fold: "4x2", topology: "tree" }, 20 + 10 + 10 + 2 * 25],
    [{ fold: "2x2", topology: "row" }, 2 * 20 + 4 * 10 + 10 + 5],
    // Two sums of 40 bits queue for one link, from when the first is ready.
    [{ fold: "2x2", columnLatency: "3ns", columnBandwidth: "1Gb/s" }, 2 * 20 + 2 * 10 + 10 + 2 * 40 + 3 + 15],
    // γ crosses one link, and Z three.
    [{ shareGamma: true, linkLatency: "3ns" }, 30 + 4 * 3 + 4 * 10 + 5],
  ])("%j multiplies in %i ns", async (settings, ns) => {
    const chip = await chipOf({ timing, ...settings });
    expect([chip.multiplyNs, chip.operationNs]).toEqual([ns, ns]);
  });

  test("17x17 is Kong's 1024-bit array", () => {
    expect(quickFigures(planMachine({ bits: 1024, fold: "17x17" }).netlist()).multiplyNs).toBe(415.68);
  });
});

describe("a clocked array, on paper", () => {
  // With N stages: 2N + 4 cycles for γ, the beats, N − 1 to drain, the additions, and 2 for the correction.
  test.each([
    [{ pipeline: 3 }, 10 + 1 + 2 + 4 + 2],
    [{ pipeline: 3, topology: "tree" }, 10 + 1 + 2 + 3 + 2],
    [{ pipeline: 3, fold: "2x2" }, 10 + 4 + 2 + 2 + 2],
    [{ pipeline: 6, fold: "3x1" }, 16 + 8 + 5 + 3 + 2],
    // One stage is too short to hide the correction's table.
    [{ pipeline: 1, fold: "2x2" }, 6 + 4 + 0 + 2 + 2 + 2],
    // Four groups cross the bus, and take 2 more cycles through a memory.
    [{ pipeline: 3, fold: "2x2", topology: "row" }, 10 + 4 + 2 + 4 + 2 + 1 + 2],
    // 11 ns round up to 3 cycles.
    [{ pipeline: 3, fold: "2x2", columnLatency: "11ns" }, 20 + 3],
  ])("%j takes %i cycles", async (settings, cycles) => {
    const chip = await chipOf({ clock: "200MHz", ...settings });
    expect(chip).toMatchObject({ clockMhz: 200, stepCycles: cycles, operationCycles: cycles, operationNs: 5 * cycles });
  });

  test("operations in flight fill the drains, until every beat is taken", async () => {
    expect((await chipOf({ pipeline: 3, inFlight: 4 })).stepCycles).toBe(19);
    expect((await chipOf({ pipeline: 3, fold: "1x1" })).stepCycles).toBe(31);
    expect((await chipOf({ pipeline: 3, fold: "1x1", inFlight: 4 })).stepCycles).toBe(4 * 16);
  });

  test("in a technology, stages speed the clock up, cost area, and save the energy of glitches", () => {
    const plan = (more) => planMachine({ bits: 256, fold: "2x2", tech: "osu018", ...more });
    const [one, six] = [plan({ pipeline: 1 }), plan({ pipeline: 6 })];
    expect(one.description.pipeline.cyclePs).toBeGreaterThan(3 * six.description.pipeline.cyclePs);
    expect(six.placed().cost.areaMm2).toBeGreaterThan(one.placed().cost.areaMm2);
    expect(six.placed().cost.energyNj).toBeLessThan(one.placed().cost.energyNj);
    const hurried = plan({ pipeline: 1, clock: "500MHz" }).description;
    expect(hurried.pipeline.cyclePs).toBe(2000);
    expect(hurried.notes.join()).toMatch(/--clock is faster than the [\d.]+ MHz/);
  });
});

test("a fold reports its beats, idle slots and memory, and what each block plays", async () => {
  const { machine, chip } = await runCases({ ...FOUR, fold: "3x2" }, stress(32));
  // The foot of a column has 2 inverses, 2 × 4 terms and 9 × 4 corrections.
  const expected = { blocks: 16, physicalBlocks: 6, beats: 4, idleSlots: 6 * 4 - 16, blockMemoryBits: 46 * 16 };
  expect(machine).toMatchObject(expected);
  expect(chip.blocks.map(({ plays }) => `${plays.rows}/${plays.columns}`)).toEqual(
    ["0,1", "2", "3"].flatMap((rows) => [`${rows}/0,1`, `${rows}/2,3`]),
  );
});

test("a shared γ unit makes each γ once", async () => {
  // 8 × 8 terms, and two multiplications for each γ.
  expect((await chipOf({})).channelMultiplications).toBe(64 + 4 * 16);
  expect((await chipOf({ shareGamma: true })).channelMultiplications).toBe(64 + 16);
  expect((await chipOf({ fold: "1x2" })).channelMultiplications).toBe(64 + 2 * 16);
});

test.each(["5x1", "1x5", "0x2"])("--fold %s names the range that fits", (fold) => {
  expect(() => planMachine({ bits: 32, ...FOUR, fold })).toThrow(/4 × 4 array; use from 1x1 to 4x4/);
});

test("seeded folds give BigInt's answers, and the same chip time on any number of hosts", async () => {
  const random = new Random("folds");
  const pick = (choices) => choices[Number(random.below(BigInt(choices.length)))];
  for (let i = 0; i < 30; i++) {
    // Five groups, of which the last has one channel.
    const settings = {
      ...{ width: 16, blockChannels: 2, channels: 9, fold: `${pick([1, 2, 3, 4, 5])}x${pick([1, 2, 3, 4, 5])}` },
      ...{ topology: pick(["chain", "tree", "row"]), feedback: pick(["ideal", "bus", "mesh"]) },
      ...{ meshRouting: pick(["xy", "yx"]), shareGamma: pick([false, true]), pipeline: pick([undefined, 1, 5]) },
      ...{ inFlight: pick([1, 3]), schedule: pick(SCHEDULES), tech: pick([undefined, "osu018"]) },
      ...pick([{}, { linkLatency: "2ns", linkBandwidth: "4Gb/s" }]),
    };
    const cases = stress(40, { op: "pow", count: 3, exponentBits: 6 });
    const [one, many] = [await runCases(settings, cases), await runCases({ ...settings, hosts: 4 }, cases)];
    expect([one.checked, one.wrong, many.wrong], JSON.stringify(settings)).toEqual([3, 0, 0]);
    expect(many.chip.operationNs, JSON.stringify(settings)).toBe(one.chip.operationNs);
  }
});
