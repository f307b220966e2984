import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  button,
  colourOf,
  fillForm,
  overhang,
  pixelsOf,
  reaches,
  runOf,
  startRun,
  useChromium,
} from "../support/browser.ts";
import { root } from "../support/cli.ts";
import { startDashboard } from "../support/dashboard.ts";

const open = useChromium();
const WIDE = { viewport: { width: 1200, height: 800 } };
const SMALL = { "Modulus bits": "256", Count: "1", "Exponent bits": "8", Transport: "memory" };
const PATIENT = { timeout: 30_000 };

const hasFocus = (locator) => locator.evaluate((node) => node === document.activeElement);

test("runs that differ in a link's rate are told apart, and the bus shows once it is the bottleneck", async () => {
  const page = await open((await startDashboard()).url, WIDE);
  const maps = [];
  for (const [i, rate] of ["1000Gb/s", "1Gb/s"].entries()) {
    await startRun(page, { ...SMALL, Topology: "tree", Feedback: "bus", "Feedback bandwidth": rate });
    await reaches(page, i + 1, "Verified");
    const run = runOf(page, i + 1);
    const settings = `tree, bus feedback, feedback bandwidth ${rate}`;
    expect(await run.getByRole("heading", { level: 2 }).textContent()).toContain(settings);
    await page.getByRole("navigation").getByText(settings).waitFor();
    await run.getByRole("slider").waitFor();
    const bus = await colourOf(run.locator(".legend > span", { hasText: /^feedback$/ }));
    const drawn = async () => (await pixelsOf(run.locator("canvas.ground"), bus)).count;
    await expect.poll(drawn, PATIENT).toBeGreaterThan(0);
    maps.push({
      pixels: await drawn(),
      measure: await run.getByRole("group", { name: "Colour by" }).locator(":checked + span").textContent(),
      named: await run.locator(".bottleneck").allTextContents(),
    });
  }
  // The bus is held for 5 × 128 ns in a step, of which the blocks' own work hides a little.
  expect(maps).toMatchObject([
    { measure: "Waiting", named: [] },
    { measure: "Feedback", named: [expect.stringMatching(/^Bottleneck: feedback, [78]\d% of the critical path$/)] },
  ]);
  expect(maps[1].pixels).toBeGreaterThan(3 * maps[0].pixels);

  const run = runOf(page, 2);
  const colours = new Set();
  for (const part of ["channel multipliers", "partial-sum adders", "correction"]) {
    const inPath = await colourOf(run.getByRole("cell", { name: `compute: ${part}` }));
    expect(await colourOf(run.locator(".stages span", { hasText: part }))).toBe(inPath);
    colours.add(inPath);
  }
  expect(colours.size).toBe(3);
  const times = await run.getByRole("region", { name: "Chip time" }).innerText();
  expect(times).toMatch(/Multiplication\n.* ns\none alone.*\nStep\n.* ns\nfrom one.*\nOperation\n.*s\nthe slowest/);

  await button(page, "Compare with run 1").click();
  const differences = page.locator(".differences tr:has(td)");
  expect(await differences.allTextContents()).toEqual(["Feedback bandwidth1Gb/s1000Gb/s"]);
});

test("the form shows a preset's values, marks the field that is wrong, and keeps the focus", async () => {
  const page = await open((await startDashboard()).url, WIDE);
  const field = (label) => page.getByLabel(label, { exact: true });
  await fillForm(page, { "Channel bits": "24", Preset: "kong-64" });
  const labels = ["Modulus bits", "Channel bits", "Block channels", "Channels", "α bits", "Δ"];
  const shown = () =>
    Promise.all(labels.map((label) => field(label).evaluate((node) => node.value || node.placeholder)));
  const published = ["64", "18", "10", "10", "5", "0.5"];
  await expect.poll(shown, PATIENT).toEqual(published);

  await fillForm(page, { Lanes: "many" });
  await page.getByRole("alert").getByText("“Lanes” cannot be").waitFor();
  const marked = page.locator("[aria-invalid=true]");
  expect(await marked.evaluateAll((nodes) => nodes.map(({ name }) => name))).toEqual(["lanes"]);
  expect(await shown()).toEqual(published);
  await page.getByText("More settings").click();
  await button(page, "Start").press("Enter");
  expect(await hasFocus(field("Lanes"))).toBe(true);

  await fillForm(page, { Lanes: "", Preset: "", "Modulus bits": "64", Count: "1000000000", Transport: "memory" });
  await page.locator(".plan:not(.stale) .proof").waitFor();
  await button(page, "Start").press("Enter");
  await reaches(page, 1, "Running");
  expect(await hasFocus(button(page, "Running…"))).toBe(true);
  await button(page, "Cancel").press("Enter");
  await reaches(page, 1, "Cancelled");
  expect(await hasFocus(runOf(page, 1))).toBe(true);
});

test("cases under way count as work and not as finished, before Cancel and after; a phone shows the whole host table", async () => {
  const page = await open((await startDashboard()).url, { viewport: { width: 390, height: 700 } });
  // One batch, which is slow on the BigInt kernel.
  await startRun(page, {
    "Modulus bits": "1024",
    Count: "8",
    "Exponent bits": "4096",
    "Channel bits": "48",
    Hosts: "2",
    Replicas: "1",
  });
  const heading = runOf(page, 1).locator("header p");
  await heading.getByText(/ [1-9]\d?% of the work.*; 0 of 8 finished$/).waitFor();
  const table = page.locator(".scroll:has(.hosts)");
  expect(await table.evaluate((node) => node.scrollWidth - node.clientWidth)).toBe(0);
  await button(page, "Cancel").click();
  await reaches(page, 1, "Cancelled");
  expect(await heading.innerText()).toMatch(/stopped at [1-9]\d?% of the work; 0 of 8 finished$/);
});

test("at 390 pixels each new run scrolls into view, and the examples stay within reach", async () => {
  const page = await open((await startDashboard()).url, { viewport: { width: 390, height: 700 }, colorScheme: "dark" });
  const top = async (number) => Math.abs((await runOf(page, number).boundingBox())?.y ?? Infinity);
  await startRun(page, { ...SMALL, Technology: "osu018" });
  await reaches(page, 1, "Verified");
  await expect.poll(() => top(1), PATIENT).toBeLessThan(80);
  expect(await runOf(page, 1).innerText()).toMatch(/Area\n[\d.]+ mm²\n.*\nEnergy\n[\d.]+ nJ/);
  expect(await overhang(page)).toBe(0);

  await button(page, "Examples").click();
  await page.getByRole("button", { name: "Follow every value" }).click();
  await reaches(page, 2, "Verified");
  await expect.poll(() => top(2), PATIENT).toBeLessThan(80);
  expect(await hasFocus(button(page, "Start"))).toBe(true);
});

test("every kind of run that the first release stored opens and is drawn", async () => {
  const folder = join(root, "test/fixtures/format-1/runs");
  const files = readdirSync(folder);
  expect(files).toHaveLength(7);
  const page = await open((await startDashboard()).url, WIDE);
  await page.locator(".plan").waitFor();
  for (const file of files) {
    const next = (await page.getByRole("navigation").getByRole("listitem").count()) + 1;
    await page.locator("[type=file]").setInputFiles(join(folder, file));
    await runOf(page, next).getByRole("application").waitFor();
    expect(await page.locator("main").innerText(), file).not.toMatch(/undefined|NaN|\[object|cannot be drawn/);
  }
});

test("a step stays visible beside a whole operation, and a path that no block owns is not promised", async () => {
  const page = await open((await startDashboard()).url, WIDE);
  await startRun(page, { Operation: "ecmul", Count: "1", Transport: "memory" });
  await reaches(page, 1, "Verified");
  await runOf(page, 1).getByText("steps that do more than multiply").waitFor();
  await startRun(page, { Operation: "pow", ...SMALL, "In flight": "16" });
  await reaches(page, 2, "Verified");
  await runOf(page, 2).getByText("The critical path stays in a unit").waitFor();
  await button(page, "Compare with run 1").click();
  const bars = page.getByRole("region", { name: "Comparison" }).getByRole("img");
  await bars.nth(1).waitFor();
  const filled = await bars.evaluateAll((nodes) => nodes.map((node) => node.getBBox().width / node.clientWidth));
  expect(filled).toEqual([expect.closeTo(1), expect.closeTo(1)]);
});
