import type { Result } from "@systole/workloads";
import { type ResultRecord, resultRecord, type Tally } from "./record.ts";

const FAILURES_KEPT = 20;

/** Counts results, and hands them on in input order although batches finish in any. */
export class Results implements Tally {
  checked = 0;
  wrong = 0;
  skipped = 0;
  readonly failures: ResultRecord[] = [];
  /** Results handed on so far. */
  emitted = 0;
  /** By position: a result, or the length of a stretch of right ones that nobody takes. */
  private readonly waiting = new Map<number, Result | number>();
  private readonly sink: ((result: Result) => void | Promise<void>) | undefined;
  private draining: Promise<void> = Promise.resolve();

  constructor(sink: Results["sink"]) {
    this.sink = sink;
  }

  get tally(): Tally {
    const { checked, wrong, skipped, failures } = this;
    return { checked, wrong, skipped, failures };
  }

  add(position: number, result: Result): void {
    this.checked++;
    if (!result.ok) this.wrong++;
    this.waiting.set(position, result);
  }

  /** Counts consecutive results that are right. It is for a run without a sink. */
  addRight(position: number, count: number): void {
    this.checked += count;
    this.waiting.set(position, count);
  }

  /** Hands on all that are next in order. With `pastGaps`, also those after unfinished ones. */
  flush(pastGaps = false): Promise<void> {
    this.draining = this.draining.then(async () => {
      while (this.waiting.size > 0) {
        const result = this.waiting.get(this.emitted);
        if (!result && !pastGaps) return;
        this.waiting.delete(this.emitted);
        this.emitted += typeof result === "number" ? result : 1;
        if (typeof result !== "object") continue;
        if (!result.ok && this.failures.length < FAILURES_KEPT) this.failures.push(resultRecord(result));
        if (this.sink) await this.sink(result);
      }
    });
    return this.draining;
  }
}
