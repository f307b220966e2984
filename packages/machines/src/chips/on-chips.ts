import {
  type Architecture,
  CROSSING,
  type CutNetlist,
  cutNetlist,
  largestDieMm2,
  type Machine,
  type Netlist,
  once,
} from "@systole/model";
import type { ChipCost, PlacedNetlist } from "@systole/model/technology";
import { type GridSize, gridOf } from "../grid.ts";
import { type Changes, fittingCut, fittingSize, otherCuts, type Relatives, unsplit } from "./advice.ts";
import { Bands } from "./bands.ts";
import { type ChipSettings, portCostOf } from "./options.ts";

// A column's values each cross to a chip a few times, on two links each time.
const LINKS_A_CHIP_AND_COLUMN = 8;

function copied(cost: ChipCost, copies: number): ChipCost {
  const times = (figure: number, factor = copies): number => Number((figure * factor).toPrecision(6));
  const { widthMm, heightMm, logicMm2, storageMm2, wiresMm2 } = cost.floorplan;
  const floorplan = {
    ...{ widthMm: times(widthMm, Math.sqrt(copies)), heightMm: times(heightMm, Math.sqrt(copies)) },
    ...{ logicMm2: times(logicMm2), storageMm2: times(storageMm2), wiresMm2: times(wiresMm2) },
  };
  return { ...cost, areaMm2: times(cost.areaMm2), dieMm2: times(cost.dieMm2), floorplan };
}

function notes({ chipLink, chipLatency, chipBandwidth }: ChipSettings, chips: number): string[] {
  const priced = chipLink ?? chipLatency ?? chipBandwidth;
  if (chips === 1) return priced ? ["Nothing crosses between chips, since there is only one; add --chips RxC."] : [];
  return priced ? [] : ["Crossing between chips is free; set --chip-link, --chip-latency or --chip-bandwidth."];
}

/** Cuts a machine over its chips, and counts its copies. Copies share nothing but ports, so one stands for all. */
export function onChips(
  whole: Machine,
  architecture: Architecture,
  settings: ChipSettings,
  plan: (changes: Changes) => Machine,
): Machine {
  const { description, placed: placeWhole } = whole;
  const { copies } = settings;
  const chips = gridOf(settings.chips);
  const count = chips.rows * chips.columns;
  const bands = new Bands(architecture, description);
  bands.require(chips);
  const cost = portCostOf(settings, description.pipeline?.cyclePs);
  const cut = (netlist: Netlist, into: GridSize): CutNetlist =>
    cutNetlist(netlist, bands.deal(netlist.blocks, into), cost);
  const relatives: Relatives = { shrunk: (size) => architecture.shrunk?.(size), plan };
  const split = once(() => cut(whole.netlist(), chips));
  const netlist = count > 1 ? (): Netlist => split().netlist : whole.netlist;
  const placed =
    placeWhole &&
    once((): PlacedNetlist => ({ ...placeWhole(), netlist: netlist(), cost: copied(placeWhole().cost, copies) }));
  const { rows, columns } = description.fold ?? description;
  const physicalBlocks = description.fold ? description.arrays * rows * columns : description.blocks;
  const counted: Machine = {
    ...whole,
    description: {
      ...description,
      ...{ physicalBlocks, chips: count, copies },
      notes: [...description.notes, ...notes(settings, count)],
    },
    netlist,
    placed,
    smaller:
      placed && once(() => [...fittingSize(bands, largestDieMm2(placed()), relatives), ...fittingCut(bands, placed())]),
  };
  if (count === 1) return counted;
  return {
    ...counted,
    linkCount: whole.linkCount + LINKS_A_CHIP_AND_COLUMN * count * description.columns,
    wireNames: { ...whole.wireNames, [CROSSING]: "chip crossings" },
    load(modulus) {
      const loaded = whole.load(modulus);
      return { ...loaded, roms: once(() => split().origins.map((origin) => loaded.roms()[origin] ?? {})) };
    },
    alternatives: [
      ...(whole.alternatives ?? []).map((other) => ({ ...other, netlist: () => cut(other.netlist(), chips).netlist })),
      ...otherCuts(bands, chips, (into) => cut(whole.netlist(), into).netlist),
      ...unsplit(bands, chips, relatives),
    ],
  };
}
