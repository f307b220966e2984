import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { record, scratch, systole } from "../support/cli.ts";
import { readVcd } from "../support/vcd.ts";

test("a sweep over NATS gives verified rows, and a page that fits wide and narrow windows offline", async () => {
  const cwd = scratch();
  const lists = "--bits 256,1024,2048 --topology chain,tree,row --link-latency 0ns,5ns";
  expect((await systole(`sweep ${lists} --op mul --count 4 --csv s.csv --html s.html`, { cwd })).status).toBe(0);
  const rows = parse(readFileSync(join(cwd, "s.csv")), { columns: true });
  expect(rows.map(({ status, checked, wrong }) => [status, checked, wrong])).toEqual(
    Array(18).fill(["complete", "4", "0"]),
  );

  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const url = pathToFileURL(join(cwd, "s.html")).href;
  const backgrounds = new Set();
  for (const [width, colorScheme] of [
    [1280, "light"],
    [360, "dark"],
  ] as const) {
    const page = await browser.newPage({ viewport: { width, height: 800 }, colorScheme, offline: true });
    const seen = [];
    page.on("request", (request) => seen.push(request.url()));
    page.on("console", (message) => seen.push(message.text()));
    await page.goto(url);
    await page.getByRole("link", { name: "8", exact: true }).click();
    const cell = page.locator("#run-8 [data-block=r16c16]").first();
    await cell.waitFor();
    expect((await cell.boundingBox()).width).toBeGreaterThan(10);
    expect(
      await page.getByRole("img", { name: "Latency of a multiplication against size" }).locator(".marker").count(),
    ).toBe(18);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    expect(seen).toEqual([url]);
  }
  expect(backgrounds.size).toBe(2);
}, 300_000);

test.each(["stress --bits 256 --count 1 --feedback mesh", "stress --bits 128 --count 1 --arch cox-rower", "pairing"])(
  "GTKWave's converters keep every change of %s",
  async (command) => {
    const cwd = scratch();
    await record(`${command} --link-latency 2ns --transport memory --trace-steps 3-9 --vcd a.vcd`, { cwd });
    execFileSync("vcd2fst", ["a.vcd", "a.fst"], { cwd });
    const converted = readVcd(execFileSync("fst2vcd", ["a.fst"], { cwd, encoding: "utf8", maxBuffer: 1e8 }));
    expect([...converted.values()].flat().length).toBeGreaterThan(500);
    expect(converted).toEqual(readVcd(readFileSync(join(cwd, "a.vcd"), "utf8")));
  },
);
