import { largestDieMm2, type Machine, type Netlist, type OtherDesign, RETICLE_MM2 } from "@systole/model";
import type { PlacedNetlist } from "@systole/model/technology";
import { flagOf } from "@systole/options";
import { area, plural } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type GridSize, gridName } from "../grid.ts";
import type { Bands } from "./bands.ts";

export type Changes = Readonly<Record<string, unknown>>;

/** The machines that differ from one in a few settings. */
export interface Relatives {
  /** The settings that build only so many of its blocks, if any do. */
  shrunk(size: GridSize): Changes | undefined;
  plan(changes: Changes): Machine;
}

function flagsOf(changes: Changes): string {
  return Object.entries(changes)
    .map(([name, value]) => `${flagOf(name)} ${value}`)
    .join(" ");
}

function tryPlan(relatives: Relatives, changes: Changes): Machine | undefined {
  try {
    return relatives.plan(changes);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The cuts into as many chips that keep the columns most whole, and the rows. */
export function otherCuts(bands: Bands, chips: GridSize, cut: (chips: GridSize) => Netlist): OtherDesign[] {
  const cuts = bands.cutsInto(chips.rows * chips.columns);
  if (cuts.length < 2) return [];
  return [cuts[0], cuts[cuts.length - 1]]
    .filter(({ rows }) => rows !== chips.rows)
    .map((other) => ({
      flag: `--chips ${gridName(other)}`,
      how: other.rows < chips.rows ? "which cuts between the columns" : "which cuts between the rows",
      netlist: () => cut(other),
    }));
}

/** In place of a split: on each chip a whole machine, made of the blocks that the chip has now. */
export function unsplit(bands: Bands, chips: GridSize, relatives: Relatives): OtherDesign[] {
  const changes = relatives.shrunk(bands.share(chips));
  const machine = changes && tryPlan(relatives, { ...changes, chips: "1x1" });
  if (!changes || !machine) return [];
  const copies = chips.rows * chips.columns;
  const how = `as ${copies} independent copies, one on each chip`;
  return [{ flag: `${flagsOf(changes)} --chips 1x1`, how, copies, netlist: machine.netlist }];
}

/** The cut into the fewest chips that are each within a reticle. */
export function fittingCut(bands: Bands, placed: PlacedNetlist): string[] {
  const { rows, columns } = bands.size;
  for (let count = Math.ceil(placed.cost.dieMm2 / RETICLE_MM2); count <= rows * columns; count++) {
    for (const chips of bands.cutsInto(count)) {
      const mm2 = largestDieMm2(placed, bands.deal(placed.netlist.blocks, chips));
      if (mm2 <= RETICLE_MM2) return [`--chips ${gridName(chips)} (${plural(count, "die")} of up to ${area(mm2)})`];
    }
  }
  return [];
}

/** A machine of fewer blocks that fits on the chips that this one has. */
export function fittingSize(bands: Bands, dieMm2: number, relatives: Relatives): string[] {
  let [size, mm2] = [bands.size, dieMm2];
  while (size.rows * size.columns > 1) {
    // Memories do not shrink with the blocks, so this errs on the large side, and may take a few tries.
    const blocks = Math.max(1, Math.floor((size.rows * size.columns * RETICLE_MM2) / mm2));
    const rows = Math.min(size.rows, Math.floor(Math.sqrt(blocks)));
    size = { rows, columns: Math.min(bands.size.columns, Math.floor(blocks / rows)) };
    const changes = relatives.shrunk(size);
    const placed = changes && tryPlan(relatives, changes)?.placed?.();
    if (!changes || !placed) break;
    mm2 = largestDieMm2(placed);
    if (mm2 <= RETICLE_MM2) return [`${flagsOf(changes)} (${area(mm2)})`];
  }
  return [];
}
