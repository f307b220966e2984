import { serialPs } from "../builder.ts";

/** The group of the wires between chips. */
export const CROSSING = "chip crossing";

/** What it costs to go from one chip to another. */
export interface PortCost {
  readonly latencyPs: number;
  /** Of each port, in each direction. */
  readonly bitsPerSecond: number;
  /** Set in a machine with a clock, which takes a value only at the start of a cycle. */
  readonly cyclePs?: number | undefined;
}

/**
 * A value streams out of one port and into the other at once. So it holds both for as long as its
 * bits take, but that time and the latency are on its way only once, at the port in.
 */
export function portTimes(
  edge: "out" | "in",
  bits: number,
  { latencyPs, bitsPerSecond, cyclePs = 1 }: PortCost,
): { readonly latencyPs: number; readonly serialPs: number; readonly holdPs: number } {
  const holdPs = serialPs(bits, bitsPerSecond);
  const onTheWay = (ps: number): number => (edge === "in" ? Math.ceil(ps / cyclePs) * cyclePs : 0);
  return { latencyPs: onTheWay(latencyPs), serialPs: onTheWay(holdPs), holdPs };
}

const [FEWEST_GAPS, MOST_GAPS] = [16, 256];

/** The times in the calendar of a port that carries `transfers` values a step. */
export function calendarLength(transfers: number): number {
  return 2 * Math.min(MOST_GAPS, Math.max(FEWEST_GAPS, transfers)) + 1;
}

/**
 * Reserves a port for `holdPs` at the first moment from `readyPs` on, and returns that moment.
 *
 * Sums and feedback share a port, and are stamped in different runs. So a value may be stamped after
 * one that comes later in chip time, and must not wait for it. `times` from `first` to `last` therefore
 * hold the start and end of the latest gaps between transfers, in order, and then the end of the last transfer.
 */
export function reserve(times: Float64Array, first: number, last: number, readyPs: number, holdPs: number): number {
  const insertBefore = (gap: number, fromPs: number, toPs: number): void => {
    if (toPs === fromPs || gap === first) return;
    times.copyWithin(first, first + 2, gap);
    times[gap - 2] = fromPs;
    times[gap - 1] = toPs;
  };
  let gap = last;
  while (gap > first && times[gap - 1] >= readyPs + holdPs) gap -= 2;
  while (gap < last && times[gap + 1] - times[gap] < holdPs) gap += 2;
  const fromPs = times[gap];
  const startPs = Math.max(fromPs, readyPs);
  if (gap === last || startPs + holdPs < times[gap + 1]) {
    times[gap] = startPs + holdPs;
    insertBefore(gap, fromPs, startPs);
  } else if (startPs > fromPs) times[gap + 1] = startPs;
  else times.copyWithin(first + 2, first, gap).fill(0, first, first + 2);
  return startPs;
}
