import type { Job } from "@systole/model";
import type { Tally } from "./record.ts";
import type { Stopwatch } from "./stopwatch.ts";

export interface Progress {
  /** Cases done; those in flight count by the share of their steps. */
  readonly done: number;
  /** Cases that have finished, and been checked. */
  readonly checked?: number;
  /** Cases read so far, and whether that is all of them. */
  readonly read: number;
  readonly allRead: boolean;
  readonly multiplications: number;
  readonly runSeconds: number;
}

type Work = Pick<Job, "lanes" | "multiplications">;

/** Counts how far a run has come, and reports each advance. */
export class ProgressMeter {
  read = 0;
  allRead = false;
  /** Of the batches that are over. One that was stopped counts as far as it came. */
  multiplications = 0;
  latest: Progress | undefined;
  /** The batches in flight by their numbers, each with the share of its steps that are done. */
  private readonly inFlight = new Map<number, { readonly job: Work; readonly share: number }>();
  private readonly tally: Tally;
  private readonly watch: Stopwatch;
  private readonly listener: ((progress: Progress) => void) | undefined;

  constructor(tally: Tally, watch: Stopwatch, listener: ProgressMeter["listener"]) {
    this.tally = tally;
    this.watch = watch;
    this.listener = listener;
  }

  advance(batch: number, job: Work, share: number): void {
    this.inFlight.set(batch, { job, share });
    this.report();
  }

  /** The batch's cases are in the tally now. */
  finish(batch: number, job: Work): void {
    this.inFlight.delete(batch);
    this.multiplications += job.multiplications;
    this.report();
  }

  /** The batch was stopped, so its cases will never be done. */
  drop(batch: number): void {
    const { job, share = 0 } = this.inFlight.get(batch) ?? {};
    this.multiplications += Math.floor(share * (job?.multiplications ?? 0));
    this.inFlight.delete(batch);
  }

  private report(): void {
    const { checked } = this.tally;
    let done = checked;
    let multiplications = this.multiplications;
    for (const { job, share } of this.inFlight.values()) {
      done += share * job.lanes;
      multiplications += share * job.multiplications;
    }
    const { read, allRead } = this;
    this.latest = {
      done: Math.min(done, read),
      checked,
      read,
      allRead,
      multiplications,
      runSeconds: this.watch.seconds,
    };
    this.listener?.(this.latest);
  }
}
