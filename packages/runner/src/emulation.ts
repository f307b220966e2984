import type { BatchOptions, Played } from "@systole/cluster";
import { ClusterError } from "@systole/fabric";
import type { Machine } from "@systole/model";
import { answerOf } from "@systole/workloads";
import { describeBlockFault } from "./block-fault.ts";
import { splitLines } from "./cases/answers.ts";
import type { CaseSet } from "./cases/case-set.ts";
import { orderFor } from "./cases/orders.ts";
import type { RunContext } from "./context.ts";
import { locateFlip } from "./flip-bit.ts";
import { type BatchView, type Observer, observe } from "./observer.ts";
import type { ProgressMeter } from "./progress.ts";
import type { CaseBatch } from "./scheduler.ts";
import { TransportAdvice } from "./slow-transport.ts";
import type { Spread } from "./spread.ts";
import type { Stopwatch } from "./stopwatch.ts";
import type { Reporter } from "./telemetry/reporter.ts";
import { type Slowest, slowestOf } from "./timed-operation.ts";
import type { Found } from "./verify.ts";

// A lone replica waits while a clerk starts and plans the machine. That pays only in a run of more batches than these.
const BATCHES_MADE_HERE = 16;
const SUSPECTS_NAMED = 3;

/** What came of a batch on the hosts. */
export interface Emulated {
  readonly played: Played;
  readonly found: Found;
  readonly slowest: Slowest;
  readonly multiplications: number;
}

export interface EmulationContext {
  readonly session: RunContext;
  readonly spread: Spread;
  readonly progress: ProgressMeter;
  readonly watch: Stopwatch;
  readonly observers: readonly Observer[];
  reporter(): Reporter | undefined;
}

function playersOf({ cluster }: CaseBatch, { players }: Played): Pick<Found, "players" | "suspects"> {
  const names = players.slice(0, SUSPECTS_NAMED).map(({ name }) => name);
  const more = players.length > SUSPECTS_NAMED ? " and others" : "";
  return { players, suspects: cluster.replicas > 1 ? names.join(", ") + more : undefined };
}

/** Takes batches through the cluster. This thread makes those that somebody looks into, and clerks make the rest. */
export class Emulation {
  private readonly context: EmulationContext;
  private readonly advice: TransportAdvice;
  /** The machines that have had a batch made here. A dashboard draws its picture from the first. */
  private readonly seen = new WeakSet<Machine>();
  private lastModulus: bigint | undefined;

  constructor(context: EmulationContext) {
    this.context = context;
    this.advice = new TransportAdvice(context.session);
  }

  run(batch: CaseBatch): Promise<Emulated> {
    const { spread, observers, watch } = this.context;
    const { number, machine, cluster, set, following } = batch;
    const ownRoms = !set.oneModulus || (following === 0 && set.modulus !== this.lastModulus);
    this.lastModulus = set.modulus;
    const worthIt = cluster.replicas > 1 || (!spread.oneThread(1) && number >= BATCHES_MADE_HERE);
    const possible = observers.length === 0 && this.seen.has(machine) && set.portable;
    if (spread.heavy && worthIt && possible) return watch.time(() => this.runOrder(batch, ownRoms));
    this.seen.add(machine);
    // Making up cases is no part of the emulation's time.
    const { cases } = set;
    return watch.time(() => this.runJob(batch, cases));
  }

  /** The batch's job, or that of some of its cases. */
  viewOf({ number, machine }: CaseBatch, { cases, positions }: CaseSet): BatchView {
    const { workshop, settings } = this.context.session;
    const loads = workshop.loadEach(machine, cases);
    const [loaded] = loads;
    const job = workshop.recipeFor(cases[0]).job(cases, loaded);
    return { number, loaded, loads, job, inFlight: settings.inFlight, netlist: machine.netlist(), positions };
  }

  private async runJob(batch: CaseBatch, cases: CaseSet["cases"]): Promise<Emulated> {
    const { session, reporter } = this.context;
    const view = this.viewOf(batch, batch.set);
    const { loaded, loads, job, inFlight } = view;
    this.advice.note(view.netlist, job, batch.following);
    const onProgress = this.followProgress(batch, job.program.schedule.length);
    const { flipBit } = session.settings;
    const flip = flipBit && batch.number === 0 ? locateFlip(flipBit, view) : undefined;
    const { observers = [], onPlaced } = reporter()?.follow(view, cases) ?? {};
    const taps = observe([...this.context.observers, ...observers], view);
    const played = await batch.cluster.run(loaded, job, {
      ...taps,
      loads,
      inFlight,
      flip,
      onProgress,
      onPlaced,
      blame: this.blame(batch),
    });
    const answers = { values: cases.map((item, lane) => answerOf(item, played.outputs[lane])) };
    const found = { ...playersOf(batch, played), answers, explain: (lane: number) => loads[lane].explain(job, lane) };
    return { played, found, slowest: slowestOf(cases, loaded, job), multiplications: job.multiplications };
  }

  private async runOrder(batch: CaseBatch, ownRoms: boolean): Promise<Emulated> {
    const { session, reporter } = this.context;
    const { workshop, settings } = session;
    const { machine, cluster, set } = batch;
    const loaded = workshop.load(machine, set.modulus);
    const options: BatchOptions = {
      ownRoms,
      inFlight: settings.inFlight,
      onProgress: this.followProgress(batch, undefined),
      onPlaced: reporter()?.followPlacement(machine),
      blame: this.blame(batch),
    };
    const played = await cluster.runOrder(loaded, orderFor(set, machine, workshop, settings), options);
    const { slowestLane: lane, multiplications } = played.outline;
    const alone = Number.isInteger(lane) && lane >= 0 && lane < set.size ? set.slice(lane, lane + 1) : undefined;
    const own = alone && this.viewOf(batch, alone);
    const slowest = own && slowestOf(alone.cases, own.loaded, own.job);
    if (!slowest || slowest.steps > played.resultPs.length) {
      throw new ClusterError(
        `Host ${played.placement[0]} did not run the batch that it was given; run the same Systole version everywhere.`,
      );
    }
    let view: BatchView | undefined;
    const explain = (wrong: number): string | undefined => {
      view ??= this.viewOf(batch, set);
      return view.loads[wrong].explain(view.job, wrong);
    };
    const found = { ...playersOf(batch, played), answers: { lines: splitLines(played.answers) }, explain };
    return { played, found, slowest, multiplications };
  }

  private blame({ machine, set }: CaseBatch): BatchOptions["blame"] {
    return (fault) => describeBlockFault(fault, machine, set.cases, this.context.session.options.blockRtl?.files);
  }

  /** Logs the batch's start, and returns the function that takes the share of its steps that are done. */
  private followProgress({ number, set }: CaseBatch, steps: number | undefined): (share: number, all: number) => void {
    const { log } = this.context.session.options;
    log?.debug({ batch: number, lanes: set.size, steps }, "batch started");
    let loggedPercent = 0;
    return (share, multiplications) => {
      const percent = 10 * Math.floor(10 * share);
      if (percent > loggedPercent) log?.debug({ batch: number, percent }, "batch progress");
      loggedPercent = percent;
      this.context.progress.advance(number, { lanes: set.size, multiplications }, share);
    };
  }
}
