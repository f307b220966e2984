import { readStress, stressCases } from "@systole/workloads";
import { expect, test } from "vitest";
import { ROUND } from "../../model/test/round-technology.ts";
import { estimateRun, readSettings } from "../src/index.ts";
import { runCases } from "./support.ts";

function estimate(options) {
  const settings = readSettings({ bits: 128, tech: ROUND, ...options });
  return estimateRun(settings, readStress({ op: "mul", count: 1, ...options }, settings));
}

// In ROUND, a reducer is two folds and a subtractor: 4.5 ns and 0.23 mm².
const REGISTERS_NS = 0.5 + 0.25;
const STEP_NS = REGISTERS_NS + 2 * (4 + 4.5) + (4 + 1 + 4.5) + 3 * 1.5 + 1.5;
const BLOCK_MM2 = 8 * 1.23 + (16 + 4 * (0.01 + 0.23) + 0.01) + (4 * 0.02 + 0.01);
const PITCH_MM = Math.sqrt(BLOCK_MM2);

test("a 3 × 3 array adds up as on paper", () => {
  const { chip, machine } = estimate({});
  const registersUm2 = 9 * 128 * (2 * 2 + 2 * 10);
  const lookupsUm2 = 3 * (1e4 + 128 * 10);
  expect(chip.stepNs).toBe(STEP_NS);
  expect(chip.floorplan.logicMm2).toBeCloseTo(9 * BLOCK_MM2 + 12 * 0.02, 3);
  expect(chip.floorplan.storageMm2).toBeCloseTo((machine.romBits + 3 * 32 + registersUm2 + lookupsUm2) / 1e6, 6);
  expect(chip.areaMm2).toBeCloseTo(chip.floorplan.logicMm2 + chip.floorplan.storageMm2, 2);
  // Only multipliers take energy, 1 nJ each.
  expect(chip.energyNj).toBe(chip.channelMultiplications);
  expect([machine.timingProfile, machine.notes]).toEqual(["round", []]);
});

test("a second array doubles the area, but not the energy of a multiplication", () => {
  const [one, two] = [{}, { op: "pow", schedule: "right-to-left" }].map((options) => estimate(options).chip);
  expect([two.areaMm2, two.energyNj]).toEqual([expect.closeTo(2 * one.areaMm2, 2), one.energyNj]);
});

test("a wire takes time and energy by its length, and time by its readers", () => {
  const { chip } = estimate({ tech: { ...ROUND, wireMm: { delayNs: 1, areaUm2: 0, energyPj: 1 } } });
  // Down a column is two pitches. Back from the foot of column 0 to the far end of row 0 is four.
  expect(chip.multiplyNs).toBeCloseTo(STEP_NS + 2 * PITCH_MM, 1);
  expect(chip.stepNs).toBeCloseTo(STEP_NS + 6 * PITCH_MM, 1);
  const bitPitches = 6 * estimate({}).machine.linkBits + 128 * (4 + 3 + 2);
  expect(chip.energyNj).toBeCloseTo(216 + (bitPitches * PITCH_MM) / 1000, 1);
  const tapped = estimate({ tech: { ...ROUND, wireTap: { delayNs: 1, areaUm2: 0, energyPj: 0 } } });
  expect(tapped.chip.stepNs).toBe(STEP_NS + 2 + 3);
});

test("operations in flight pay for a register after each stage, and for the correction's table", () => {
  const { chip } = estimate({ inFlight: 2 });
  expect(chip.multiplyNs).toBe(STEP_NS + 4 * 0.5 + (1 + 0.25));
  expect(chip.areaMm2).toBeGreaterThan(estimate({}).chip.areaMm2);
});

test("a Rower's cycle is one modular multiply-accumulate between registers", () => {
  const { chip, machine } = estimate({ arch: "cox-rower", rowers: 2, clock: "1GHz" });
  expect(machine.montgomery.cycleNs).toBe(REGISTERS_NS + 4 + 1 + 4.5);
  expect(chip.floorplan.logicMm2).toBeCloseTo(2 * (1 + 0.01 + 0.23) + 0.01, 6);
  expect(chip.energyNj).toBeCloseTo(chip.channelMultiplications, 3);
  expect(machine.notes).toEqual(["--tech gives this machine's delays, so --clock has no effect."]);
});

test("a Rower's constants go into a macro, whose access time can set the cycle", () => {
  const macros = [{ name: "ram", width: 64, words: 4096, delayNs: 20, areaUm2: 100, energyPj: 0 }];
  const [plain, tiled] = [ROUND, { ...ROUND, memory: { macros } }].map((tech) =>
    estimate({ arch: "cox-rower", rowers: 1, tech }),
  );
  expect(tiled.machine.montgomery.cycleNs).toBe(20 + 0.5);
  // One macro takes the place of the stored bits and of a 32-bit read multiplexer.
  const savedUm2 = 1e6 * (plain.chip.floorplan.storageMm2 - tiled.chip.floorplan.storageMm2);
  expect(savedUm2).toBeCloseTo(plain.machine.romBits + 32 * 10 - 100, 0);
  expect(tiled.chip.floorplan.logicMm2).toBe(plain.chip.floorplan.logicMm2);
});

test("in osu018, wider channels and larger blocks take longer", () => {
  const firstBlockNs = (width, blockChannels) =>
    estimate({ tech: "osu018", bits: 64, width, blockChannels }).chip.blocks[0].busyNs;
  expect(firstBlockNs(64, 4)).toBeGreaterThan(firstBlockNs(32, 4));
  expect(firstBlockNs(32, 8)).toBeGreaterThan(firstBlockNs(32, 2));
});

test.each([
  { topology: "tree", feedback: "mesh", inFlight: 2 },
  { topology: "row", schedule: "right-to-left" },
  { feedback: "bus", linkBandwidth: "10Gb/s" },
  { arch: "bajard", rowers: 2, schedule: "window" },
])("a run of %j has the figures of its estimate", async (options) => {
  const settings = { bits: 128, tech: "osu018", ...options };
  const work = { op: "pow", count: 2, exponentBits: 6 };
  const { chip, wrong } = await runCases(settings, stressCases(readStress(work, readSettings(settings))));
  const { areaMm2, energyNj, stepNs, operationNs } = estimate({ ...settings, ...work }).chip;
  expect([wrong, chip]).toMatchObject([0, { areaMm2, energyNj, stepNs, operationNs }]);
});
