import type { PlacedNetlist } from "../technology/place.ts";

/** 26 × 33 mm: the most that a scanner exposes at once, and so the largest die. */
export const RETICLE_MM2 = 26 * 33;

/** Each chip's share of a machine's area. The wires go with the blocks that they join. */
export function areaShares({ blockAreasMm2 }: PlacedNetlist, chipOf: readonly number[]): number[] {
  const sums: number[] = [];
  for (const [block, mm2] of blockAreasMm2.entries()) sums[chipOf[block]] = (sums[chipOf[block]] ?? 0) + mm2;
  const total = sums.reduce((a, b) => a + b);
  return sums.map((mm2) => mm2 / total);
}

/** The die of the largest chip. `chipOf` defaults to the chips that the blocks are on. */
export function largestDieMm2(
  placed: PlacedNetlist,
  chipOf: readonly number[] = placed.netlist.blocks.map(({ chip = 0 }) => chip),
): number {
  return placed.cost.dieMm2 * Math.max(...areaShares(placed, chipOf));
}
