import { REGISTERS, synthesise, type Tools } from "@systole/hardware/characterise";
import { rtlFolders } from "@systole/hardware/sources";
import { Parts, technologyOf } from "@systole/model/technology";
import { Random } from "@systole/rns";
import { GateSimulator } from "./gates.ts";
import { OSU018 } from "./kits.ts";
import { measureCells, switchingOf } from "./switching.ts";

// The measurement behind the model's table of transitions: one multiply-accumulate, with more and more stages.

const SIZE = { W: 24, C: 1, LANES: 1, BEATS: 8, MU_BITS: 8, INDEX_BITS: 1, MUS: 0b10101101 };
/** All the stages, and those of them in the multiplier and at the accumulator. */
const CUTS = [
  [1, 0, 0],
  [2, 0, 1],
  [3, 1, 1],
  [5, 1, 1],
  [8, 2, 1],
] as const;
const [WARM_CYCLES, CYCLES] = [16, 160];

export interface GlitchPoint {
  readonly stages: number;
  /** The logic of a stage, as a mean, in delays of a 16-bit adder. */
  readonly depth: number;
  readonly transitions: number;
}

export async function* measureGlitches(tools: Tools): AsyncGenerator<GlitchPoint> {
  const library = await OSU018.library();
  const files = rtlFolders("common", "array");
  let wholeDepth: number | undefined;
  for (const [STAGES, PRODUCT_STAGES, SUM_STAGES] of CUTS) {
    const { netlist, delaysNs } = await synthesise(tools, library, {
      files: Object.fromEntries(
        Object.entries(files).filter(([path]) => /_(mac|choose|delay|multiply|fold|reduce)\.v/.test(path)),
      ),
      top: "systole_array_mac",
      parameters: { ...SIZE, STAGES, PRODUCT_STAGES, SUM_STAGES },
      clock: "clk",
      paths: [["x*", REGISTERS]],
    });
    wholeDepth ??= new Parts(technologyOf("osu018")).depth(delaysNs[0]);
    const cells = await measureCells(tools, library, netlist, "clk");
    const [gates, random] = [new GateSimulator(library, netlist, cells.delays), new Random(1)];
    for (let cycle = -WARM_CYCLES; cycle < CYCLES; cycle++) {
      if (cycle === 0) gates.takeCounts();
      for (const port of ["x", "y"]) gates.drive(port, random.bits(SIZE.W), SIZE.W);
      gates.drive("first", cycle % SIZE.BEATS === 0);
      gates.tick();
    }
    const { transitions } = switchingOf(library, netlist, cells, gates.takeCounts(), CYCLES);
    yield { stages: STAGES, depth: wholeDepth / STAGES, transitions };
  }
}
