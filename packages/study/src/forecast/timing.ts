import { type Cluster, type OpenOptions, openCluster } from "@systole/cluster";
import type { Job } from "@systole/model";
import type { Specimen, Timed } from "./specimen.ts";

const ROUNDS = 3;
const LEAST_STEPS = 4;
const MOST_STEPS = 20_000;

export function median(samples: readonly number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1];
}

export async function withCluster<T>(
  options: Pick<OpenOptions, "transport" | "hosts" | "kernel" | "notify">,
  signal: AbortSignal | undefined,
  work: (cluster: Cluster) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const cluster = await openCluster({ ...options, attach: false });
  const close = (): void => void cluster.close(signal?.reason);
  signal?.addEventListener("abort", close);
  try {
    signal?.throwIfAborted();
    return await work(cluster);
  } finally {
    signal?.removeEventListener("abort", close);
    await cluster.close();
  }
}

export interface Trial {
  readonly specimen: Specimen;
  readonly lanes: number;
  readonly batches: number;
}

export interface TrialTimes {
  /** Of one step of every batch. */
  readonly step: Timed;
  /** What the batches cost besides their steps. */
  readonly batchUs: number;
  /** What the first batch took beyond a later one, and the steps before the timed ones beyond those. */
  readonly loadUs: number;
  readonly warmUpUs: number;
}

/** What a cluster's first batch takes beyond its second. */
export async function timeColdStart(cluster: Cluster, specimen: Specimen): Promise<number> {
  const job = specimen.job(1);
  const [first, second] = [await specimen.time(cluster, job, 1), await specimen.time(cluster, job, 1)];
  return Math.max(0, first.wallUs - second.wallUs);
}

/** Runs a trial for `warmUpUs`, and then times it in rounds of about `roundUs`. */
export async function timeTrial(
  cluster: Cluster,
  { specimen, lanes, batches }: Trial,
  warmUpUs: number,
  roundUs: number,
): Promise<TrialTimes> {
  const job: Job = specimen.job(lanes);
  const time = (steps: number): Promise<Timed> => specimen.time(cluster, job, steps, batches);
  const [first, second] = [await time(1), await time(1)];
  const early: [steps: number, wallUs: number][] = [];
  let steps = LEAST_STEPS;
  const spentUs = (): number => early.reduce((sum, [, wallUs]) => sum + wallUs, 0);
  do {
    const { wallUs } = await time(steps);
    early.push([steps, wallUs]);
    const fitting = (steps * roundUs) / Math.max(wallUs - second.wallUs, wallUs / 4);
    steps = Math.ceil(Math.max(LEAST_STEPS, Math.min(MOST_STEPS, fitting)));
  } while (spentUs() < warmUpUs);
  const [short, long]: Timed[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    short.push(await time(1));
    long.push(await time(steps + 1));
  }
  const middle = (all: readonly Timed[], key: keyof Timed): number => median(all.map((timed) => timed[key]));
  // Noise must not make a step free.
  const perStep = (key: keyof Timed): number =>
    Math.max(middle(long, key) - middle(short, key), middle(long, key) / 10) / steps;
  const step = { wallUs: perStep("wallUs"), hostUs: perStep("hostUs"), brokerUs: perStep("brokerUs") };
  const batchUs = Math.max(0, middle(short, "wallUs") - step.wallUs);
  const warmUs = early.reduce((sum, [count]) => sum + batchUs + count * step.wallUs, 0);
  return {
    step,
    batchUs,
    loadUs: Math.max(0, first.wallUs - batchUs - step.wallUs),
    warmUpUs: Math.max(0, spentUs() - warmUs),
  };
}
