import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { count, printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { readKitFile } from "./files.ts";
import { type Layer, routingLayers } from "./lef.ts";

/** The metal that wires between blocks run on. */
export interface Metal {
  readonly ohmsPerMm: number;
  readonly pfPerMm: number;
  readonly source: string;
  /** The LEF files that were named or found. */
  readonly paths: readonly string[];
  /** What was assumed or is implausible, as sentences for the user. */
  readonly notes: readonly string[];
}

export interface MetalChoice {
  /** Without `lefs`, a technology LEF is looked for beside this file. */
  readonly liberty: string;
  readonly lefs?: readonly string[];
  readonly ohmsPerMm?: number | undefined;
  readonly ffPerMm?: number | undefined;
}

interface Quantity {
  readonly flag: string;
  readonly unit: string;
  readonly plausible: readonly [least: number, most: number];
}

const RESISTANCE: Quantity = { flag: "--wire-resistance", unit: "Ω/mm", plausible: [2, 500_000] };
// A wire's thickness and spacing shrink together, so its capacitance hardly depends on the process.
const CAPACITANCE: Quantity = { flag: "--wire-capacitance", unit: "fF/mm", plausible: [40, 600] };
const USUAL_OHMS_PER_MM = 250;
const USUAL_FF_PER_MM = 200;
const COPPER_OHM_UM = 0.0172;
const FREE_PATH_UM = 0.04;
const USUAL_ASPECT = 2;

/** Copper, which conducts worse as a wire narrows towards the free path of its electrons. */
function copperOhmsPerMm(width: number, thickness = USUAL_ASPECT * width): number {
  return (1000 * COPPER_OHM_UM * (1 + FREE_PATH_UM / width)) / (width * thickness);
}

/** LEF files beside the library: one of the same name, and then technology LEFs that start with the same word. */
async function neighbours(liberty: string): Promise<string[]> {
  const stem = (name: string): string => name.replace(/\.gz$/i, "").replace(/\.\w+$/, "");
  const family = (name: string): string => name.split(/[-_.]/)[0].toLowerCase();
  const own = basename(liberty);
  const lefs = (await readdir(dirname(liberty)).catch(() => [])).filter((name) => /\.t?lef(\.gz)?$/i.test(name)).sort();
  const kin = lefs.filter((name) => /tech|\.tlef/i.test(name) && family(name) === family(own));
  // Several technology LEFs are several metal stacks, and only the user knows which is meant.
  const names = [...lefs.filter((name) => stem(name) === stem(own)), ...(kin.length === 1 ? kin : [])];
  return names.map((name) => join(dirname(liberty), name));
}

/** The lowest layer of the upper half. */
async function findLayer({
  liberty,
  lefs = [],
}: MetalChoice): Promise<{ layer?: Layer; paths: readonly string[]; where: string }> {
  const candidates = lefs.length > 0 ? lefs : await neighbours(liberty);
  for (const path of candidates) {
    const layers = routingLayers(await readKitFile(path));
    const layer = layers[layers.length >> 1];
    if (layer) return { layer, paths: candidates, where: printable(`${layer.name} of ${basename(path)}`) };
  }
  if (lefs.length > 0)
    throw new InputError(
      `${lefs.map(printable).join(" with ")} has no routing layer; give the technology's LEF file, not that of its cells.`,
    );
  const [guessed] = candidates;
  return {
    paths: [],
    where: guessed ? `${printable(basename(guessed))} has no routing layer` : "There is no LEF file",
  };
}

/** Each figure comes from its flag, or else from the LEF file if it is plausible there, or else is assumed. */
export async function readMetal(choice: MetalChoice): Promise<Metal> {
  const { layer, paths, where } = await findLayer(choice);
  const notes: string[] = [];
  const shown = (figure: number, { unit }: Quantity): string =>
    `${figure < 1000 ? Number(figure.toPrecision(3)) : count(Number(figure.toPrecision(3)))} ${unit}`;
  /** `read` is the LEF's figure, or the name of what it lacks. */
  const settle = (
    quantity: Quantity,
    given: number | undefined,
    read: number | string,
    usual: number,
    origin: string,
  ): [number, string] => {
    const [least, most] = quantity.plausible;
    const isPlausible = (figure: number): boolean => figure >= least && figure <= most;
    const range = `real wires have ${count(least)} to ${shown(most, quantity)}`;
    if (given !== undefined) {
      if (!isPlausible(given))
        notes.push(`${quantity.flag} is ${shown(given, quantity)}, but ${range}; check its unit.`);
      return [given, `${shown(given, quantity)} from ${quantity.flag}`];
    }
    if (typeof read === "number" && isPlausible(read)) return [read, `${shown(read, quantity)} from ${origin}`];
    const fault = typeof read === "number" ? `gives ${shown(read, quantity)}, but ${range}` : `has no ${read}`;
    const flags = layer ? quantity.flag : `--lef or ${quantity.flag}`;
    notes.push(
      `${layer ? `${where} ${fault}` : where}, so ${shown(usual, quantity)} is assumed; ${flags} gives your own.`,
    );
    return [usual, `${shown(usual, quantity)} assumed`];
  };
  const { width, thickness, ohmsPerSquare, pfPerSquareUm = 0, edgePfPerUm } = layer ?? {};
  const ohms = !width ? "width" : ohmsPerSquare ? (1000 * ohmsPerSquare) / width : "resistance";
  // Most of a narrow wire's capacitance is at its edges, so the area's alone is far too little.
  const ff = !width ? "width" : edgePfPerUm ? 1e6 * (pfPerSquareUm * width + 2 * edgePfPerUm) : "edge capacitance";
  const usualOhms = width ? copperOhmsPerMm(width, thickness) : USUAL_OHMS_PER_MM;
  const [ohmsPerMm, resistance] = settle(RESISTANCE, choice.ohmsPerMm, ohms, usualOhms, where);
  const [ffPerMm, capacitance] = settle(
    CAPACITANCE,
    choice.ffPerMm,
    ff,
    USUAL_FF_PER_MM,
    `${where}, without coupling to its neighbours`,
  );
  return { ohmsPerMm, pfPerMm: ffPerMm / 1000, source: `${resistance}; ${capacitance}`, paths, notes };
}
