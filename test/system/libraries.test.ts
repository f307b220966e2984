import { readdirSync } from "node:fs";
import { join } from "node:path";
import { measureWire, outputLoadPf, REGISTERS, synthesise, Tools } from "@systole/hardware/characterise";
import { readKitFile, readLibrary, readMemories, readMetal } from "@systole/hardware/kit";
import { rtlFolders } from "@systole/hardware/sources";
import { technologyOf } from "@systole/model/technology";
import { expect, test } from "vitest";
import { root } from "../support/cli.ts";

// Public process kits, read as they are published.
const at = (name) => join(root, "../shared/libraries", name);
const files = rtlFolders("primitives");
const MULTIPLIER = { files, top: "sor_multiply", parameters: { X_BITS: 16 }, paths: [["*", "*"]] };
const REGISTER = { files, top: "sor_register", parameters: { W: 4 }, clock: "clk", paths: [[REGISTERS, "*"]] };
const SG13G2 = "sg13g2/sg13g2_stdcell_typ_1p20V_25C.lib.gz";

// The wires' figures are worked out from the LEF files, or are the stated assumptions.
// Of sg13g2's 84 cells, 11 are marked dont_use and 5 are latches.
test.each([
  [["sky130-six-cells.lib.gz"], ["table-first.lef"], 6, [2, 6], 500, 84],
  [["gf180-six-cells.lib.gz"], ["gf180-metal3.lef"], 6, [5, 15], 321, 200],
  [["asap7-INVBUF.lib", "asap7-SEQ.lib", "asap7-SIMPLE.lib"], ["asap7-middle.lef"], 5, [0.3, 1.2], 18_896, 200],
  [[SG13G2], [], 84 - 11 - 5, [2, 4], 515, 92],
])("%j maps, times and takes power", async (liberties, lefs, cells, [leastNs, mostNs], ohms, ff) => {
  const [tools, library] = [await Tools.find(), await readLibrary(liberties.map(at))];
  const metal = await readMetal({ liberty: at(liberties[0]), lefs: lefs.map(at) });
  expect([library.cells.length, library.notes]).toEqual([cells, []]);
  expect([metal.ohmsPerMm, 1000 * metal.pfPerMm].map(Math.round)).toEqual([ohms, ff]);
  const [multiplier, register] = [
    await synthesise(tools, library, MULTIPLIER),
    await synthesise(tools, library, REGISTER),
  ];
  expect(multiplier.delaysNs[0]).toBeGreaterThan(leastNs);
  expect(multiplier.delaysNs[0]).toBeLessThan(mostNs);
  for (const { energyPj, internalPj } of [multiplier, register]) {
    expect(internalPj / energyPj).toBeGreaterThan(0.2);
    expect(internalPj / energyPj).toBeLessThan(0.99);
  }
  const { delayNs } = (await measureWire(tools, library, metal)).wireMm;
  expect(delayNs).toBeGreaterThan(0.05);
  expect(delayNs).toBeLessThan(2);
});

test("sky130's energy is what OpenSTA gives when each table names its supply", async () => {
  const path = at("sky130-six-cells.lib.gz");
  const [tools, library] = [await Tools.find(), await readLibrary([path])];
  const text = (await readKitFile(path))
    .replaceAll("internal_power () {", 'internal_power () { related_pg_pin : "VPWR";')
    .replace(/default_wire_load :.*/, "");
  const [ours, theirs] = [
    await synthesise(tools, library, MULTIPLIER),
    await synthesise(tools, { ...library, text }, MULTIPLIER),
  ];
  expect(ours).toEqual(theirs);
});

test("the shipped sg13g2 is what the kit gives", async () => {
  const [tools, library] = [await Tools.find(), await readLibrary([at(SG13G2)], ["sg13g2_dfrbp_2"])];
  const { multiplier, memory } = technologyOf("sg13g2");
  const [measured, shipped] = [
    await synthesise(tools, library, MULTIPLIER),
    multiplier.points.find(({ width }) => width === 16),
  ];
  expect(measured.areaUm2 / shipped.areaUm2).toBeCloseTo(1, 1);
  expect(measured.delaysNs[0] / shipped.delayNs).toBeCloseTo(1, 1);
  const srams = readdirSync(at("sg13g2")).filter((name) => name.startsWith("RM_"));
  const { macros } = await readMemories(
    srams.map((name) => at(`sg13g2/${name}`)),
    outputLoadPf(library),
  );
  expect(macros.map(({ name }) => name)).toEqual(memory.macros.map(({ name }) => name));
  // Read off the file: 3.1334 ns at 5.1 fF and 3.1421 at 10, for a load of 9 fF.
  const figures = {
    width: 48,
    words: 256,
    delayNs: expect.closeTo(3.14),
    areaUm2: expect.closeTo(70_850, 0),
    energyPj: 37.82,
  };
  for (const list of [macros, memory.macros]) expect(list[1]).toMatchObject(figures);
});
