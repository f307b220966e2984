import type { Cluster } from "@systole/cluster";
import { coreUsSince } from "./core-time.ts";
import type { Specimen } from "./specimen.ts";
import { timeTrial } from "./timing.ts";

const WARM_UP_US = 100_000;
const ROUND_US = 20_000;

/** What one host takes for the whole machine when no link is a message. */
export interface ArithmeticSample {
  readonly lanes: number;
  readonly stepUs: number;
  /** For each batch: its program, the conversions at the edges, and its commands. */
  readonly batchUs: number;
}

export interface Arithmetic {
  /** By rising lanes. */
  readonly samples: readonly ArithmeticSample[];
  /** Once a run: the ROM, the placement and the hosts' tapes. */
  readonly loadUs: number;
  /** What the first steps lose until V8 has compiled them. */
  readonly warmUpUs: number;
}

/** `cluster` is one host in memory. */
export async function timeArithmetic(
  cluster: Cluster,
  specimen: Specimen,
  lanes: readonly number[],
): Promise<Arithmetic> {
  const samples: ArithmeticSample[] = [];
  let start: Omit<Arithmetic, "samples"> | undefined;
  for (const count of new Set(lanes.map((wanted) => Math.min(wanted, specimen.caseLimit)))) {
    const times = await timeTrial(cluster, { specimen, lanes: count, batches: 1 }, start ? 0 : WARM_UP_US, ROUND_US);
    start ??= { loadUs: specimen.romUs + times.loadUs, warmUpUs: times.warmUpUs };
    const startMs = performance.now();
    specimen.job(count);
    samples.push({
      lanes: count,
      stepUs: times.step.wallUs,
      batchUs: times.batchUs + coreUsSince(startMs),
    });
  }
  return { samples, loadUs: 0, warmUpUs: 0, ...start };
}

/** Between two samples along a line, and beyond the last in proportion. */
export function arithmeticAt({ samples }: Arithmetic, lanes: number): ArithmeticSample {
  const next = samples.findIndex((sample) => sample.lanes >= lanes);
  const [low, high] =
    next < 0 ? [{ lanes: 0, stepUs: 0, batchUs: 0 }, samples[samples.length - 1]] : [samples[next - 1], samples[next]];
  if (!low) return high;
  const along = (key: "stepUs" | "batchUs"): number =>
    low[key] + ((high[key] - low[key]) * (lanes - low.lanes)) / (high.lanes - low.lanes);
  return { lanes, stepUs: along("stepUs"), batchUs: along("batchUs") };
}
