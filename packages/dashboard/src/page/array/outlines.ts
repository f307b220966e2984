import type { BlockRecord } from "@systole/model";
import type { Geometry } from "./geometry.ts";

export interface Outline {
  readonly chip: number;
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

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

/** Of consecutive logical rows or columns. */
export function spanText(noun: string, indices: readonly number[]): string {
  return indices.length === 1 ? `${noun} ${indices[0]}` : `${noun}s ${indices[0]} to ${indices.at(-1)}`;
}
