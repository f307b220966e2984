import { type Cluster, coresHere } from "@systole/cluster";
import { fixedBits } from "@systole/machines";
import type { Machine } from "@systole/model";
import { type Item, type Runnable, SeededCases, type Seeder, type Stress } from "@systole/workloads";
import { batchesInFlight, casesInBatch } from "./batch-size.ts";
import {
  alikeGroups,
  byLength,
  type CaseGroup,
  groupCases,
  type Items,
  type Numbered,
  splitGroup,
  windows,
} from "./batching.ts";
import { type CaseSet, ListedCases, SeededRange } from "./cases/case-set.ts";
import type { RunContext } from "./context.ts";
import type { ProgressMeter } from "./progress.ts";
import type { Results } from "./results.ts";
import type { Spread } from "./spread.ts";

const WINDOW_CASES = 4096;
// A lane with a ROM of its own computes several times slower. For more cases of one modulus than
// these, that costs more than another batch does.
const POOLED_CASES = { memory: 8, hybrid: 64, nats: 128 };
// The replicas may get this many rounds of batches ahead of the slowest one, whose results come first.
const ROUNDS_AHEAD = 16;

/** A machine, and the cluster that is ready to play it. */
export interface Target {
  readonly machine: Machine;
  readonly cluster: Cluster;
}

export interface CaseBatch extends Target {
  /** From 0, in the order in which batches start. */
  readonly number: number;
  readonly set: CaseSet;
  /** How many more batches of the same modulus are waiting, none of them shorter. */
  readonly following: number;
}

/** Does the work that a scheduler hands out. */
export interface BatchRunner {
  /** Each batch must end before the next starts. */
  readonly serial: boolean;
  /** Someone records what the lanes do. */
  readonly observed: boolean;
  /** Once this is true, no batch starts. */
  failed(): boolean;
  /** Gets ready for these cases, which have one operation and modulus. */
  prepare(cases: readonly Runnable[]): Promise<Target>;
  /** Calls `emulated` when the hosts are done with the batch, and resolves when it is checked too. Never rejects. */
  run(batch: CaseBatch, emulated: () => void): Promise<void>;
}

function casesOf(group: CaseGroup): readonly Runnable[] {
  return group.map(({ item }) => item);
}

/** Decides which cases share a batch and when it starts, and reads no further ahead than that needs. */
export class Scheduler {
  private readonly session: RunContext;
  private readonly results: Results;
  private readonly progress: ProgressMeter;
  private readonly spread: Spread;
  private readonly runner: BatchRunner;
  /** Batches that have started and are not yet checked, and the numbers of those that are still on the hosts. */
  private readonly running = new Set<Promise<void>>();
  private readonly emulating = new Set<number>();
  private most = { emulating: 1, running: 1, oneThread: false };
  private widest = 0;
  private started = 0;
  private wake = (): void => {};

  constructor(session: RunContext, results: Results, progress: ProgressMeter, spread: Spread, runner: BatchRunner) {
    this.session = session;
    this.results = results;
    this.progress = progress;
    this.spread = spread;
    this.runner = runner;
  }

  /** Resolves once the last batch has started. */
  async submit(items: Items): Promise<void> {
    const seeder = items instanceof SeededCases ? items.seeder() : undefined;
    if (seeder) return this.submitSeeded((items as SeededCases).stress, seeder);
    const size = this.windowSize;
    for await (const { window, last } of windows(items, size)) {
      this.progress.allRead = last;
      const runnable = this.admit(window);
      const groups = groupCases(runnable);
      this.spread.add(runnable.length, !last && runnable.length === size, groups.length);
      // Traces follow single operations, which must take the steps that they would take alone.
      const sets = this.runner.observed
        ? groups.map((group) => [group])
        : alikeGroups(groups, fixedBits(this.session.settings));
      for (const alike of sets) await this.submitAlike(alike);
      await this.catchUp();
      if (this.runner.failed()) return;
    }
  }

  /** Resolves once every batch that has started has ended. */
  async drain(): Promise<void> {
    await Promise.all(this.running);
  }

  private get windowSize(): number {
    const { lanes, inFlight } = this.session.settings;
    const unit = inFlight * (lanes === "auto" ? 1 : lanes);
    return unit * Math.ceil(WINDOW_CASES / unit);
  }

  /** Cuts the same batches as if the cases had been read, but only passes over them: whoever needs one makes it. */
  private async submitSeeded(stress: Stress, seeder: Seeder<Runnable>): Promise<void> {
    const { progress, runner, windowSize } = this;
    const { count } = stress;
    const sample = new SeededRange(stress, seeder, seeder.start, 1).cases;
    this.spread.add(count, false);
    const target = await runner.prepare(sample);
    for (let from = seeder.start; from.index < count && !runner.failed(); await this.catchUp()) {
      const end = Math.min(count, from.index + windowSize);
      [progress.read, progress.allRead] = [end, end === count];
      const lanes = this.batchSize(sample, end - from.index, target, 0);
      while (from.index < end && !runner.failed()) {
        const size = Math.min(lanes, end - from.index);
        const following = Math.ceil((count - from.index - size) / lanes);
        await this.start(new SeededRange(stress, seeder, from, size), target, following);
        if (from.index + size === count) return;
        await this.beforeReading();
        from = seeder.skip(from, size);
      }
    }
  }

  /** In one thread, reading ahead would only take its time from the batch, and be counted as part of it. */
  private async beforeReading(): Promise<void> {
    if (this.most.oneThread) await this.vacancy();
  }

  /** Call between two windows. */
  private async catchUp(): Promise<void> {
    const { progress, results, running, most } = this;
    await this.beforeReading();
    await results.flush();
    // One slow batch must not let finished results pile up behind it.
    const shared = most.emulating > batchesInFlight(this.session.settings);
    const ahead = Math.max(2 * this.windowSize, shared ? ROUNDS_AHEAD * most.emulating * this.widest : 0);
    await this.until(() => running.size === 0 || progress.read - results.emitted <= ahead);
  }

  /** Gives each item its place, and returns those that have to run. */
  private admit(window: readonly Item[]): Numbered<Runnable>[] {
    const runnable: Numbered<Runnable>[] = [];
    for (const item of window) {
      if (item.op === "skipped") {
        this.results.skipped++;
        continue;
      }
      const position = this.progress.read++;
      if (item.op === "settled") this.results.add(position, { id: item.id, value: null, ok: item.ok, note: item.note });
      else runnable.push({ position, item });
    }
    return runnable;
  }

  /** Looks again whenever a batch leaves the hosts or ends. */
  private async until(holds: () => boolean): Promise<void> {
    while (!holds()) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  private vacancy(): Promise<void> {
    return this.until(() => this.emulating.size < this.most.emulating && this.running.size < this.most.running);
  }

  /** The replicas change with recoveries, and as computers join. */
  private reviewLimits({ cluster, machine }: Target): void {
    const { replicas } = cluster;
    const { serial } = this.runner;
    const each = batchesInFlight(this.session.settings, { replicas, hosts: cluster.hostsPlaying(machine) });
    const emulating = serial ? 1 : each * replicas;
    const oneThread = this.spread.oneThread(replicas);
    // Checks overlap the batches that follow, but must not fall ever further behind them.
    this.most = { emulating, oneThread, running: serial || oneThread ? emulating : 2 * emulating + coresHere() };
  }

  /** Groups too small for batches of their own share them, with a ROM for each lane. */
  private async submitAlike(alike: readonly CaseGroup[]): Promise<void> {
    const { runner, session } = this;
    const waiting = new Set(alike);
    for (const group of waiting) {
      if (runner.failed()) return;
      const target = await runner.prepare(casesOf(group));
      const lanesFor = (cases: CaseGroup, romWords: number): number =>
        this.batchSize(casesOf(cases), cases.length, target, romWords);
      const { romBits, width } = target.machine.description;
      const romWords = romBits / width;
      const mixes = waiting.size > 1 && session.workshop.recipeFor(group[0].item).mixesModuli;
      const most = mixes ? Math.min(POOLED_CASES[session.settings.transport], lanesFor(group, romWords) / 2) : 0;
      const joins = (other: CaseGroup): boolean => other.length <= most && target.machine.suits(other[0].item.m);
      const pool = joins(group) ? [...waiting].filter(joins) : [group];
      for (const taken of pool) waiting.delete(taken);
      const cases = pool.flat();
      const lanes = lanesFor(cases, pool.length > 1 ? romWords : 0);
      const parts = splitGroup(pool.length > 1 ? cases : byLength(cases, lanes), lanes);
      for (const [i, part] of parts.entries())
        await this.start(new ListedCases(part), target, pool.length > 1 ? 0 : parts.length - 1 - i);
    }
  }

  private async start(set: CaseSet, target: Target, following: number): Promise<void> {
    const { runner, running, emulating } = this;
    this.reviewLimits(target);
    await this.vacancy();
    if (runner.failed()) return;
    const number = this.started++;
    const emulated = (): void => {
      emulating.delete(number);
      this.wake();
    };
    this.widest = Math.max(this.widest, set.size);
    emulating.add(number);
    const work = runner.run({ ...target, number, set, following }, emulated).finally(() => {
      running.delete(work);
      emulated();
    });
    running.add(work);
  }

  /** For `count` cases, none of which needs more than the largest of `cases`. */
  private batchSize(cases: readonly Runnable[], count: number, { machine, cluster }: Target, romWords: number): number {
    const { settings, workshop, options } = this.session;
    const { lanes, inFlight } = settings;
    const limit = cluster.laneLimit(machine, { ...workshop.recipeFor(cases[0]).footprint(cases), inFlight, romWords });
    const fitting = Math.max(1, Math.floor(limit / inFlight));
    if (lanes !== "auto" && limit < Math.min(lanes * inFlight, count) && this.started === 0 && romWords === 0) {
      options.notify?.(
        `Using ${fitting} lanes, not ${lanes}: more would not fit the broker's max_payload or a host's memory.`,
      );
    }
    return casesInBatch(settings, limit, this.runner.observed ? 0 : count, this.spread.widest(cluster.replicas));
  }
}
