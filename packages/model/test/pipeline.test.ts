import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { operationPath, steadyPath } from "../src/analysis/critical-path.ts";
import { busiest, loadOf } from "../src/analysis/load.ts";
import { Replay } from "../src/analysis/replay.ts";
import { ONE_STEP } from "../src/analysis/steps.ts";
import { NetlistBuilder } from "../src/builder.ts";
import { Stamper } from "../src/clock.ts";
import { ONE_MULTIPLICATION } from "../src/program.ts";
import { Timetable } from "../src/timetable.ts";
import { simulate } from "./event-simulation.ts";

const BYTE = [{ name: "x", words: 1, wordBits: 8 }];

/** A unit's first stages, a trip of `tripPs` through another component, and its last stages. */
function unitOf(before, after = [], tripPs = 0) {
  const builder = new NetlistBuilder();
  const block = builder.block("block", 0, 0);
  const [unit, echo] = [builder.component("unit", [block], [0]), builder.component("echo", [block])];
  const out = builder.link("out", unit, BYTE);
  const add = (stages, ends) => {
    for (const [i, stage] of stages.entries())
      builder.stage(unit, { operation: "none", label: "unit", ...stage, ...ends(i === 0, i === stages.length - 1) });
  };
  add(before, (_, last) => (last ? { outputs: [out], result: after.length === 0 } : {}));
  const back = builder.relay(echo, out, "back", {
    group: "wire",
    cost: { latencyPs: tripPs, bitsPerSecond: Infinity },
  });
  add(after, (first, last) => ({ inputs: first ? [back] : [], result: last }));
  return builder.build(4);
}

function stamped(netlist, shapes, inFlight) {
  const stamper = new Stamper(new Timetable(netlist), inFlight, 3);
  return shapes.map((shape, step) => stamper.step(shape, shapes[step + 1]));
}

const steps = (count) => new Array(count).fill(ONE_MULTIPLICATION);
const deep = { delayPs: 60, intervalPs: 10 };

describe("a pipelined unit, on paper", () => {
  test.each([
    ["one value waits for each drain", [deep, deep], 1, [120, 240]],
    ["a stage that overlaps starts after the interval", [deep, { ...deep, overlaps: true }], 1, [70, 140]],
    ["values follow each other at the interval", [deep], 4, [90, 150]],
    ["other values fill a drain between two stages", [deep, deep], 4, [150, 270]],
    ["more values than stages keep it full", [deep], 8, [130, 210]],
    ["a pure delay holds nothing", [{ delayPs: 60, intervalPs: 0 }], 8, [60, 120]],
  ])("%s", (_name, stages, inFlight, expected) => {
    expect(stamped(unitOf(stages), steps(2), inFlight)).toEqual(expected);
  });

  test("a drain at the end of a step keeps no other operation waiting", () => {
    // Three values are through both stages at 120, 130 and 140, and each goes round again at once.
    expect(stamped(unitOf([deep], [deep]), steps(2), 3)).toEqual([140, 260]);
  });
});

describe("any pipelined unit", () => {
  const stage = fc
    .tuple(fc.integer({ min: 1, max: 9 }), fc.nat(30), fc.boolean())
    .map(([intervalPs, drainPs, overlaps]) => ({ intervalPs, delayPs: intervalPs + drainPs, overlaps }));
  const stages = fc.array(stage, { minLength: 1, maxLength: 3 });
  const units = fc.tuple(stages, stages, fc.nat(50)).map(([[first, ...rest], after, tripPs]) => {
    return unitOf([{ ...first, overlaps: false }, ...rest], after, tripPs);
  });

  test("has the times of one queue of events, with one value in flight", () => {
    const property = fc.property(units, (netlist) => {
      expect(stamped(netlist, steps(3), 1)).toEqual(simulate(netlist, steps(3), 1));
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test("has a critical path as long as its time, and never beats its load", () => {
    const property = fc.property(units, fc.integer({ min: 1, max: 9 }), fc.nat(2), (netlist, inFlight, more) => {
      const table = new Timetable(netlist);
      const length = ({ stretches, steps: count }) => stretches.reduce((sum, { ps }) => sum + ps, 0) / count;
      const replay = new Replay(table, ONE_STEP, inFlight);
      const cycle = replay.dependent();
      expect(length(steadyPath(replay, cycle))).toBeCloseTo(cycle.periodPs, 6);
      expect(cycle.periodPs / inFlight).toBeGreaterThanOrEqual(busiest(netlist, loadOf(netlist, ONE_STEP)).ps);
      const program = { shapes: [{ ...ONE_MULTIPLICATION, slots: 1 + more }], sequence: [0, 0, 0], counts: [3] };
      const whole = new Replay(table, program, inFlight);
      expect(length(operationPath(whole))).toBe(whole.operationPs());
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});
