import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, scratch, systole } from "./support/cli.ts";

const SMALL = "compare --bits 128 --count 3 --transport memory";

test("compare gives each design's own figures, null where one does not apply, and repeats from its record", async () => {
  const comparison = await record(`${SMALL} --clock 200MHz --topology tree --rowers 2`);
  const { designs, commonProfile } = comparison;
  const [sor, cox, bajard, barrett, core] = designs;
  expect(designs.map(({ name, checked, wrong }) => [name, checked, wrong])).toEqual(
    ["sor", "cox-rower", "bajard", "rns-barrett", "rns-core"].map((name) => [name, 3, 0]),
  );
  expect([commonProfile, sor.timingProfile, cox.timingProfile]).toEqual([
    "clock-200MHz",
    "kong-virtex5",
    "clock-200MHz",
  ]);
  // A 3 × 3 array of 12 channels: three products, two levels that sum them, three additions, and the correction.
  expect(sor).toMatchObject({ channelMultiplications: 12 * 12 + 2 * 12 * 3, commonMultiplyNs: 5 * (3 + 2 + 3 + 1) });
  expect(cox).toMatchObject({ channelMultiplications: 2 * 25 + 9 * 5, multipliers: 2, stepNs: 5 * 3 * 19, notes: [] });
  expect(bajard).toMatchObject({ bitsMoved: 2 * 5 * 32 + 3, multipliers: 3 });
  for (const design of [barrett, core]) {
    expect(design).toMatchObject({ bitsMoved: null, pins: null, stepNs: null, timingProfile: null });
    expect(design.channelMultiplications).toBeGreaterThan(design.channels);
  }
  expect(core.notes[0]).toMatch(/Systole's extension/);

  const saved = join(scratch(), "comparison.json");
  writeFileSync(saved, JSON.stringify(comparison));
  expect(await record(["compare", "--config", saved])).toEqual(comparison);
});

test("the table and the page show the same figures, and a seed stays text", async () => {
  const path = join(scratch(), "compare.html");
  const { status, stdout } = await systole([...SMALL.split(" "), "--seed", "<blink>", "--html", path]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^right( +3\/3){5}$/m);
  expect(stdout).toMatch(/^common step +90 ns +190 ns +180 ns$/m);
  const page = readFileSync(path, "utf8");
  expect(page).toContain("<td>90 ns</td><td>190 ns</td><td>180 ns</td></tr>");
  expect(page).toContain("&#60;blink&#62;");
  expect(page).not.toContain("<blink>");
});

test("compare takes any workload, on the designs that have a machine", async () => {
  const { designs } = await record(`${SMALL} --op pow --exponent-bits 8 --schedule right-to-left --in-flight 2`);
  expect(designs.map(({ name, checked }) => [name, checked])).toEqual(
    ["sor", "cox-rower", "bajard"].map((name) => [name, 3]),
  );
  // Eight steps of nine cycles. The second operation follows the first's five cycles of terms, and so sets the pace.
  expect(designs[0]).toMatchObject({ commonOperationNs: 8 * 100 + 40, commonOperationsPerSecond: 1e9 / (8 * 50) });
});

test("a design that cannot be built gives its reason, and the others still run", async () => {
  const { status, stdout, stderr } = await systole("compare --bits 256 --width 12 --count 1 --transport memory --json");
  const [sor, , bajard] = JSON.parse(stdout).designs;
  expect([status, sor.stepNs, bajard.checked, bajard.wrong]).toEqual([2, null, 1, 0]);
  expect(sor.error).toMatch(/unproven/);
  expect(stderr).toMatch(/Could not run sor/);
});

test.each([
  ["compare", /give --bits N/],
  ["compare --bits 64 --clock 100", /frequency or a period with its unit/],
  ["compare --bits 64 --arch sor", /unknown option/],
])("%s exits 2 with a sentence", async (args, message) => {
  const { status, stderr } = await systole(args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("designs that follow the modulus say so when the machines are larger", async () => {
  const { stdout } = await systole("compare --bits 64 --mod 97 --count 1 --transport memory");
  expect(stdout).toContain("rns-core: It is sized for the modulus's 7 bits, not for 64.");
});
