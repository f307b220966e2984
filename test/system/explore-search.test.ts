import { estimateRun, readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { expect, test } from "vitest";
import { search, sizesOf, upTo, weigh } from "../support/weighing.ts";

const ONE = { tech: "osu018", schedule: "left-to-right", inFlight: 1 };
const ARRAY = { arch: "sor", blockChannels: 2, topology: "chain", feedback: "ideal", shareGamma: true };

// With the pipeline left open, a space is too large to weigh whole, and the search must find its own way.
test.each([
  [{ bits: 96, arch: "cox-rower" }, 1.5],
  [{ bits: 160, arch: "bajard", tech: "sg13g2" }, 2],
  [{ bits: 64, ...ARRAY }, 4],
  [{ bits: 64, ...ARRAY, pipeline: "default" }, 6],
])("in %j and %f mm², the winner is that of brute force over every width and size", async (space, maxAreaMm2) => {
  const { designs, best, fastest } = await search({ ...ONE, ...space, maxArea: `${maxAreaMm2}mm2` });
  const pipelines = new Set([best, fastest].map((index) => designs[index].settings.pipeline));
  const all = [...pipelines].flatMap((pipeline) =>
    upTo(8, 64).flatMap((width) => {
      const shape = { ...ONE, ...space, pipeline, width };
      const whole = weigh(shape);
      return whole ? sizesOf(whole.description).map((size) => weigh({ ...shape, ...size })) : [];
    }),
  );
  const affordable = all.filter(({ areaMm2 }) => areaMm2 <= maxAreaMm2);
  expect(affordable.length).toBeLessThan(all.length);
  const leastNs = Math.min(...affordable.map(({ stepNs }) => stepNs));
  const close = affordable.filter(({ stepNs }) => stepNs <= 1.05 * leastNs);
  const smallest = Math.min(...close.map(({ areaMm2 }) => areaMm2));
  const small = close.filter(({ areaMm2 }) => areaMm2 <= 1.01 * smallest);
  expect([designs[fastest].stepNs, designs[best].stepNs]).toEqual([
    leastNs,
    Math.min(...small.map(({ stepNs }) => stepNs)),
  ]);
  expect(designs[best].areaMm2).toBeLessThanOrEqual(1.01 * smallest);
});

const ROWERS = { arch: "bajard", schedule: "left-to-right", inFlight: 1 };
const winner = ({ designs, best }) => designs[best];

function chipOf(options, work = { op: "mul" }) {
  const settings = readSettings(options);
  return estimateRun(settings, readStress({ count: 1, ...work }, settings)).chip;
}

test("on a device, the winner fits, and more devices let a larger one be cut over them", async () => {
  const space = { ...ROWERS, bits: 512, width: 34, pipeline: 8, device: "ecp5-25f" };
  const [one, four] = [await search(space), await search({ ...space, maxChips: 4, chipLatency: "0ns" })];
  const { settings, resources, areaMm2 } = winner(one);
  expect([resources, areaMm2]).toEqual([chipOf(settings, { op: "pow" }).resources, undefined]);
  expect([resources.fits, chipOf({ ...settings, rowers: undefined }).resources.fits]).toEqual([true, false]);
  expect(winner(four).chips).toBeGreaterThan(1);
  expect(four.designs[four.bestOnOneChip].settings).toEqual(settings);
  expect(winner(four).operationNs).toBeLessThan(winner(one).operationNs);
});
