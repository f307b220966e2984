import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { estimate } from "../../dist/index.js";
import { root } from "../support/cli.ts";

const study = readFileSync(join(root, "docs/study.md"), "utf8");

test("the study's folds have its cycles, times and areas", () => {
  const rows = [...study.matchAll(/^\| (\d+x\d+) +\| +([\d,]+) \| +([\d,]+) ns \| +([\d,.]+) mm² \|$/gm)];
  expect(rows).toHaveLength(7);
  for (const [, fold, ...cells] of rows) {
    const [cycles, stepNs, areaMm2] = cells.map((cell) => Number(cell.replaceAll(",", "")));
    const { chip } = estimate({ bits: 2048, op: "mul", tech: "sg13g2", pipeline: 6, shareGamma: true, fold });
    expect(chip.stepCycles, fold).toBe(cycles);
    // The table rounds them.
    expect([chip.stepNs / stepNs, chip.areaMm2 / areaMm2], fold).toEqual([expect.closeTo(1), expect.closeTo(1)]);
  }
});
