import { blocksOf, type Cluster, planShape } from "@systole/cluster";
import type { Machine } from "@systole/model";
import { count, plural } from "@systole/options/text";
import { type Result, type Runnable, workloadOf } from "@systole/workloads";
import type { Items } from "./batching.ts";
import type { CaseSet } from "./cases/case-set.ts";
import type { RunContext } from "./context.ts";
import { Emulation } from "./emulation.ts";
import type { Journal } from "./journal.ts";
import type { Observer } from "./observer.ts";
import { type Progress, ProgressMeter } from "./progress.ts";
import type { RunRecord, Tally, WorkloadRecord } from "./record.ts";
import { RecordDraft } from "./record-draft.ts";
import { Results } from "./results.ts";
import { type CaseBatch, Scheduler, type Target } from "./scheduler.ts";
import { clusterOptions } from "./settings/options.ts";
import { Spread } from "./spread.ts";
import { BrokerAudience } from "./telemetry/broker-audience.ts";
import type { Audience } from "./telemetry/messages.ts";
import { Reporter } from "./telemetry/reporter.ts";
import { slowestOf } from "./timed-operation.ts";
import { type Verdicts, Verifier } from "./verify.ts";

export interface RunOptions {
  /** Goes into the record. Without it, the run makes none, and skips the analysis. */
  readonly workload?: WorkloadRecord | undefined;
  /** Gets every result in input order. After a failure, those that finished. */
  readonly onResult?: ((result: Result) => void | Promise<void>) | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Called as the first hosts are about to start, with their number; without one, if they are to be attached. */
  readonly onStart?: ((hosts: number | undefined) => void) | undefined;
  /** Called once for each batch, before it starts. */
  readonly observers?: readonly Observer[] | undefined;
  /** Gets the telemetry of a run with a `workload`. Left out, it goes to any dashboard on the `nats` broker. */
  readonly audience?: Audience | undefined;
  /** Batches that it holds are not run again, and those that finish are added. It is for runs without `observers`. */
  readonly journal?: Journal | undefined;
}

export interface Outcome {
  readonly tally: Tally;
  /** Missing if no machine was ever started. */
  readonly record: RunRecord | undefined;
  /** Why the run ended early. */
  readonly failure: Error | undefined;
}

/** One pass over a stream of cases: takes each batch through the cluster and the check, and ends in an outcome. */
export class Run {
  private readonly session: RunContext;
  private readonly options: RunOptions;
  private readonly results: Results;
  private readonly draft: RecordDraft;
  private readonly progress: ProgressMeter;
  private readonly scheduler: Scheduler;
  private readonly spread: Spread;
  private readonly emulation: Emulation;
  private readonly verifier: Verifier;
  private reporter: Reporter | undefined;
  private failure: Error | undefined;
  private isStarted = false;
  private stopReading = (): void => {};

  constructor(session: RunContext, options: RunOptions) {
    this.session = session;
    this.options = options;
    this.results = new Results(options.onResult);
    this.draft = new RecordDraft(session);
    this.progress = new ProgressMeter(this.results, this.draft.watches.run, options.onProgress);
    const { results, progress } = this;
    const { observers = [], journal, onResult } = options;
    const observed = observers.length > 0;
    const spread = new Spread(session.settings, { observed, fixedBatches: journal !== undefined });
    const watch = this.draft.watches.run;
    this.spread = spread;
    this.emulation = new Emulation({ session, spread, progress, watch, observers, reporter: () => this.reporter });
    this.verifier = new Verifier({
      spread,
      wantsValues: onResult !== undefined,
      closed: session.closed,
      checkedSoFar: () => results.checked,
    });
    this.scheduler = new Scheduler(session, results, progress, spread, {
      serial: observers.some((observer) => observer.serial),
      observed,
      failed: () => this.failure !== undefined,
      prepare: (cases) => this.prepare(cases),
      run: (batch, emulated) => this.runBatch(batch, emulated).catch(this.fail),
    });
  }

  async execute(items: Items): Promise<Outcome> {
    const { closed } = this.session;
    // The connection closes before the record is made, so a dashboard on the broker gets none.
    const takeLeave = (): void => this.reporter?.end(undefined, closed.reason);
    if (!this.options.audience) closed.addEventListener("abort", takeLeave);
    await this.submitUntilFailed(items);
    await this.scheduler.drain();
    await this.results.flush(true).catch(this.fail);
    await this.reporter?.settle();
    const record = await this.record();
    closed.removeEventListener("abort", takeLeave);
    this.reporter?.end(record, this.failure);
    return { tally: this.results.tally, record, failure: this.failure };
  }

  /** Keeps the first failure. Once the session is closed, its reason is the cause of any other. */
  private readonly fail = (error: Error): undefined => {
    this.failure ??= this.session.closed.aborted ? this.session.closed.reason : error;
    this.stopReading();
  };

  /** Reading may wait for ever on a pipe, so the end of a failed or closed run must not depend on it. */
  private async submitUntilFailed(items: Items): Promise<void> {
    const { closed } = this.session;
    const onAbort = (): void => this.fail(closed.reason);
    closed.addEventListener("abort", onAbort);
    await new Promise<void>((resolve) => {
      this.stopReading = resolve;
      this.scheduler.submit(items).then(resolve, this.fail);
    });
    closed.removeEventListener("abort", onAbort);
  }

  private prepare(cases: readonly Runnable[]): Promise<Target> {
    const [item] = cases;
    const inFile = this.options.workload?.command === "run";
    const machine = this.session.machineFor(
      item,
      inFile ? `The modulus of case ${JSON.stringify(item.id)}` : undefined,
    );
    const batches = this.spread.sideBySide(machine, this.session.workshop.recipeFor(item).footprint(cases));
    if (!this.isStarted) this.noteStart(machine, batches);
    return this.draft.watches.startup.time(() => this.start(machine, batches));
  }

  /** Hundreds of hosts take minutes to start, so their number is told first. */
  private noteStart(machine: Machine, batches: number): void {
    this.isStarted = true;
    const { settings, options } = this.session;
    const blocks = blocksOf(machine);
    const { hosts, replicas } = planShape(blocks, clusterOptions(settings), batches);
    this.options.onStart?.(settings.attach ? undefined : hosts);
    if (typeof settings.hosts !== "number" || hosts === settings.hosts || !this.options.workload) return;
    const each = replicas > 1 ? ` in each of ${count(replicas)} replicas` : "";
    options.notify?.(
      `--hosts ${settings.hosts} becomes ${hosts}: a host needs a block to play, and the machine has ${plural(blocks, "block")}${each}.`,
    );
  }

  private async start(machine: Machine, batches: number): Promise<Target> {
    const cluster = await this.session.cluster();
    this.reporter ??= this.startReporter(cluster);
    const hosts = await cluster.prepare(machine, batches);
    if (this.options.workload) this.draft.baseline ??= await cluster.measure();
    const target = { machine, cluster };
    if (this.draft.noteMachine(target, hosts)) this.announce(target, hosts);
    return target;
  }

  private announce({ machine, cluster }: Target, hosts: number): void {
    this.reporter?.show(machine);
    const { bits, blocks } = machine.description;
    const pids = cluster.statistics().hosts.flatMap(({ pid }) => pid ?? []);
    const fields = {
      run: cluster.id,
      bits,
      blocks,
      hosts,
      replicas: cluster.replicas,
      pids,
      brokerPid: cluster.broker?.pid,
    };
    this.session.options.log?.info(fields, "cluster ready");
  }

  private startReporter(cluster: Cluster): Reporter | undefined {
    const { settings, closed } = this.session;
    const { workload } = this.options;
    const audience = this.options.audience ?? (settings.nats ? new BrokerAudience(cluster.transport) : undefined);
    if (!workload || !audience || closed.aborted) return undefined;
    return new Reporter(audience, cluster, workload, settings, () => ({
      progress: this.progress.latest,
      tally: this.results.tally,
      lanes: this.draft.lanes,
      baseline: this.draft.baseline,
    }));
  }

  private async runBatch(batch: CaseBatch, emulated: () => void): Promise<void> {
    const { draft, progress, results } = this;
    const { journal, onResult } = this.options;
    const { number, set } = batch;
    draft.lanes = Math.max(draft.lanes, Math.ceil(set.size / this.session.settings.inFlight));
    if (journal && (await this.resume(batch, journal))) return results.flush();
    try {
      const { played, found, slowest, multiplications } = await this.emulation.run(batch);
      const operationPs = draft.noteBatch(slowest, played);
      const work = { lanes: set.size, multiplications };
      progress.advance(number, work, 1);
      emulated();
      const verdicts = await draft.watches.verify.time(() => this.verifier.verify(batch, found));
      this.keep(set, verdicts);
      progress.finish(number, work);
      if (journal && [...verdicts.values()].every(({ ok }) => ok)) {
        // Only a run that hands its values on needs them again. Others, such as a key's, stay off the disk.
        const values = onResult && set.positions.map((_, lane) => verdicts.get(lane)?.value ?? []);
        await journal.add(set, { operationPs, values });
      }
    } catch (error) {
      progress.drop(number);
      throw error;
    }
    await results.flush();
  }

  private keep(set: CaseSet, verdicts: Verdicts): void {
    let next = 0;
    for (const lane of [...[...verdicts.keys()].sort((a, b) => a - b), set.size]) {
      if (lane > next) this.results.addRight(set.positionOf(next), lane - next);
      const result = verdicts.get(lane);
      if (result) this.results.add(set.positionOf(lane), result);
      next = lane + 1;
    }
  }

  /** Takes the batch's results from the journal, if they are there. */
  private async resume(batch: CaseBatch, journal: Journal): Promise<boolean> {
    const entry = await journal.find(batch.set);
    if (!entry) return false;
    const { cases, positions } = batch.set;
    const { loaded, job } = this.emulation.viewOf(batch, batch.set);
    this.draft.noteResumed(cases.length, slowestOf(cases, loaded, job), entry.operationPs);
    for (const [lane, item] of cases.entries()) {
      const value = entry.values?.[lane] ?? null;
      const bytes = value === null ? undefined : workloadOf(item.op).bytes?.(value, item);
      this.results.add(positions[lane], { id: item.id, value, ...(bytes && { bytes }), ok: true });
    }
    return true;
  }

  private async record(): Promise<RunRecord | undefined> {
    const { workload } = this.options;
    if (!workload) return undefined;
    const { results, progress, failure } = this;
    return this.draft.finish(workload, results.tally, progress.multiplications, failure).catch(this.fail);
  }
}
