import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { measureWire, synthesise, Tools } from "@systole/hardware/characterise";
import { readLibrary, readMetal } from "@systole/hardware/kit";
import { rtlFolders } from "@systole/hardware/sources";
import { technologyOf } from "@systole/model/technology";
import { expect, onTestFinished, test, vi } from "vitest";
import { validate } from "../../bench/validate/chain.ts";
import { validateCore } from "../../bench/validate/cores.ts";
import { LIBERTY, OSU018, TOLERANCE } from "../../bench/validate/kits.ts";
import { scratch, start, systole } from "../support/cli.ts";

function emptyCache() {
  vi.stubEnv("XDG_CACHE_HOME", scratch());
  onTestFinished(() => void vi.unstubAllEnvs());
}

test("the model is within 15% of Yosys and OpenSTA on a block that was not characterised", async () => {
  emptyCache();
  const settings = { bits: 48, width: 14, blockChannels: 3 };
  const figures = await validate(await Tools.find(), OSU018, { part: "block", settings });
  expect(figures).toHaveLength(3);
  expect(figures.filter(({ error }) => !(Math.abs(error) <= TOLERANCE))).toEqual([]);
});

test("a clocked core's cells give the right answer, at the model's clock, area and energy", {
  timeout: 600_000,
}, async () => {
  const options = { bits: 30, width: 14, blockChannels: 2, fold: "1x2", pipeline: 4 };
  const figures = await validateCore(await Tools.find(), OSU018, options);
  expect(figures).toHaveLength(3);
  expect(figures.filter(({ error, tolerance }) => !(Math.abs(error) <= tolerance))).toEqual([]);
});

test("the shipped figures are what the tools give, and a repeat comes from the cache", async () => {
  emptyCache();
  const [tools, library] = [await Tools.find(), await readLibrary([LIBERTY])];
  const circuit = {
    files: rtlFolders("primitives"),
    top: "sor_multiply",
    parameters: { X_BITS: 16 },
    paths: [["*", "*"]],
  };
  const measured = await synthesise(tools, library, circuit);
  expect([await synthesise(tools, library, circuit), tools.cached]).toEqual([measured, 2]);
  const { multiplier, wireMm } = technologyOf("osu018");
  const shipped = multiplier.points.find(({ width }) => width === 16);
  // Other versions of the tools map a little differently.
  expect(measured.areaUm2 / shipped.areaUm2).toBeCloseTo(1, 1);
  expect(measured.delaysNs[0] / shipped.delayNs).toBeCloseTo(1, 1);

  // metal4 is 0.3 µm wide, at 0.07 Ω a square, 8 aF/µm² and 41 aF/µm along each edge.
  const metal = await readMetal({ liberty: LIBERTY });
  expect(metal).toMatchObject({ ohmsPerMm: expect.closeTo(233.33), pfPerMm: expect.closeTo(0.0844, 5) });
  expect((await measureWire(tools, library, metal)).wireMm.delayNs).toBeCloseTo(wireMm.delayNs, 2);
});

test("characterise names a missing tool and a file that is no library", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "cells.lib"), "module m; endmodule\n");
  expect(await systole("characterise --liberty cells.lib --out t.yaml", { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cells.lib has no library group"),
  });
  expect(await systole(`characterise --liberty ${LIBERTY} --out t.yaml`, { cwd, env: { PATH: cwd } })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("apt-get install yosys"),
  });
});

test("an interrupted characterise keeps the old file, and leaves no scratch folder", async () => {
  emptyCache();
  const [cwd, TMPDIR] = [scratch(), scratch()];
  writeFileSync(join(cwd, "t.yaml"), "old");
  const cli = start(`characterise --liberty ${LIBERTY} --out t.yaml`, { cwd, env: { TMPDIR } });
  await cli.waitFor(/circuit 1 of/);
  cli.child.kill("SIGINT");
  expect((await cli.done).status).toBe(130);
  expect([readFileSync(join(cwd, "t.yaml"), "utf8"), readdirSync(TMPDIR)]).toEqual(["old", []]);
});
