import { MAX_PIPELINE } from "./options.ts";
import { MAX_WIDTH, MIN_WIDTH } from "./sor/search.ts";

// What a search tries of the options that several machines have.

export function upTo(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

export const WIDTHS = upTo(MIN_WIDTH, MAX_WIDTH);
export const PIPELINES = [undefined, ...upTo(1, MAX_PIPELINE)];

/** Widths that fill an FPGA's multipliers, and those that fill a memory's words. */
export const SEED_WIDTHS = [17, 32, 51, 64];
