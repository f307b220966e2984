// Eight buckets an octave from 1 µs, so a percentile is good to about 5%.
const BUCKETS_PER_OCTAVE = 8;
const LAST_BUCKET = 28 * BUCKETS_PER_OCTAVE;

export function recordHop(histogram: number[], ms: number): void {
  const bucket = ms > 0.001 ? Math.min(LAST_BUCKET, Math.floor(Math.log2(ms * 1000) * BUCKETS_PER_OCTAVE)) : 0;
  while (histogram.length <= bucket) histogram.push(0);
  histogram[bucket]++;
}

/** The hop time below which `share` of the hops lie; null without any. */
export function hopPercentileUs(histogram: readonly number[], share: number): number | null {
  let left = share * histogram.reduce((sum, count) => sum + count, 0);
  for (const [bucket, count] of histogram.entries()) {
    left -= count;
    if (count > 0 && left <= 0) return Math.round(2 ** ((bucket + 0.5) / BUCKETS_PER_OCTAVE));
  }
  return null;
}

const originMs = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** Added to `performance.now()`, it gives the monotonic clock that one machine's processes share. */
export function machineClockOriginMs(): number {
  return originMs;
}
