import { processorsHere } from "@systole/cluster";

/**
 * Microseconds as a whole core would take them. A CPU quota below one core stretches all work
 * alike, and a prediction stretches it again by the quota of the computers that it is for.
 */
export function coreUs(wallMs: number): number {
  return 1000 * wallMs * Math.min(1, processorsHere().cores);
}

export function coreUsSince(startMs: number): number {
  return coreUs(performance.now() - startMs);
}
