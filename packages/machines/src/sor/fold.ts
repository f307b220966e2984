import { InputError } from "@systole/rns";
import { type GridSize, gridName } from "../grid.ts";

/** Consecutive channel groups, which one physical row or column plays in turn. */
export type Band = readonly number[];

/** How a grid of physical blocks plays the k × k logical ones. An array that is not folded has bands of one. */
export interface Fold {
  /** k. */
  readonly side: number;
  readonly rows: readonly Band[];
  readonly columns: readonly Band[];
  /** In a pass, a block sums the rows of its band for one logical column, one row a beat. */
  readonly passBeats: number;
  readonly passes: number;
}

/** As even as can be, with the longer bands first. */
function bands(side: number, count: number): Band[] {
  const [least, longer] = [Math.floor(side / count), side % count];
  return Array.from({ length: count }, (_, band) => {
    const first = band * least + Math.min(band, longer);
    return Array.from({ length: least + Number(band < longer) }, (_, i) => first + i);
  });
}

export function foldOf(side: number, grid: GridSize = { rows: side, columns: side }): Fold {
  if ([grid.rows, grid.columns].some((count) => count < 1 || count > side)) {
    const range = side > 1 ? `from 1x1 to ${side}x${side}` : "1x1";
    throw new InputError(`--fold ${gridName(grid)} does not fit this ${side} × ${side} array; use ${range}.`);
  }
  const [rows, columns] = [bands(side, grid.rows), bands(side, grid.columns)];
  return { side, rows, columns, passBeats: rows[0].length, passes: columns[0].length };
}

/** The beats of one multiplication. */
export function beatsOf({ passBeats, passes }: Fold): number {
  return passBeats * passes;
}

/** The beats, of all blocks together, in which a block has no logical one to play. */
export function idleSlots(fold: Fold): number {
  return fold.rows.length * fold.columns.length * beatsOf(fold) - fold.side ** 2;
}
