import { blocksOf, type Cluster, type OpenOptions, openCluster, wantedHosts } from "@systole/cluster";
import type { Outcome, Progress, Tally } from "@systole/runner";
import {
  publicSettings,
  RECORD_FORMAT,
  type RunRecord,
  Session,
  type SessionOptions,
  type Settings,
  VERSION,
  type WorkloadRecord,
} from "@systole/runner";
import { type Stress, stressCases } from "@systole/workloads";

export interface SweepPoint {
  readonly settings: Settings;
  readonly stress: Stress;
  readonly workload: WorkloadRecord;
}

/** The record of a point that failed before it had a machine on a cluster. */
export type FailedRecord = Pick<RunRecord, "format" | "version" | "status" | "error" | "workload" | "settings"> & {
  readonly [Field in "machine" | "chip" | "cluster" | "wall" | "traffic" | keyof Tally]?: undefined;
};

export interface SweepRow {
  /** The point's place in the sweep, from 0. */
  readonly index: number;
  readonly record: RunRecord | FailedRecord;
  readonly failure: Error | undefined;
}

export interface SweepOptions extends Pick<SessionOptions, "notify" | "log"> {
  /** Ends the sweep with its reason. The point in progress gets no row. */
  readonly signal: AbortSignal;
  /** Points to leave out, by their place. */
  readonly done?: { has(index: number): boolean } | undefined;
  readonly onProgress?: (index: number, progress: Progress) => void;
}

/** Keeps one point's cluster for the next, if that would have started the very same one. */
class KeptCluster {
  private kept: { readonly key: string; readonly cluster: Cluster } | undefined;

  async open(options: OpenOptions, blocks: number): Promise<Cluster> {
    // Hosts left over from a larger machine would count as waiting in this one's figures.
    const key = JSON.stringify([options, wantedHosts(blocks, options)]);
    if (this.kept?.key === key) return this.kept.cluster;
    await this.close();
    this.kept = { key, cluster: await openCluster(options) };
    return this.kept.cluster;
  }

  async close(): Promise<void> {
    const { kept } = this;
    this.kept = undefined;
    await kept?.cluster.close();
  }
}

async function runPoint(point: SweepPoint, index: number, kept: KeptCluster, options: SweepOptions): Promise<Outcome> {
  const { notify, log, signal } = options;
  const [first] = stressCases(point.stress);
  const open = (shape: OpenOptions): Promise<Cluster> => kept.open(shape, blocksOf(session.machineFor(first)));
  const session: Session = new Session(point.settings, { notify, log, open });
  let closing: Promise<void> | undefined;
  const stop = (): void => {
    closing = session.close(signal.reason);
  };
  signal.addEventListener("abort", stop);
  const outcome = await session.run(stressCases(point.stress), {
    workload: point.workload,
    onProgress: (progress) => options.onProgress?.(index, progress),
  });
  signal.removeEventListener("abort", stop);
  await closing;
  return outcome;
}

/** Runs the points in turn. One that fails is a row like any other, and the rest still run. */
export async function* runSweep(points: readonly SweepPoint[], options: SweepOptions): AsyncGenerator<SweepRow> {
  const kept = new KeptCluster();
  try {
    for (const [index, point] of points.entries()) {
      options.signal.throwIfAborted();
      if (options.done?.has(index)) continue;
      const { record, failure } = await runPoint(point, index, kept, options);
      if (failure) options.signal.throwIfAborted();
      // A fault leaves its mark on a cluster, and seeded faults must start afresh to be repeatable.
      if (failure || record?.cluster.recoveries || point.settings.frameLoss) await kept.close();
      const failed: FailedRecord = {
        format: RECORD_FORMAT,
        version: VERSION,
        status: "failed",
        error: failure?.message,
        workload: point.workload,
        settings: publicSettings(point.settings),
      };
      yield { index, record: record ?? failed, failure };
    }
  } finally {
    await kept.close();
  }
}
