import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, root } from "../support/cli.ts";
import { search, sizesOf, upTo, weigh } from "../support/weighing.ts";

const study = readFileSync(join(root, "docs/study.md"), "utf8");
const rows = [
  ...study.matchAll(/^\| `(--(?:device|tech) .+?)` +\| `(.+?)` +\| +([\d.]+) \| +([\d.]+) \| +([\d.]+) \|$/gm),
];
const camel = (flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
const optionsOf = (flags) =>
  Object.fromEntries(
    [...flags.matchAll(/--(\S+)(?: (?!--)(\S+))?/g)].map(([, flag, value = true]) => [camel(flag), value]),
  );
const toMs = (ns) => Number((ns / 1e6).toPrecision(3));

test("the study names four designs for RSA-2048", () => expect(rows).toHaveLength(4));

test.each(rows.map((row) => row.slice(1)))(
  "with %s, %s has the study's figures, and no change of one setting beats it by the model's error",
  async (budget, flags, step, power, positional) => {
    const { maxArea, ...target } = optionsOf(budget);
    const design = { bits: 2048, ...target, ...optionsOf(flags) };
    // With every setting given, the search weighs this one design, and still finds the rival for the budget.
    const unset = { fold: "default", rowers: "default", shareGamma: false, topology: "chain", feedback: "ideal" };
    const one = { ...unset, arch: "sor", schedule: "left-to-right", inFlight: 1, ...design };
    const found = await search({ ...one, maxArea });
    const { stepNs, operationNs } = found.designs[found.best];
    expect([Math.round(stepNs), toMs(operationNs), toMs(found.positional.operationNs)]).toEqual(
      [step, power, positional].map(Number),
    );

    const { description } = weigh(design);
    const values = {
      width: upTo(12, 64),
      pipeline: upTo(1, 16),
      ...(!description.montgomery && { blockChannels: upTo(1, 16) }),
    };
    const changes = Object.entries(values).flatMap(([name, list]) => list.map((value) => ({ [name]: value })));
    const others = [...changes, ...sizesOf(description)].flatMap((change) => weigh({ ...design, ...change }) ?? []);
    const affordable = others.filter(({ fits, areaMm2 }) => fits ?? areaMm2 <= Number.parseFloat(maxArea));
    expect(stepNs / Math.min(...affordable.map((other) => other.stepNs))).toBeLessThanOrEqual(1.1);
  },
);

test("a search on the ECP5 names the study's design", async () => {
  const [, budget, flags] = rows[0];
  const { designs, best } = await search({ bits: 2048, ...optionsOf(budget) });
  const named = Object.entries(designs[best].settings).map(([name, value]) => [name, String(value)]);
  expect(Object.fromEntries(named)).toEqual({ bits: "2048", ...optionsOf(budget), ...optionsOf(flags) });
});

test("wires overtake logic where the study says", async () => {
  const [, command, wires, logic] = /`(plan .+?)` spends ([\d.]+) ns of a step on wires and (\d+\.\d)/.exec(study);
  const { stepNs, criticalPath } = (await record(`${command} --op mul`)).chip;
  expect([stepNs - criticalPath.computeNs, criticalPath.computeNs].map((ns) => ns.toFixed(1))).toEqual([wires, logic]);
});

test("the folds of the study have its cycles, steps and areas", () => {
  const folds = [...study.matchAll(/^\| (\d+x\d+) +\| +([\d,]+) \| +([\d,]+) ns \| +([\d,.]+) mm² \|$/gm)];
  expect(study).toContain(`--pipeline 6 --share-gamma --fold ${folds.map(([, fold]) => fold).join()} `);
  const weighed = folds.map(([, fold]) => {
    const { stepNs, areaMm2, description } = weigh({ bits: 2048, tech: "sg13g2", pipeline: 6, shareGamma: true, fold });
    const shownMm2 = areaMm2 >= 1000 ? Math.round(areaMm2) : Number(areaMm2.toPrecision(3));
    return [Math.round((1000 * stepNs) / description.pipeline.cyclePs), Math.round(stepNs), shownMm2];
  });
  expect(weighed).toEqual(folds.map((row) => row.slice(2).map((cell) => Number(cell.replaceAll(",", "")))));
});
