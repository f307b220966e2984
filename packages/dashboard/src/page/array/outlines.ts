import type { BlockRecord, MachineDescription } from "@systole/model";
import type { Geometry } from "./geometry.ts";

export interface Outline {
  readonly chip: number;
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** The first of the logical rows or columns that a block plays, and how many. */
export type Span = readonly [first: number, length: number];

/** A box around each chip's blocks, in the gaps between them. With two arrays, a chip has a box in each. */
export function chipOutlines(
  blocks: readonly BlockRecord[],
  { cells, pitch, cellWidth, cellHeight }: Geometry,
): Outline[] {
  const margin = Math.min(7, 0.35 * (pitch[0] - cellWidth));
  const [halfX, halfY] = [cellWidth / 2 + margin, cellHeight / 2 + margin];
  const boxes = new Map<string, Outline>();
  for (const [i, { chip, array }] of blocks.entries()) {
    if (chip === undefined) continue;
    const { x, y } = cells[i];
    const { left = x, top = y, right = x, bottom = y } = boxes.get(`${chip} ${array}`) ?? {};
    boxes.set(`${chip} ${array}`, {
      chip,
      ...{ left: Math.min(left, x - halfX), top: Math.min(top, y - halfY) },
      ...{ right: Math.max(right, x + halfX), bottom: Math.max(bottom, y + halfY) },
    });
  }
  return [...boxes.values()];
}

/** The logical blocks within a physical one; undefined without a fold. Bands are even, with the longer ones first. */
export function played(
  { rows, columns, fold }: Pick<MachineDescription, "rows" | "columns" | "fold">,
  { row, column }: Pick<BlockRecord, "row" | "column">,
): readonly [rows: Span, columns: Span] | undefined {
  const span = (side: number, bands: number, band: number): Span => {
    const [least, longer] = [Math.floor(side / bands), side % bands];
    return [band * least + Math.min(band, longer), least + Number(band < longer)];
  };
  return fold && [span(rows, fold.rows, row), span(columns, fold.columns, column)];
}

export function spanText(noun: string, [first, length]: Span): string {
  return length === 1 ? `${noun} ${first}` : `${noun}s ${first} to ${first + length - 1}`;
}
