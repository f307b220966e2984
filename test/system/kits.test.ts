import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { measureWire, synthesise, Tools } from "@systole/hardware/characterise";
import { readLibrary, readMetal } from "@systole/hardware/kit";
import { technologyOf } from "@systole/model/technology";
import { expect, onTestFinished, test, vi } from "vitest";
import { BUFFERS, CELLS, FLIP_FLOP, GATES, gate, liberty, written } from "../../packages/hardware/test/paper-kit.ts";
import { scratch, start, systole } from "../support/cli.ts";

const NOT = {
  files: { "rtl/n.v": "module n (input x, output y); assign y = ~x; endmodule" },
  top: "n",
  parameters: {},
  paths: [["*", "*"]],
};
const CONDITIONS = "operating_conditions (c) { process : 1; temperature : 25; voltage : 2; }";
const WIRE_LOAD =
  "wire_load (w) { capacitance : 1; resistance : 1; slope : 1; fanout_length (1, 1); } default_wire_load : w;";
const CLEARED = FLIP_FLOP.replace("(DFF)", "(CLEARED)").replace("next_state", "clear : !D ; next_state");

test.each(
  Object.entries({
    "its conditions first": [liberty(CELLS, `${CONDITIONS} default_operating_conditions : c;`)],
    "its conditions named before they are given": [liberty(CELLS, `default_operating_conditions : c; ${CONDITIONS}`)],
    "no conditions": [liberty()],
    "a default wire load": [liberty(CELLS, WIRE_LOAD)],
    "an unquoted expression": [liberty([...CELLS, CLEARED])],
    "smaller cells for power gating": [
      liberty([gate("lpflow_inv", 1, "!A"), gate("ON", 1, "A", "always_on : true;"), ...CELLS]),
    ],
    "three files": [[FLIP_FLOP], BUFFERS, GATES].map((cells) => liberty(cells)),
  }),
)("an inverter has the figures worked out on paper, in a library with %s", async (_, texts) => {
  const paths = written({ ...texts });
  // The folder's name has a space in it.
  vi.stubEnv("TMPDIR", dirname(paths[0]));
  vi.stubEnv("XDG_CACHE_HOME", dirname(paths[0]));
  onTestFinished(() => void vi.unstubAllEnvs());
  const tools = await Tools.find();
  const { areaUm2, delaysNs, energyPj, internalPj } = await synthesise(tools, await readLibrary(paths), NOT);
  // Its input slows the driver by 0.01 ns. It drives 0.04 pF, which takes ½CV² in half of its uses.
  expect([areaUm2, delaysNs[0], energyPj - internalPj]).toEqual([
    3,
    expect.closeTo(0.01 + 0.14, 3),
    expect.closeTo(0.04, 4),
  ]);
  // OpenSTA 2.0 charges each transition with a rise and a fall, and later versions with their mean.
  expect(internalPj).toBeCloseTo(tools.versions.includes("OpenSTA 2.0.") ? 0.02 : 0.01, 4);
});

test("osu035, whose LEF has no edge capacitance, has slower wires than osu018", async () => {
  const path = "/usr/share/qflow/tech/osu035/osu035_stdcells.lib";
  const { wireMm } = await measureWire(
    await Tools.find(),
    await readLibrary([path]),
    await readMetal({ liberty: path }),
  );
  expect(wireMm.delayNs).toBeGreaterThan(1.5 * technologyOf("osu018").wireMm.delayNs);
});

test("characterise reads every --liberty, and --quiet hides neither an assumption nor a lack of internal power", async () => {
  const texts = [BUFFERS, [...GATES, FLIP_FLOP]].map((cells) => liberty(cells).replaceAll('"0.02"', '"0"'));
  const cwd = dirname(written({ "a.lib": texts[0], "b.lib": texts[1] })[0]);
  const flags = "--liberty a.lib --liberty b.lib --dont-use NOR --wire-resistance 900 --out t.yaml --quiet";
  const cli = start(`characterise ${flags}`, { cwd, env: { XDG_CACHE_HOME: scratch() } });
  await cli.waitFor(/OpenSTA finds no internal power/);
  cli.child.kill("SIGINT");
  const { stderr } = await cli.done;
  expect(stderr).toMatch(/^Left out by --dont-use: 1 cell \(NOR\).\nThere is no LEF file, so 200 fF\/mm is assumed/);
});

test.each([
  ["--wire-capacitance 0.146", "give fF/mm, as a number from 1"],
  ["--density 65", "from 0.1 to 1"],
  ["--memory top.lib", "top.lib has no cell with a memory group"],
  ["--out cells.lib", "cells.lib"],
])("characterise refuses %s, and leaves an included file alone", async (flags, cause) => {
  const cwd = dirname(written({ "top.lib": liberty(["include_file (cells.lib);"]), "cells.lib": CELLS.join("\n") })[0]);
  const { status, stderr } = await systole(`characterise --liberty top.lib --out t.yaml ${flags}`, { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(readFileSync(join(cwd, "cells.lib"), "utf8")).toBe(CELLS.join("\n"));
});
