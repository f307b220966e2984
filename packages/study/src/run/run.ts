import { setImmediate as nextTurn } from "node:timers/promises";
import type { BatchResult, Cluster, ClusterStatistics } from "@systole/cluster";
import type { Machine } from "@systole/machines";
import { analyseChip, type TimedOperation } from "../analysis/chip.ts";
import { analyseWall } from "../analysis/wall.ts";
import { RECORD_FORMAT, type RunRecord, type Tally, VERSION, type Workload } from "../record.ts";
import { publicSettings } from "../settings/settings.ts";
import { groupCases, type Items, type Numbered, splitGroup, windows } from "./batching.ts";
import type { Item, Result, Runnable } from "./cases.ts";
import { Interrupted } from "./errors.ts";
import { type BatchView, locateFlip, type Observer, observe } from "./observer.ts";
import { pairingRecord } from "./pairings.ts";
import { Results } from "./results.ts";
import type { Session } from "./session.ts";
import { Stopwatch } from "./stopwatch.ts";
import { BrokerAudience } from "./telemetry/broker-audience.ts";
import type { Audience } from "./telemetry/messages.ts";
import { Reporter } from "./telemetry/reporter.ts";
import { type Alike, footprintOf, jobFor, judge } from "./workloads.ts";

export interface Progress {
  /** Cases done; those in flight count by the share of their steps. */
  readonly done: number;
  /** Cases read so far, and whether that is all of them. */
  readonly read: number;
  readonly allRead: boolean;
  readonly multiplications: number;
  readonly runSeconds: number;
}

export interface RunOptions {
  /** Goes into the record. Without it, the run makes none, and skips the analysis. */
  readonly workload?: Workload | undefined;
  /** Gets every result in input order. After a failure, those that finished. */
  readonly onResult?: ((result: Result) => void | Promise<void>) | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Called once for each batch, before it starts. */
  readonly observers?: readonly Observer[] | undefined;
  /** Gets the telemetry of a run with a `workload`. Left out, it goes to any dashboard on the `nats` broker. */
  readonly audience?: Audience | undefined;
}

export interface Outcome {
  readonly tally: Tally;
  /** Missing if no machine was ever started. */
  readonly record: RunRecord | undefined;
  /** Why the run ended early. */
  readonly failure: Error | undefined;
}

const AUTO_LANES = 256;
const WINDOW_CASES = 4096;
// The check runs beside the coordinator, which must keep answering the hosts.
const VERIFY_SLICE_MS = 10;

/** The machine that the record describes: the largest so far. */
interface Subject {
  readonly machine: Machine;
  readonly cluster: Cluster;
  hosts: number;
  slowest: TimedOperation | null;
}

/** One pass over a stream of cases: batches them, runs them, checks them and writes the record. */
export class Run {
  private readonly session: Session;
  private readonly options: RunOptions;
  private readonly results: Results;
  private readonly watches = { startup: new Stopwatch(), run: new Stopwatch(), verify: new Stopwatch() };
  private readonly inFlight = new Map<Promise<void>, { cases: number; multiplications: number }>();
  private subject: Subject | undefined;
  private baseline: ClusterStatistics | undefined;
  private failure: Error | undefined;
  private reporter: Reporter | undefined;
  private progress: Progress | undefined;
  private read = 0;
  private allRead = false;
  private batches = 0;
  private lanes = 0;
  private multiplications = 0;
  private slowestPs = 0;
  /** Set in a run of pairings. */
  private lazy: boolean | undefined;

  constructor(session: Session, options: RunOptions) {
    this.session = session;
    this.options = options;
    this.results = new Results(options.onResult);
  }

  async execute(items: Items): Promise<Outcome> {
    const { closed } = this.session;
    let onAbort = (): void => {};
    // Reading may wait for ever on a pipe, so closing the session must not depend on it.
    const aborted = new Promise<never>((_, reject) => {
      onAbort = () => reject(closed.reason);
      closed.addEventListener("abort", onAbort);
    });
    // The connection closes before the record is made, so a dashboard on the broker gets none.
    const takeLeave = (): void => this.reporter?.end(undefined, closed.reason);
    if (!this.options.audience) closed.addEventListener("abort", takeLeave);
    await Promise.race([this.submit(items), aborted]).catch(this.fail);
    closed.removeEventListener("abort", onAbort);
    await Promise.all(this.inFlight.keys());
    await this.results.flush(true).catch(this.fail);
    await this.reporter?.settle();
    const record = await this.record().catch((error) => void this.fail(error));
    closed.removeEventListener("abort", takeLeave);
    this.reporter?.end(record, this.failure);
    return { tally: this.results.tally, record, failure: this.failure };
  }

  private readonly fail = (error: Error): void => {
    this.failure ??= this.session.closed.aborted ? this.session.closed.reason : error;
  };

  private get maxInFlight(): number {
    const { batches, transport } = this.session.settings;
    if (this.options.observers?.some((observer) => observer.serial)) return 1;
    // A second batch only helps while the first waits for the network.
    return batches !== "auto" ? batches : transport === "memory" ? 1 : 4;
  }

  private async submit(items: Items): Promise<void> {
    const { lanes } = this.session.settings;
    const size = lanes === "auto" ? WINDOW_CASES : lanes * Math.ceil(WINDOW_CASES / lanes);
    for await (const window of windows(items, size)) {
      this.allRead = window.length < size;
      const groups = groupCases(this.number(window));
      for (const group of groups) await this.submitGroup(group);
      await this.results.flush();
      // One slow batch must not let finished results pile up behind it.
      while (this.inFlight.size > 0 && this.read - this.results.emitted > 2 * size)
        await Promise.race(this.inFlight.keys());
      if (this.failure) return;
    }
    this.allRead = true;
  }

  /** Gives each item its place, and returns those that have to run. */
  private number(window: readonly Item[]): Numbered<Runnable>[] {
    const cases: Numbered<Runnable>[] = [];
    for (const item of window) {
      if (item.op === "skipped") this.results.skipped++;
      else if (item.op === "settled")
        this.results.add(this.read++, { id: item.id, value: null, ok: item.ok, note: item.note });
      else cases.push({ position: this.read++, item });
    }
    return cases;
  }

  private async submitGroup(group: readonly Numbered<Runnable>[]): Promise<void> {
    if (this.failure) return;
    const { session } = this;
    const { item } = group[0];
    this.lazy = item.op === "pairing" ? item.lazy : undefined;
    const machine = session.machineFor(item.op, item.m, this.lazy);
    const cluster = await this.watches.startup.time(() => this.prepare(machine));
    const { lanes } = session.settings;
    const limit = cluster.laneLimit(
      machine,
      footprintOf(group.map(({ item }) => item) as Alike, session.machineOptions),
    );
    if (lanes !== "auto" && limit < Math.min(lanes, group.length) && this.batches === 0) {
      session.options.notify?.(
        `Using ${limit} lanes, not ${lanes}: more would not fit the broker's max_payload or a host's memory.`,
      );
    }
    for (const batch of splitGroup(group, Math.min(limit, lanes === "auto" ? AUTO_LANES : lanes))) {
      while (this.inFlight.size >= this.maxInFlight) await Promise.race(this.inFlight.keys());
      if (this.failure) return;
      const share = { cases: 0, multiplications: 0 };
      const running = this.runBatch(cluster, machine, batch, share)
        .catch(this.fail)
        .finally(() => this.inFlight.delete(running));
      this.inFlight.set(running, share);
    }
  }

  private async prepare(machine: Machine): Promise<Cluster> {
    const cluster = await this.session.cluster();
    this.reporter ??= this.startReporter(cluster);
    const hosts = await cluster.prepare(machine);
    if (this.options.workload) this.baseline ??= await cluster.measure();
    const [{ blocks, bits }, known] = [machine.description, this.subject?.machine.description];
    if (!known || (blocks - known.blocks || bits - known.bits) > 0) {
      this.subject = { machine, cluster, hosts, slowest: null };
      this.reporter?.show(machine);
      const pids = cluster.statistics().hosts.flatMap(({ pid }) => pid ?? []);
      this.session.options.log?.info(
        { run: cluster.id, bits, blocks, hosts, pids, brokerPid: cluster.broker?.pid },
        "cluster ready",
      );
    }
    return cluster;
  }

  private startReporter(cluster: Cluster): Reporter | undefined {
    const { settings, closed } = this.session;
    const { workload, audience = settings.nats ? new BrokerAudience(cluster.transport) : undefined } = this.options;
    if (!workload || !audience || closed.aborted) return undefined;
    return new Reporter(audience, cluster, workload, settings, () => {
      const { progress, results, lanes, baseline } = this;
      return { progress, tally: results.tally, lanes, baseline };
    });
  }

  private async runBatch(
    cluster: Cluster,
    machine: Machine,
    batch: readonly Numbered<Runnable>[],
    share: { cases: number; multiplications: number },
  ): Promise<void> {
    const { session, options } = this;
    const cases = batch.map(({ item }) => item) as Alike;
    const number = this.batches++;
    this.lanes = Math.max(this.lanes, cases.length);
    const { view, result } = await this.watches.run.time(async () => {
      const loaded = session.load(machine, cases[0].m);
      const job = jobFor(cases, loaded, session.machineOptions);
      const view: BatchView = {
        number,
        loaded,
        job,
        netlist: machine.netlist(),
        positions: batch.map(({ position }) => position),
      };
      const { flipBit } = session.settings;
      let loggedPercent = 0;
      const onProgress = (done: number): void => {
        const percent = 10 * Math.floor(10 * done);
        if (percent > loggedPercent) session.options.log?.debug({ batch: number, percent }, "batch progress");
        loggedPercent = percent;
        Object.assign(share, { cases: done * job.lanes, multiplications: done * job.multiplications });
        this.reportProgress();
      };
      session.options.log?.debug(
        { batch: number, lanes: job.lanes, steps: job.program.schedule.length },
        "batch started",
      );
      const flip = flipBit && number === 0 ? locateFlip(flipBit, view) : undefined;
      const { observers = [], onPlaced } = this.reporter?.follow(view, cases[0].id) ?? {};
      const taps = observe([...(options.observers ?? []), ...observers], view);
      return { view, result: await cluster.run(loaded, job, { ...taps, flip, onProgress, onPlaced }) };
    });
    this.noteTimes(view, result);
    await this.verify(batch, view, result);
    Object.assign(share, { cases: 0, multiplications: 0 });
    this.multiplications += view.job.multiplications;
    this.reportProgress();
    await this.results.flush();
  }

  private async verify(
    batch: readonly Numbered<Runnable>[],
    { loaded, job }: BatchView,
    { outputs }: BatchResult,
  ): Promise<void> {
    for (let lane = 0; lane < batch.length; ) {
      await this.watches.verify.time(() => {
        for (
          const untilMs = performance.now() + VERIFY_SLICE_MS;
          lane < batch.length && performance.now() < untilMs;
          lane++
        ) {
          this.results.add(
            batch[lane].position,
            judge(batch[lane].item, outputs[lane], () => loaded.explain(job, lane)),
          );
        }
      });
      if (lane < batch.length) await nextTurn();
    }
  }

  private noteTimes({ loaded, job }: BatchView, { resultPs, placement }: BatchResult): void {
    const { subject } = this;
    const steps = Math.max(...job.laneSteps);
    this.slowestPs = Math.max(this.slowestPs, resultPs[steps - 1]);
    if (subject?.machine !== loaded.machine) return;
    subject.hosts = new Set(placement).size;
    if (resultPs[steps - 1] <= (subject.slowest?.resultPs[subject.slowest.steps - 1] ?? -1)) return;
    subject.slowest = { loaded, program: job.program, steps, resultPs, placement };
  }

  private reportProgress(): void {
    let [done, multiplications] = [this.results.checked, this.multiplications];
    for (const share of this.inFlight.values())
      [done, multiplications] = [done + share.cases, multiplications + share.multiplications];
    const { read, allRead } = this;
    this.progress = {
      done: Math.min(done, read),
      read,
      allRead,
      multiplications,
      runSeconds: this.watches.run.seconds,
    };
    this.options.onProgress?.(this.progress);
  }

  private async record(): Promise<RunRecord | undefined> {
    const { subject, baseline, failure, multiplications, watches } = this;
    const { workload } = this.options;
    if (!subject || !baseline || !workload) return undefined;
    const { settings } = this.session;
    const final = await subject.cluster.measure();
    const { wall, traffic } = analyseWall(baseline, final, watches.run.ms, settings.transport === "memory");
    const causes = final.recoveries.slice(baseline.recoveries.length).map(({ cause }) => cause);
    const chip = { ...analyseChip(subject.machine, subject.slowest), operationNs: this.slowestPs / 1000 };
    return {
      format: RECORD_FORMAT,
      version: VERSION,
      status: !failure ? "complete" : failure instanceof Interrupted ? "interrupted" : "failed",
      error: failure?.message,
      workload,
      settings: publicSettings(settings),
      machine: subject.machine.description,
      cluster: {
        transport: settings.transport,
        hosts: subject.hosts,
        lanes: this.lanes,
        recoveries: causes.length,
        recoveryCauses: causes.slice(0, 100),
      },
      ...this.results.tally,
      chip,
      pairing: this.lazy === undefined ? undefined : pairingRecord(this.session.machineOptions, this.lazy, chip),
      wall: {
        startupSeconds: watches.startup.seconds,
        runSeconds: watches.run.seconds,
        verifySeconds: watches.verify.seconds,
        multiplications,
        multiplicationsPerSecond: multiplications && Math.round(multiplications / watches.run.seconds),
        ...wall,
      },
      traffic,
    };
  }
}
