import { estimateRun, readSettings } from "@systole/runner";
import { explore } from "@systole/study/explore";
import { readStress } from "@systole/workloads";
import { traceFormula } from "@systole/workloads/formula";
import { expect, test } from "vitest";
import * as fp2 from "../../examples/fp2-product.mjs";

test.each([
  ["latency", (chip) => chip.operationNs],
  ["throughput", (chip) => 1e9 / chip.operationsPerSecond],
])("a search for a formula's %s picks the design that its own settings show to be best", async (goal, pace) => {
  const unclocked = { pipeline: "default", fold: "default", shareGamma: false, copies: 1 };
  const space = {
    ...unclocked,
    bits: 64,
    width: 32,
    blockChannels: [2, 4],
    feedback: "ideal",
    rowers: 3,
    inFlight: [1, 2],
  };
  const values = { ...space, goal, op: "formula", formula: traceFormula(fp2, "fp2.mjs"), lazy: false };
  const source = { values, nameOf: (name) => name, isPath: () => false, loadFiles: async (point) => point };
  const { designs, best, fastest } = await explore(source, { signal: new AbortController().signal });
  const again = JSON.parse(JSON.stringify(designs)).map(({ settings }) =>
    estimateRun(readSettings(settings), readStress(settings, readSettings(settings))),
  );
  expect(again.map(({ chip, formula }) => [chip.operationNs, chip.areaMm2, formula.reductions])).toEqual(
    designs.map(({ operationNs, areaMm2 }) => [operationNs, areaMm2, 10]),
  );
  expect(pace(again[fastest].chip)).toBe(Math.min(...again.map(({ chip }) => pace(chip))));
  expect(designs[best]).toMatchObject({ onFront: true, checked: 2, wrong: 0 });
});
