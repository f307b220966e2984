import { REGISTERS, type Synthesis, synthesise, type Tools } from "@systole/hardware/characterise";
import { type PlannedCore, planCore } from "@systole/hardware/core";
import { rtlFile } from "@systole/hardware/sources";
import { Parts } from "@systole/model/technology";
import { readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { type Compared, compared, type Kit, withoutWires } from "./kits.ts";
import { memoryVerilog, type Tiled } from "./memory.ts";
import { measureSwitching, type Switching } from "./switching.ts";

export type CoreOptions = Readonly<Record<string, unknown>>;

// The cores are built for powers. A short exponent keeps the simulation short.
const WORK = { op: "pow", exponentBits: 8, count: 1 };
const COUNTED_STEPS = 3;
/** The model takes idle logic to be still, and in a core some of it is not. */
const ENERGY_TOLERANCE = 0.25;

export interface MappedCore extends PlannedCore, Synthesis {
  readonly hasMacros: boolean;
}

/** The exported core in the kit's cells, with the memories that the model would make of macros made of them. */
export async function mapCore(tools: Tools, kit: Kit, options: CoreOptions): Promise<MappedCore> {
  const settings = readSettings({ ...options, tech: withoutWires(kit.name) });
  const planned = planCore(settings, readStress(WORK, settings));
  const { driver, sources } = planned;
  const parts = new Parts(withoutWires(kit.name));
  const tilings = (driver.machine.core?.bill(driver.operation(driver.sample).job) ?? []).flatMap((part): Tiled[] => {
    if (part.kind !== "memory" || !part.singlePort) return [];
    const tiling = parts.tiling(part.bits, part.words);
    return tiling ? [{ ...tiling, bits: part.bits, words: part.words }] : [];
  });
  const macros = [...new Set(tilings.map(({ macro }) => macro))];
  const library = await kit.library();
  const mapped = await synthesise(tools, library, {
    files: {
      ...sources.rtl,
      ...sources.images,
      "rtl/systole_memory.v": memoryVerilog(tilings, library.buffers[0]),
      "rtl/sor_lookup.v": rtlFile("primitives/sor_lookup.v"),
    },
    top: sources.top,
    parameters: {},
    clock: "clk",
    buffered: ["rst"],
    paths: [[REGISTERS, REGISTERS]],
    macros: await Promise.all(macros.map(({ name }) => kit.macro(name))),
  });
  const macrosUm2 = macros.map(({ name, areaUm2 }) => areaUm2 * (mapped.netlist.split(`\n  ${name} `).length - 1));
  const areaUm2 = macrosUm2.reduce((a, b) => a + b, mapped.areaUm2);
  return { ...planned, ...mapped, areaUm2, hasMacros: macros.length > 0 };
}

/** Counts the transitions in a few multiplications from the middle of a power. */
export async function simulateCore(tools: Tools, kit: Kit, { netlist, driver, chip }: MappedCore): Promise<Switching> {
  const cycles = COUNTED_STEPS * (chip.stepCycles ?? 0);
  return measureSwitching(tools, await kit.library(), netlist, driver, cycles);
}

/** The model's figures beside the tools'. Macros have no gates to simulate, so with them there is no energy. */
export async function validateCore(tools: Tools, kit: Kit, options: CoreOptions): Promise<Compared[]> {
  const core = await mapCore(tools, kit, options);
  const { areaMm2 = 0, energyNj = 0, stepCycles = 0 } = core.chip;
  const figures = [
    compared("clock, ns", core.driver.cyclePs / 1000, core.delaysNs[0]),
    compared("area, mm²", areaMm2, core.areaUm2 / 1e6),
  ];
  if (core.hasMacros) return figures;
  const { energyPj } = await simulateCore(tools, kit, core);
  return [...figures, compared("energy, nJ", energyNj, (stepCycles * energyPj) / 1000, ENERGY_TOLERANCE)];
}
