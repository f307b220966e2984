import { ceilLog2, type SorDesign } from "@systole/rns";
import type { Fold } from "./fold.ts";

/** What an array is built from, before it is wired. */
export interface SorShape {
  readonly design: SorDesign;
  readonly groups: readonly (readonly number[])[];
  readonly fold: Fold;
  readonly isRow: boolean;
  /** Whether one γ unit serves several blocks. */
  readonly sharesGamma: boolean;
}

/** The most channel groups that an operand unit holds. */
export function heldGroups({ fold, isRow }: SorShape): number {
  return isRow ? fold.passes : fold.passBeats;
}

/** The width of a block's accumulator, which sums a whole pass before it reduces. */
export function sumBits({ design, groups, fold, isRow }: SorShape): number {
  return 2 * design.width + ceilLog2(groups[0].length * fold.passBeats * (isRow ? fold.rows.length : 1));
}

export function channelGroups(channels: number, blockChannels: number): number[][] {
  const groups: number[][] = Array.from({ length: Math.ceil(channels / blockChannels) }, () => []);
  for (let channel = 0; channel < channels; channel++) groups[Math.floor(channel / blockChannels)].push(channel);
  return groups;
}

export function alphaSumBits(design: SorDesign): number {
  return design.alphaBits + ceilLog2(design.moduli.length);
}
