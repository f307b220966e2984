import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { overhang, useChromium } from "../support/browser.ts";
import { root, scratch, systole } from "../support/cli.ts";

const open = useChromium();

/** Runs a command with --html, and opens its page at 1200 pixels, having seen that it fits 390 too. */
async function pageOf(command, cwd = scratch()) {
  const { status, stderr } = await systole(`${command} --html page.html`, { cwd });
  expect(status, stderr).toBe(0);
  const page = await open(pathToFileURL(join(cwd, "page.html")).href, { viewport: { width: 390, height: 800 } });
  expect(await overhang(page)).toBe(0);
  await page.setViewportSize({ width: 1200, height: 800 });
  expect(await page.locator("body").innerText()).not.toMatch(/undefined|NaN|\[object/);
  return page;
}

const settingsOf = (page) => page.locator("body > .settings").innerText();
const hiddenWidth = (page) =>
  page
    .locator(".scroll")
    .first()
    .evaluate((node) => node.scrollWidth - node.clientWidth);

/** Saves a chart, and opens the file by itself. None of its text may lie outside it. */
async function saved(page, title) {
  const link = page.getByRole("link", { name: `Save as SVG: ${title}` }).first();
  const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
  const path = join(scratch(), download.suggestedFilename());
  await download.saveAs(path);
  expect(path).toMatch(/\.svg$/);
  expect(readFileSync(path, "utf8")).not.toMatch(/var\(|="[\d.]+%"/);
  const file = await open(pathToFileURL(path).href);
  const { text, outside } = await file.evaluate(() => {
    const frame = document.documentElement.getBoundingClientRect();
    const texts = [...document.querySelectorAll("text, parsererror")];
    const isOutside = (node) => {
      const { left, right, top, bottom } = node.getBoundingClientRect();
      return node.tagName !== "text" || left < 0 || top < 0 || right > frame.right || bottom > frame.bottom;
    };
    const words = (nodes) => nodes.map((node) => node.textContent);
    return { text: words(texts).join(" "), outside: words(texts.filter(isOutside)) };
  });
  expect(outside).toEqual([]);
  return { file, text };
}

const WORK = "--op mul --count 1 --transport memory";

test("a sweep's page gives its fixed settings, a whole table, lines that keep their looks, and charts as files", async () => {
  const cwd = scratch();
  const lists = "--topology chain,tree --feedback bus,mesh --link-bandwidth 1Gb/s,10Gb/s";
  const page = await pageOf(`sweep --bits 128 --link-latency 2ns ${lists} ${WORK} --csv s.csv`, cwd);
  for (const shown of [page, await pageOf("report s.csv", cwd)]) {
    const settings = await settingsOf(shown);
    for (const flag of ["--bits 128", "--link-latency 2ns", "--op mul"]) expect(settings).toContain(flag);
    expect(settings).not.toMatch(/--topology|--feedback|--link-bandwidth/);
    await shown.getByRole("columnheader", { name: "link bandwidth" }).waitFor();
    expect(await hiddenWidth(shown)).toBe(0);
    await shown.locator(".times-key").getByText("step: from one multiplication to the next").waitFor();
  }

  const keys = await page
    .locator("section.chip .line-chart .legend li")
    .evaluateAll((items) => items.map((item) => [item.textContent, getComputedStyle(item.querySelector("g")).color]));
  expect(new Set(keys.map(([label]) => label)).size).toBe(2 + 4);
  expect(new Set(keys.map(([, colour]) => colour)).size).toBe(2 + 4);

  const { file, text } = await saved(page, "Steady step, with feedback, against link bandwidth");
  for (const part of ["against link bandwidth", "link bandwidth, Gb/s", "tree, mesh feedback", "--bits 128"])
    expect(text).toContain(part);
  // Where each point lies in its plot, from 0 to 1.
  const places = (plot) =>
    plot.evaluate((node) => {
      const boxes = (selector) => [...node.querySelectorAll(selector)].map((part) => part.getBoundingClientRect());
      const [across, down] = [boxes(".grid").at(0), boxes(".grid").at(-1)];
      return boxes(".marker:has(title)").flatMap(({ x, y, width, height }) => [
        (x + width / 2 - across.x) / across.width,
        (y + height / 2 - down.y) / down.height,
      ]);
    });
  const onPage = await places(page.getByRole("img", { name: "Steady step, with feedback, against link bandwidth" }));
  expect(onPage.length).toBe(2 * 8);
  expect(await places(file.locator(".chart"))).toEqual(onPage.map((place) => expect.closeTo(place, 1.7)));
  expect((await saved(page, "Where the time")).text).toContain("feedback: serialisation");
});

test("a sweep over five settings, with areas and intervals, still fits 1200 pixels", async () => {
  const lists = "--bits 64,128 --topology chain,tree --feedback bus,mesh --link-bandwidth 1Gb/s,10Gb/s --in-flight 1,4";
  const page = await pageOf(`sweep ${lists} --tech osu018 ${WORK}`);
  expect(await hiddenWidth(page)).toBe(0);
  expect(await page.getByRole("row", { name: /^32 / }).innerText()).toMatch(
    /128 bits, tree, mesh feedback, link bandwidth 10Gb\/s, in flight 4\t.* mm²/s,
  );
  await page.getByRole("img", { name: "Area against size" }).first().waitFor();
});

test("a run's map shows its bus, as the hottest part when it is", async () => {
  const page = await pageOf(`stress --bits 256 --topology tree --feedback bus --feedback-bandwidth 1Gb/s ${WORK}`);
  expect(await settingsOf(page)).toContain("--feedback-bandwidth 1Gb/s");
  const map = page.locator(".heat-map").first();
  const step = Number.parseFloat(await page.locator("dt:text-is('Step') + dd").innerText());
  // Five results of 128 bits, at a nanosecond a bit.
  expect(await map.locator(".bus").textContent()).toBe(`feedback-bus: ${Number(((100 * 640) / step).toFixed(1))}%`);
  expect(
    await map.locator(".map .heat-11").evaluateAll((cells) => cells.map((cell) => cell.parentNode.classList[0])),
  ).toEqual(["bus"]);
  await page.getByText("it ends before the feedback that a step waits for").waitFor();
  expect((await saved(page, "Share of a steady step")).text).toContain("feedback-bus");
});

test("a comparison states its settings, and a machine has one colour there and in a search", async () => {
  const compared = await pageOf(`compare --bits 64 --feedback bus --link-bandwidth 1Gb/s ${WORK}`);
  expect(await settingsOf(compared)).toMatch(/--feedback bus\s+--link-bandwidth 1Gb\/s/);
  expect((await saved(compared, "step")).text).toContain("--link-bandwidth 1Gb/s");
  const explored = await pageOf("explore --bits 32");
  const colour = (mark) => mark.first().evaluate((node) => getComputedStyle(node).fill);
  for (const name of ["sor", "cox-rower"]) {
    expect(await colour(explored.locator(`.legend li:text-is("${name}") path`))).toBe(
      await colour(compared.locator(`text:has-text("${name}") + rect`)),
    );
  }
  expect((await saved(explored, "Operation against area")).text).toContain("32 bits in osu018");
});

test("a comparison's tables have no empty column, and say which designs they leave out", async () => {
  const page = await pageOf(`compare --bits 64 ${WORK}`);
  const tables = await page
    .locator("table")
    .evaluateAll((all) =>
      all.map((table) => [...table.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent))),
    );
  for (const rows of tables)
    expect([...rows[0].keys()].filter((column) => rows.every((cells) => /^–?$/.test(cells[column])))).toEqual([]);
  expect(tables[0][0].length).toBeLessThan(tables[1][0].length);
  await page.getByText(/no such figures for .* without --tech/).waitFor();
});

test("a forecast's page states its flags, and keeps its axis inside its chart", async () => {
  const page = await pageOf("forecast --bits 64 --topology tree --count 4 --machines 1,2");
  expect(await settingsOf(page)).toContain("--topology tree");
  const chart = page.locator(".line-chart");
  const lefts = await chart.locator("text").evaluateAll((ticks) => ticks.map((tick) => tick.getBoundingClientRect().x));
  expect(Math.min(...lefts)).toBeGreaterThanOrEqual((await chart.boundingBox()).x);
});

test("a sweep that the first release stored still gets its page", async () => {
  const file = join(root, "test/fixtures/format-1/runs/sweep.json");
  const cwd = scratch();
  copyFileSync(file, join(cwd, "sweep.json"));
  const page = await pageOf("report sweep.json", cwd);
  const records = JSON.parse(readFileSync(file, "utf8"));
  expect(await page.locator(".scroll").first().locator("tbody tr").count()).toBe(records.length);
  expect(await settingsOf(page)).toContain(`--op ${records[0].workload.op}`);
});
