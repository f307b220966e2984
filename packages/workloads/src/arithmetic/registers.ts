// Every product and power leaves its answer in ACCUMULATOR. Idle lanes write to SPARE.
export const ACCUMULATOR = 0;
export const BASE = 1;
export const SPARE = 2;
export const ONE = 3;

/** Where the base's power for this digit is kept. */
export function power(digit: number): number {
  return digit === 1 ? BASE : ONE + digit - 1;
}
