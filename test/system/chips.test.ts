import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { reaches, startRun, useChromium } from "../support/browser.ts";
import { record, scratch } from "../support/cli.ts";
import { startDashboard } from "../support/dashboard.ts";

const open = useChromium();
const WORK = "--count 3 --exponent-bits 6";
const unplaced = (chip) => ({ ...chip, blocks: chip.blocks.map((block) => ({ ...block, host: undefined })) });

test("a folded, clocked array on two chips runs over NATS, with a process for each physical block", async () => {
  const machine = `stress --bits 2048 --fold 2x4 --pipeline 6 --tech osu018 --chips 1x2 --chip-link ucie ${WORK}`;
  const { checked, wrong, cluster, chip, wall, traffic } = await record(machine);
  expect([checked, wrong, cluster.transport, new Set(chip.blocks.map(({ host }) => host)).size]).toEqual([
    3,
    0,
    "nats",
    8,
  ]);
  expect([new Set(wall.hosts.map(({ pid }) => pid)).size, traffic.messages > 0]).toEqual([8, true]);
  expect(unplaced((await record(`${machine} --transport memory`)).chip)).toEqual(unplaced(chip));
});

test("Rowers that share slow ports have one chip time on every transport, and their trace shows the ports", async () => {
  const cwd = scratch();
  const machine = `stress --bits 128 --arch cox-rower --pipeline 4 --in-flight 3 --chips 1x3 --chip-link aurora ${WORK}`;
  const { chip } = await record(`${machine} --transport memory --trace t.json --vcd t.vcd`, { cwd });
  for (const transport of ["nats", "hybrid"])
    expect(unplaced((await record(`${machine} --transport ${transport} --hosts 2`)).chip)).toEqual(unplaced(chip));
  const slices = JSON.parse(readFileSync(join(cwd, "t.json"), "utf8")).traceEvents.filter(({ ph }) => ph === "X");
  const crossings = slices.filter(({ name }) => name === "chip crossing");
  expect(new Set(crossings.map(({ args }) => args.latencyPs))).toEqual(new Set([350_000]));
  // A viewer drops a slice that overlaps another on its track, as those of a pipeline would.
  const endsPs = new Map();
  for (const { tid, args } of slices.toSorted((a, b) => a.args.startPs - b.args.startPs)) {
    expect(args.startPs).toBeGreaterThanOrEqual(endsPs.get(tid) ?? 0);
    endsPs.set(tid, args.endPs);
  }
  expect(readFileSync(join(cwd, "t.vcd"), "utf8")).toContain("$scope module ports $end");
});

test("the dashboard draws a fold on its chips, and names the crossings", async () => {
  const page = await open((await startDashboard()).url);
  const machine = { "Modulus bits": "512", Fold: "4x4", "Pipeline stages": "4", Chips: "2x2", "Chip link": "aurora" };
  await startRun(page, { ...machine, Count: "2", "Exponent bits": "6", Transport: "memory" });
  await reaches(page, 1, "Verified");
  await page.getByText("Bottleneck: chip crossing").waitFor();
  await page.getByText("chip edge").waitFor();
  await page.getByRole("application", { name: "The array, 4 by 4 blocks" }).click({ position: { x: 40, y: 40 } });
  await page.getByText("It plays logical rows 0 to 2 and columns 0 to 2.").waitFor();
});
