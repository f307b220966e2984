import { expect, test } from "vitest";
import { useChromium } from "../support/browser.ts";
import { startDashboard } from "../support/dashboard.ts";

const open = useChromium();

test("in the dashboard, a search draws its front, and a click on a point runs that design", async () => {
  const { url, origin } = await startDashboard();
  expect((await fetch(`${origin}/explore?bits=32`, { method: "POST" })).status).toBe(401);
  const page = await open(url, { viewport: { width: 1200, height: 800 } });
  await page.getByRole("button", { name: "Explore designs" }).click();
  const search = page.getByRole("button", { name: "Search" });

  await page.getByLabel("Area budget").fill("5");
  await search.click();
  await page.getByText('Area budget cannot be "5"').waitFor();
  await page.getByLabel("Area budget").fill("5mm2");
  await search.click();
  await page.getByRole("button", { name: "Stop" }).click();
  await page.getByLabel("Bits to multiply").fill("32");
  await search.click();

  await page.getByText("Without RNS").waitFor();
  await page.getByLabel("Up").selectOption("energy");
  await page.getByText("Energy against area").waitFor();

  // The last point is drawn on top.
  const point = page.locator(".fronts .chart").first().locator("[data-design]").last();
  const [, step] = /step ([\d.]+ ns)/.exec(await point.textContent());
  expect(await page.locator(".rungs").evaluate((node) => node.scrollWidth - node.clientWidth)).toBe(0);
  await point.click();
  const run = page.getByRole("article", { name: "Run 1" });
  await run.getByRole("status").getByText("Verified").waitFor();
  expect(await run.textContent()).toContain(`Step${step}`);
});
