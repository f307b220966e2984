/** Transitions of each net in one use, at which a technology gives its energies: random data, without glitches. */
export const ACTIVITY = 0.5;

// A calibration, which `npm run validate -- transitions` repeats: a 24-bit multiply-accumulate of 8, 5, 3, 2 and 1
// stages in osu018, simulated on random operands with each gate's delay.
const MEASURED: readonly (readonly [depth: number, transitions: number])[] = [
  [1.36, 0.601],
  [2.17, 0.664],
  [3.62, 0.805],
  [5.43, 1.007],
  [10.86, 2.204],
];

/**
 * How often a gate of a clocked datapath switches in a cycle. Its inputs arrive at different times, so it glitches,
 * and more so the more logic there is between registers. `depth` is that logic, as `Parts.depth` measures it.
 */
export function transitionsAt(depth: number): number {
  const above = MEASURED.findIndex(([known]) => known >= depth);
  const upper = above < 0 ? MEASURED.length - 1 : Math.max(1, above);
  const [[lowDepth, low], [highDepth, high]] = [MEASURED[upper - 1], MEASURED[upper]];
  return Math.max(ACTIVITY, low + ((high - low) * (depth - lowDepth)) / (highDepth - lowDepth));
}
