import { expect, test } from "vitest";
import { adviceOf, frontAxes, frontOf, ladder, remarksOf } from "../src/front/index.ts";

const designs = [
  [10, 100, 50],
  [30, 20, 50],
  [35, 25, 10],
  [88, 8.2, 900],
  [90, 8, 900],
  [900, 1, 50],
].map(([areaMm2, operationNs, pins]) => ({
  settings: { bits: 2048, tech: "osu018", arch: "bajard", width: 64, ...(areaMm2 === 88 && { copies: 4 }) },
  ...{ areaMm2, operationNs, operationIntervalNs: operationNs, pins, stepNs: 100, energyNj: 1, checked: 2 },
  ...{ chipShare: areaMm2 / 600, chips: 1, copies: areaMm2 === 88 ? 4 : 1, memoryShare: 0.8 },
  ...{ onFront: true, withinBudget: areaMm2 <= 100, copyExportable: areaMm2 < 89 },
}));
const search = {
  ...{ designs, bits: 2048, goal: "latency", technology: "osu018", source: "A 180 nm library", modelError: 0.1 },
  ...{ maxAreaMm2: 100, maxPins: null, maxChips: 1, eachChipFits: false, closeWithin: 0.05, edges: ["width"] },
  ...{ best: 3, fastest: 4, nearest: null, bestExportable: 3, bestArray: null, bestOnOneChip: 3 },
  positional: { kind: "word-serial", multipliers: 8, width: 32, copies: 1, areaMm2: 60, stepNs: 9, operationNs: 4.1 },
};

test("the winner is named once, with the commands that run it and that export one copy", () => {
  const [{ heading, figures, commands }, ...others] = adviceOf(search);
  expect([heading, others]).toEqual(["Best for latency within 100 mm²", []]);
  expect(figures).toMatch(/^one exponentiation in 8.2 ns.*The export is of one copy/);
  expect(commands).toEqual([
    "systole stress --bits 2048 --tech osu018 --arch bajard --width 64 --copies 4",
    "systole export verilog --bits 2048 --tech osu018 --arch bajard --width 64 --out core",
  ]);
});

test("a winner that cannot be exported is followed by the best that can", () => {
  const advice = adviceOf({ ...search, best: 4, bestOnOneChip: 4, bestExportable: 1, bestArray: 1 });
  expect(advice.map(({ heading, commands }) => [heading, commands.length])).toEqual([
    ["Best for latency within 100 mm²", 1],
    ["Best that can be exported, and best Sum-of-Residues array", 2],
  ]);
});

test("the remarks say what the answer rests on", () => {
  const text = remarksOf(search).join("\n");
  for (const said of [
    "RNS loses: that is 2.0 times as fast",
    "The fastest design is 2.5% faster, but takes 90 mm²",
    "at the edge of the search in --width 64",
    "osu018 (A 180 nm library). The model has come within 10% of synthesis. The winner is mostly memory",
    "two powers of 1024 bits",
  ])
    expect(text).toContain(said);
  const slower = { ...search.positional, operationNs: 24.6 };
  expect(remarksOf({ ...search, bits: 256, positional: slower }).join()).toMatch(
    /RNS wins: it is 3.0 times(?!.*--crt)/,
  );
});

test("the nearest design is named with the budget that it misses, and with the size of a die", () => {
  const none = { best: null, fastest: null, bestExportable: null, bestOnOneChip: null };
  const [{ heading, figures }] = adviceOf({ ...search, ...none, nearest: 5, maxPins: 5 });
  expect(heading).toBe("No design fits within 100 mm² and 5 pins. The nearest");
  expect(figures).toContain("larger than one die can be: 1.5 times a reticle");
});

test("the ladder keeps the designs that more area makes faster, within the pins", () => {
  expect(ladder({ ...search, maxPins: 100 }).map(({ areaMm2 }) => areaMm2)).toEqual([10, 30, 900]);
});

test("a chart marks the front of its own two axes", () => {
  const axis = (wanted) => frontAxes(search).find(({ key }) => key === wanted);
  const areas = (x, y) => frontOf(designs, axis(x), axis(y)).map(({ areaMm2 }) => areaMm2);
  expect(areas("size", "operationNs")).toEqual([10, 30, 88, 90, 900]);
  expect(areas("pins", "operationNs")).toEqual([35, 900]);
});
