import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, scratch } from "../support/cli.ts";

const COUNT = 100_000;
// The ids alone come to 100 MB, so holding the file or the results would overflow this heap.
const env = { NODE_OPTIONS: "--max-old-space-size=64" };
const id = (i) => String(i).padEnd(1000, ".");
const lines = (line) => Array.from({ length: COUNT }, (_, i) => line(i));

test.each([
  ["CSV", () => `id,op,a,b,m\n${lines((i) => `${id(i)},mul,${i},3,1009\n`).join("")}`],
  ["a JSON array on one line", () => `[${lines((i) => `{"id":"${id(i)}","op":"mul","a":${i},"b":3,"m":1009}`)}]`],
])("%s larger than the heap streams through", { timeout: 600_000 }, async (_, input) => {
  const csv = join(scratch(), "out.csv");
  const run = await record(["run", "-", "--transport", "memory", "--csv", csv], { input: input(), env });
  expect([run.checked, run.wrong, run.results.length]).toEqual([COUNT, 0, COUNT]);
  expect(readFileSync(csv, "utf8").split("\n")).toHaveLength(COUNT + 2);
});
