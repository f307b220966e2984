import { planMachine } from "@systole/machines";
import { describe, expect, test } from "vitest";
import { analyseChip, quickFigures } from "../src/analysis/chip.ts";
import { operationPath } from "../src/analysis/critical-path.ts";
import { Replay } from "../src/analysis/replay.ts";
import { stepsOf } from "../src/analysis/steps.ts";
import { NetlistBuilder } from "../src/builder.ts";
import { Stamper } from "../src/clock.ts";
import { Timetable } from "../src/timetable.ts";

// Every value here is worked out on paper. A block's terms take 20 ns, an addition 10 and the
// correction 5; in a program, a product takes 7 and a sum 5. In the 4 × 4 array a partial sum has
// 32 + 5 + 3 bits, and a result 32.
const timing = { d1: "30ns", dz: "10ns", dk: "15ns", "channel-multiply": "7ns" };
const FOUR = { bits: 8, timing, width: 16, blockChannels: 2, alphaBits: 5, channels: 8 };
const SLOW = { linkLatency: "3ns", linkBandwidth: "1Gb/s" };

const body = (reductions, ...ops) => ({
  phase: 0,
  local: ops.map((op) => ({ op, to: 0, a: 0, b: 0 })),
  reductions: new Array(reductions).fill({ a: 0, b: 1, to: 0 }),
});
const repeated = (steps, one = body(1)) => ({ registers: 3, bodies: [one], schedule: new Array(steps).fill(0) });

function chipOf(settings, program = repeated(3), use = {}, more = {}) {
  const machine = planMachine({ ...FOUR, ...settings });
  const operation = program && { loaded: machine.load(251n), program, steps: program.schedule.length, ...more };
  return analyseChip(machine, operation, use);
}

const near = (value) => expect.closeTo(value, 9);
const limits = (...pairs) => pairs.map(([name, speedup]) => ({ name, speedup: near(speedup) }));
const brief = ({ segments }) =>
  segments.map(({ step, cost, name, block, ns }) => `${step} ${cost} ${name} ${block} ${ns}`);

describe("a chain with free links", () => {
  test("one in flight", () => {
    const chip = chipOf({});
    expect(chip).toMatchObject({
      ...{ multiplyNs: 65, stepNs: 65, intervalNs: 65, inFlight: 1, operationNs: 195, operationSteps: 3 },
      ...{ operationsPerSecond: near(1e9 / 195), bitsPerSecond: Math.round(8e9 / 195), fullSize: false },
      // Each of 16 blocks has three registers of two channels.
      registerBits: 16 * 3 * 32,
      saturation: { inFlight: 4, registerBits: 4 * 16 * 3 * 32, busiest: "r0.operands", busyNs: 20 },
      channelMultiplications: 8 * 8 + 2 * 8 * 4,
      bitsMoved: 12 * 40 + 4 * 32,
      ...{ pins: 40 + 40 + 32, pinsAtRate: 112, pinBitsPerSecond: 1e9 },
    });
    expect(chip.verdict).toEqual({
      ...{ limit: "partial-sum adders", communication: false, share: near(40 / 65), speedup: near(65 / 25) },
      limits: limits(["partial-sum adders", 65 / 25], ["channel multipliers", 65 / 45], ["correction", 65 / 60]),
      // The tree's root makes two additions and the correction.
      alternatives: [
        { flag: "--topology tree", speedup: 65 / 55, latencySpeedup: 65 / 55, throughputSpeedup: 20 / 25 },
      ],
      text:
        "partial-sum adders: 62% of the whole operation; with instant partial-sum adders, 2.6× faster. " +
        "With --topology tree: for latency 1.2× faster, for peak throughput 1.3× worse",
    });
    expect(chip.criticalPath).toMatchObject({ span: "step", lengthNs: 65, computeNs: 65, steps: 1 });
    expect(brief(chip.criticalPath)).toEqual([
      "0 compute r0.operands null 20",
      ...[0, 1, 2, 3].map((row) => `0 compute r${row}c0 r${row}c0 10`),
      "0 compute r3c0 r3c0 5",
    ]);
    const block = { array: 0, column: 3, host: undefined };
    expect([chip.blocks[3], chip.blocks[15]]).toEqual([
      { ...block, name: "r0c3", row: 0, busyNs: 30, utilisation: 0.4615, bitsSent: 40 },
      { ...block, name: "r3c3", row: 3, busyNs: 35, utilisation: 0.5385, bitsSent: 32 },
    ]);
  });

  test.each([
    [2, 65, 3 * 65 + 20, 20 / 32.5],
    [3, 65, 3 * 65 + 40, 60 / 65],
    [4, 80, 12 * 20 + 45, 1],
    [10, 200, 30 * 20 + 45, 1],
  ])("%i in flight take %i ns a step", (inFlight, stepNs, operationNs, utilisation) => {
    const chip = chipOf({}, repeated(3), { inFlight });
    expect(chip).toMatchObject({ inFlight, multiplyNs: 65, stepNs, intervalNs: near(stepNs / inFlight), operationNs });
    expect(chip.operationsPerSecond).toBeCloseTo((inFlight * 1e9) / (3 * stepNs), 3);
    expect(chip.bitsPerSecond).toBe(Math.round((inFlight * 8e9) / (3 * stepNs)));
    expect([chip.registerBits, chip.saturation.inFlight]).toEqual([inFlight * 1536, 4]);
    expect([chip.blocks[15].busyNs, chip.blocks[15].utilisation]).toEqual([35, expect.closeTo(utilisation, 3)]);
    expect(chip.criticalPath.lengthNs).toBe(stepNs);
    const { multiplyNs, intervalNs, pins, pinsAtRate } = chip;
    expect(quickFigures(planMachine(FOUR).netlist(), { inFlight })).toEqual({
      multiplyNs,
      stepNs,
      intervalNs,
      pins,
      pinsAtRate,
    });
  });

  test("once it is full, the multipliers are the limit, and the tree is the slower", () => {
    const { verdict, criticalPath } = chipOf({}, null, { inFlight: 10 });
    expect(brief(criticalPath)).toEqual([expect.stringMatching(/^0 compute r\d.operands null 200$/)]);
    // Without them the bottom row sets the pace, with an addition and the correction. Without the
    // adders as well, only the correction is left.
    expect(verdict.limits).toEqual(
      limits(
        ["channel multipliers + partial-sum adders", 20 / 5],
        ["channel multipliers", 20 / 15],
        ["partial-sum adders", 1],
        ["correction", 1],
      ),
    );
    expect(verdict.text).toBe(
      "channel multipliers + partial-sum adders: 100% of each step; with both taking no time, 4.0× faster, but at most 1.3× with one. " +
        "With --topology tree: for latency 1.2× faster, with 10 in flight 1.3× slower, for peak throughput 1.3× worse",
    );
  });

  test("a tree is told what the chain is better at, and only that", () => {
    expect(chipOf({ topology: "tree" }).verdict.text).toMatch(
      /faster\. With --topology chain: for latency 1\.2× slower, for peak throughput 1\.3× better$/,
    );
    // The bus sets both their peak rates.
    const onBus = { ...SLOW, feedback: "bus", columnBandwidth: "unlimited", columnLatency: "0ns" };
    expect(chipOf({ ...SLOW, feedback: "bus", topology: "tree" }, null).verdict.text).not.toMatch(/--topology/);
    expect(chipOf({ ...onBus, topology: "tree" }, null).verdict.alternatives[0].throughputSpeedup).toBe(1);
    expect(chipOf({ ...SLOW, feedback: "bus" }).verdict.text).toMatch(/faster, for peak throughput the same$/);
    // A stream of lone products never uses it.
    const streams = ["chain", "tree"].map((topology) => chipOf({ ...onBus, topology }, repeated(1), { inFlight: 16 }));
    expect(streams.map(({ operationsPerSecond }) => operationsPerSecond)).toEqual([1e9 / 20, 1e9 / 25]);
    expect(streams[0].verdict.text).toMatch(
      /1\.2× faster, with 16 in flight 1\.2× slower, for peak throughput 1\.3× worse$/,
    );
  });

  test("without an operation, there are no figures of one", () => {
    const chip = chipOf(SLOW, null);
    expect(chip).toMatchObject({ operationNs: 0, operationSteps: 0, operationsPerSecond: null, registerBits: 1024 });
    expect(chip.links[0]).toMatchObject({ messages: 0, bits: 0, busyNs: 0, utilisation: 0.2062 });
  });

  test("only the operation's own steps count, and its frames must agree", () => {
    const ran = (...resultPs) => chipOf({}, repeated(9), {}, { steps: 2, resultPs, placement: ["h"], fullSize: true });
    expect(ran(65e3, 130e3)).toMatchObject({ operationNs: 130, fullSize: true, blocks: { 0: { host: "h" } } });
    expect(() => ran(65e3, 131e3)).toThrow(/step 1 carry the modelled 130000 ps, not 131000/);
  });
});

describe("links", () => {
  test("the path, the totals and the verdict of a chain on a bus", () => {
    const { stepNs, operationNs, criticalPath, links, verdict, saturation } = chipOf({ ...SLOW, feedback: "bus" });
    // Three column links of 43 ns, and row 0's turn on the bus. The last result needs none.
    expect([stepNs, operationNs]).toEqual([65 + 129 + 35, 3 * 229 - 35]);
    expect(criticalPath.links).toEqual({
      column: { latencyNs: 9, serialisationNs: 120, queueingNs: 0 },
      feedback: { latencyNs: 3, serialisationNs: 32, queueingNs: 0 },
    });
    expect([links[0], links.at(-1)]).toEqual([
      {
        name: "z.r0c0",
        group: "column",
        from: "r0c0",
        widthBits: 40,
        messages: 3,
        bits: 120,
        busyNs: 120,
        utilisation: 0.1747,
      },
      {
        name: "feedback-bus",
        group: "feedback",
        from: null,
        widthBits: 32,
        messages: 12,
        bits: 384,
        busyNs: 420,
        utilisation: 0.6114,
      },
    ]);
    expect(saturation).toMatchObject({ inFlight: 2, busiest: "feedback-bus", busyNs: 140 });
    // With free columns the last row waits for the fourth turn: a step is 140 + 35 ns.
    expect(verdict).toMatchObject({ limit: "column links", communication: true, share: near(387 / 652) });
    expect(verdict.limits[0].speedup).toBeCloseTo(652 / (65 + 2 * 175), 9);
    expect(verdict.text).toMatch(
      /^column links: 59% of the whole operation; with free column links, 1\.6× faster \(another path then takes over\)\. With all links free, 3\.3× faster\. With/,
    );
  });

  test("feedback that one multiplication never waits for gains it nothing, and slows no stream of them", () => {
    const settings = { feedback: "bus", feedbackBandwidth: "100Mb/s" };
    const { verdict, stepNs } = chipOf(settings, repeated(1));
    expect([stepNs, verdict.limit, verdict.limits.at(-1)]).toEqual([
      4 * 320 + 35,
      "partial-sum adders",
      { name: "feedback bus", speedup: 1 },
    ]);
    expect(verdict.text).not.toMatch(/feedback/);
    expect(chipOf(settings, repeated(1), { inFlight: 2 }).operationsPerSecond).toBeCloseTo(2e9 / 65, 3);
  });

  test("where computing is the limit, the best of the links follows it", () => {
    expect(chipOf({ linkLatency: "1ns", topology: "row" }).verdict.text).toBe(
      "channel multipliers: 41% of the whole operation; with instant channel multipliers, 1.7× faster. " +
        "Among links, γ exchange: 8% of the whole operation; with free γ exchange, 1.09× faster",
    );
  });

  test("a value that queues is charged to its link", () => {
    const { criticalPath } = chipOf({ ...SLOW, topology: "row" });
    expect(criticalPath.links).toEqual({ "γ exchange": { latencyNs: 3, serialisationNs: 32, queueingNs: 105 } });
    expect(criticalPath.segments.map(({ cost }) => cost).join()).toBe(
      "compute,queueing,serialisation,latency,compute,compute",
    );
  });

  test("links that hide each other are named together", () => {
    // Columns take 3 × 100 ns, and the last row's operands come after 4 × 110. Free columns leave
    // 440 + 35 ns, and a free bus 365, of 110 + 365.
    const settings = { feedback: "bus", columnLatency: "100ns", feedbackLatency: "110ns" };
    const { stepNs, verdict } = chipOf(settings, null);
    expect([stepNs, verdict.communication]).toEqual([475, true]);
    expect(verdict.limits[0]).toEqual({ name: "column links + feedback bus", speedup: near(475 / 65) });
    expect(verdict.text).toMatch(/; with both free, 7\.3× faster, but at most 1\.3× with one(\. With --|$)/);
  });

  test.each([
    ["three column links of 40 bits in 65 ns", {}, 1, 120 / 65],
    ["and 9 ns of latency", SLOW, 1, 120 / 74],
    ["and one turn on the bus", { feedback: "bus" }, 1, 152 / 65],
    [
      "a bus alone, where the last row waits for four turns",
      { feedback: "bus", columnBandwidth: "unlimited" },
      1,
      128 / 95,
    ],
    ["one link that is always busy for 40 ns", {}, 10, 40 / 40],
  ])("the balance rate: %s", (_name, settings, inFlight, gigabits) => {
    expect(chipOf(settings, null, { inFlight }).balanceBitsPerSecond / 1e9 / gigabits).toBeCloseTo(1, 3);
  });

  test("there is none if no link follows the common rate", () => {
    expect(chipOf({ columnBandwidth: "1Gb/s" }).balanceBitsPerSecond).toBeNull();
  });

  test.each([
    ["2.5Gb/s", 1e9, 3 + 3 + 3],
    ["2.5Gb/s", 1e8, 25 + 25 + 25],
    ["35Gb/s", 1e9, 35 + 35 + 32],
    ["1Mb/s", 1e9, 3],
  ])("links of %s need, at %i bits a second on a pin, %i pins", (linkBandwidth, pinBitsPerSecond, pinsAtRate) => {
    const chip = chipOf({ linkBandwidth, feedback: "bus" }, null, { pinBitsPerSecond });
    expect(chip).toMatchObject({ pins: 112, pinsAtRate, pinBitsPerSecond });
  });
});

describe("a program that computes between its reductions", () => {
  // A step has 17 ns of instructions, three values' terms, and the last one's way down the column.
  const program = repeated(2, body(3, "multiply", "add", "subtract"));

  test("the path, the utilisation and the verdict are of all of it", () => {
    const { operationNs, stepNs, criticalPath, blocks, verdict, saturation } = chipOf({}, program);
    expect([operationNs, stepNs]).toEqual([2 * (17 + 60 + 45), 65]);
    expect(criticalPath).toMatchObject({ span: "operation", lengthNs: 244, computeNs: 244, steps: 1 });
    const total = (owner) => criticalPath.segments.reduce((sum, part) => sum + (part.owner === owner ? part.ns : 0), 0);
    expect(["channel-local arithmetic", "channel multipliers", "partial-sum adders", "correction"].map(total)).toEqual([
      34, 120, 80, 10,
    ]);
    expect(blocks[0]).toMatchObject({ busyNs: 154 + 60, utilisation: 0.6311 });
    expect(saturation).toMatchObject({ inFlight: 2, busyNs: 154 });
    // With instant multipliers, the bottom block takes the three values one after another.
    expect(verdict.limits).toEqual(
      limits(
        ["partial-sum adders", 122 / 82],
        ["channel multipliers", 122 / (17 + 30 + 45)],
        ["channel-local arithmetic", 122 / 105],
        ["correction", 122 / 117],
      ),
    );
  });

  test("operations of one step follow each other without their feedback", () => {
    const once = repeated(1, body(3, "multiply"));
    const { saturation, operationsPerSecond, links } = chipOf({ feedback: "bus", feedbackLatency: "1000ns" }, once, {
      inFlight: 2,
    });
    expect(saturation).toMatchObject({ inFlight: 2, busiest: "r0.operands", busyNs: 67 });
    expect([operationsPerSecond, links.at(-1).utilisation]).toEqual([expect.closeTo(1e9 / 67, 3), 0]);
    // A position is free only when the last of its three values is through 3 × 100 ns of links.
    const slow = chipOf({ columnLatency: "100ns" }, once, { inFlight: 2 });
    expect([slow.operationsPerSecond, slow.saturation.inFlight]).toEqual([expect.closeTo(2e9 / 412, 3), 7]);
  });

  test("two in flight keep the multipliers busy", () => {
    const { operationNs, operationsPerSecond, blocks, criticalPath } = chipOf({}, program, { inFlight: 2 });
    expect([operationNs, criticalPath.lengthNs, blocks[0].utilisation]).toEqual([4 * 77 + 45, 353, 1]);
    expect(operationsPerSecond).toBeCloseTo(1e9 / 154, 3);
  });

  test.each([
    ["step", repeated(1, body(1, "add"))],
    ["step", { registers: 3, bodies: [body(1, "add"), body(2)], schedule: [0, 1, 1] }],
    ["operation", repeated(2, body(1, "add"))],
    ["operation", { registers: 3, bodies: [body(1, "multiply"), body(1)], schedule: [0, 1] }],
  ])("one step that only copies registers leaves the span a step: %s", (span, steps) => {
    expect(chipOf({}, steps).criticalPath.span).toBe(span);
  });
});

test("Rowers that wait for a slow bus keep it busy with two in flight", () => {
  // Five words cross in each of two extensions, at 100 ns each.
  const rowers = { arch: "cox-rower", bits: 128, width: 32, channels: undefined, alphaBits: undefined };
  const { intervalNs, saturation, links, criticalPath } = chipOf({ ...rowers, linkBandwidth: "320Mb/s" }, null, {
    inFlight: 2,
  });
  expect([intervalNs, criticalPath.lengthNs, saturation.inFlight, saturation.busiest]).toEqual([1000, 2000, 2, "bus"]);
  expect(links.find(({ name }) => name === "bus")).toMatchObject({ utilisation: 1, widthBits: 32 });
});

test("a bus that is only just the limit sets the period", () => {
  // The bus is busy for 8 × 52.143 ns a step, which is 1 ps more than a value's way round.
  const { stepNs, criticalPath } = chipOf(
    { feedback: "bus", columnLatency: "100ns", feedbackLatency: "52143ps" },
    null,
    { inFlight: 2 },
  );
  expect([stepNs, criticalPath.lengthNs]).toEqual([expect.closeTo(417.144, 2), expect.closeTo(417.144, 2)]);
  expect(criticalPath.segments.length).toBeLessThan(100);
});

test("a replay gives each step the stamper's time, also when it has no room to keep its states", () => {
  const table = new Timetable(planMachine({ ...FOUR, ...SLOW, feedback: "mesh" }).netlist());
  const bodies = [body(1), body(3, "add"), body(2, "multiply")];
  const steps = stepsOf({ bodies, schedule: Array.from({ length: 90 }, (_, i) => ((i * i) >> 3) % 3) }, 1);
  const shapes = steps.sequence.map((shape) => steps.shapes[shape]);
  const stamper = new Stamper(table, 2, 3);
  const expected = shapes.map((shape, step) => stamper.step(shape, shapes[step + 1]));
  const paths = [0, 1e6].map((timesKept) => {
    const replay = new Replay(table, steps, 2, table.delays, timesKept);
    expect(replay.once().map(({ basePs, move }) => basePs + move.resultPs)).toEqual(expected);
    return operationPath(replay);
  });
  expect(paths[0]).toEqual(paths[1]);
  expect(paths[0].stretches.reduce((sum, { ps }) => sum + ps, 0)).toBe(expected.at(-1));
});

describe("two units, each with its own registers", () => {
  /** Each works for its time, and sends the result to the registers of the units that it lists. */
  function pair(...specs) {
    const builder = new NetlistBuilder();
    const ids = specs.map((_, i) => builder.component(`u${i}`, [builder.block(`b${i}`, 0, i)], [i]));
    const inputs = specs.map(() => []);
    for (const [i, { delayPs, to, latencyPs = 0, label = "work", early }] of specs.entries()) {
      const wire = { group: "wire", cost: { latencyPs, bitsPerSecond: Infinity } };
      const link = builder.link(`w${i}`, ids[i], [{ name: "x", words: 1, wordBits: 8 }], wire);
      builder.stage(ids[i], {
        operation: "none",
        label,
        delayPs: early ? 0 : delayPs,
        outputs: [link],
        result: !early,
      });
      if (early) builder.stage(ids[i], { operation: "none", label, delayPs, result: true });
      for (const reader of to) inputs[reader].push(link);
    }
    for (const [i, id] of ids.entries())
      builder.stage(id, { operation: "none", label: "registers", inputs: inputs[i] });
    const netlist = builder.build(4);
    return analyseChip({ netlist: () => netlist, description: { width: 8, bits: 8 } }, null);
  }

  test("a loop through both takes two steps", () => {
    const { stepNs, criticalPath, multiplyNs, saturation } = pair(
      { delayPs: 30_000, to: [1], latencyPs: 100_000 },
      { delayPs: 10_000, to: [0], latencyPs: 1000 },
    );
    expect([multiplyNs, stepNs, saturation.busiest]).toEqual([30, 70.5, "u0"]);
    expect(criticalPath).toMatchObject({
      steps: 2,
      lengthNs: 70.5,
      computeNs: 20,
      links: { wire: { latencyNs: 50.5 } },
    });
    expect(criticalPath.segments.map(({ name, ns }) => `${name} ${ns}`).sort()).toEqual([
      "u0 30",
      "u1 10",
      "w0 100",
      "w1 1",
    ]);
  });

  test("one that gains 1 ps a step on the other never settles in time, and the slower sets the pace", () => {
    const { stepNs, criticalPath, verdict } = pair(
      { delayPs: 100_000, to: [1], early: true },
      { delayPs: 99_999, to: [] },
    );
    expect([stepNs, criticalPath.lengthNs, brief(criticalPath)]).toEqual([100, 100, ["0 compute u0 b0 100"]]);
    expect(verdict).toMatchObject({ speedup: null, text: "work: 100% of each step; nothing else takes time" });
  });

  test("three that tie are named together", () => {
    const units = ["a", "b", "c"].map((label) => ({ label, delayPs: 99_000, to: [0, 1, 2], latencyPs: 1000 }));
    expect(pair(...units).verdict).toMatchObject({
      communication: false,
      text: "a + b + c: 99% of each step; with all of them taking no time, 100.0× faster, but at most 1.00× with one. Among links, wire: 1% of each step; with free wire, 1.01× faster",
    });
  });
});

describe("Rowers with their conversions", () => {
  const ROWERS = { bits: 128, width: 32, channels: undefined, alphaBits: undefined, rowers: 2, ...SLOW };
  const phases = (...list) => ({
    registers: 3,
    bodies: [0, 1, 2, 3].map((phase) => ({ ...body(1), phase })),
    schedule: list,
  });

  test("a multiplication's costs leave them out, and so does a verdict without them", () => {
    const chip = chipOf({ ...ROWERS, arch: "cox-rower" }, phases(0, 0));
    // Bases of five. Each of two extensions moves five words, and the Cox answers each with a bit.
    expect(chip).toMatchObject({ channelMultiplications: 2 * 25 + 9 * 5, bitsMoved: 2 * 5 * 33 });
    expect(chip.blocks.map(({ bitsSent }) => bitsSent)).toEqual([10, 192, 128]);
    expect(chip.verdict.limits.map(({ name }) => name).sort()).toEqual([
      "base extensions",
      "broadcast bus",
      "channel products",
      "k line",
    ]);
    expect(chip.verdict.text).not.toMatch(/all links/);
  });

  test.each(["cox-rower", "bajard"])("on %s, the path and the replay are as long as the stamps say", (arch) => {
    const table = new Timetable(planMachine({ ...ROWERS, arch, linkBandwidth: "10Gb/s" }).netlist());
    const program = phases(1, 0, 0, 0, 0, 2, 3, 3, 0, 1, 0);
    const steps = stepsOf({ ...program, bodies: program.bodies.with(0, body(2, "add")) }, 1);
    const shapes = steps.sequence.map((shape) => steps.shapes[shape]);
    const stamper = new Stamper(table, 3, 2);
    const expected = shapes.map((shape, step) => stamper.step(shape, shapes[step + 1]));
    const replay = new Replay(table, steps, 3);
    expect(replay.once().map(({ basePs, move }) => basePs + move.resultPs)).toEqual(expected);
    const parts = operationPath(replay).stretches.map(({ ps }) => ps);
    expect([parts.reduce((a, b) => a + b), parts.includes(0)]).toEqual([expected.at(-1), false]);
  });
});

test("two arrays' costs are of one multiplication", () => {
  const machine = planMachine(FOUR, { ways: 2 });
  const chip = analyseChip(machine, { loaded: machine.load(251n), program: repeated(1, body(2)), steps: 1 });
  expect(chip).toMatchObject({ channelMultiplications: 128, bitsMoved: 608, operationNs: 65 });
});
