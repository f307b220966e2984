import { ClusterError } from "@systole/fabric";
import type { ClusterOptions } from "./cluster-options.ts";
import type { Recovery } from "./statistics.ts";

export const MAX_FRUITLESS_RECOVERIES = 10;
const DEFAULT_CHECKPOINT_STEPS = 256;
// Between servers a probe can overtake a frame, so only time tells a lost frame from a slow one.
const SPREAD_QUIET_MS = 1500;

/** A cluster's recoveries so far, and what they mean for the next: how often to checkpoint, and when to give up. */
export class RecoveryLog {
  readonly entries: Recovery[] = [];
  /** Those since the last new checkpoint. */
  fruitless = 0;
  private checkpointSteps: number;
  private readonly options: ClusterOptions;
  private readonly fullCheckpointSteps: number;

  constructor(options: ClusterOptions) {
    this.options = options;
    this.fullCheckpointSteps = (options.checkpointSteps ?? DEFAULT_CHECKPOINT_STEPS) || 2 ** 30;
    this.checkpointSteps = this.fullCheckpointSteps;
  }

  /** A route may be slower than the first wait, so that doubles after each of two recoveries without progress. */
  get spreadQuietMs(): number {
    return SPREAD_QUIET_MS * 2 ** Math.min(2, this.fruitless);
  }

  /** By default they come more rarely with more replicas, so that the coordinator gets no more bytes a second. */
  checkpointStepsFor(replicas: number): number {
    return this.checkpointSteps * (this.options.checkpointSteps === undefined ? replicas : 1);
  }

  /** Losses are frequent, so less work should hang on each. */
  onStall(): void {
    this.checkpointSteps = Math.ceil(Math.min(this.checkpointSteps, DEFAULT_CHECKPOINT_STEPS) / 4);
  }

  onCalmBatch(): void {
    this.checkpointSteps = Math.min(this.fullCheckpointSteps, 2 * this.checkpointSteps);
  }

  /** What to fail with, if there may be no further recovery. */
  objection(cause: string): ClusterError | undefined {
    const { maxRecoveries = Number.POSITIVE_INFINITY, faults } = this.options;
    if (this.entries.length >= maxRecoveries)
      return new ClusterError(
        `The run failed because ${cause}; raise --max-recoveries (now ${maxRecoveries}) to survive that.`,
      );
    if (this.fruitless < MAX_FRUITLESS_RECOVERIES) return undefined;
    const remedy = faults?.lossRate ? "lower --frame-loss" : "check the network and the hosts";
    return new ClusterError(
      `The run made no progress in ${this.fruitless} recoveries, last because ${cause}; ${remedy}.`,
    );
  }
}
