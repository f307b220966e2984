import { invariant } from "@systole/rns";
import type { StepShape } from "../program.ts";
import type { Move, Replay, Visit } from "./replay.ts";

/** What a stretch of the critical path is spent on: the first two in a stage, and the rest on a link. */
export const SPENT = ["compute", "local", "queueing", "serialisation", "latency"] as const;
export type Spent = (typeof SPENT)[number];

/** `where` is a stage or a link of the timetable. */
export type OnStretch = (spent: Spent, where: number, ps: number, step: number) => void;

interface Times {
  readonly donePs: Float64Array;
  readonly arrivalPs: Float64Array;
}

interface StampedStep extends Times {
  readonly basePs: number;
  readonly shape: StepShape;
}

const TIMES_KEPT = 4e6;

/** Walks back from a result through whatever held each task up last. It finds those by their times alone. */
export class PathTracer {
  /** The task that it has come to. */
  step: number;
  stage = 0;
  value = 0;
  /** Whether the path leaves the task as soon as that lets its unit go, and so does not wait for its drain. */
  early = false;
  private readonly replay: Replay;
  private readonly visitAt: (step: number) => Visit | undefined;
  private readonly times = new Map<Move, Times>();
  /** By phase and component: its last stage; -1 without any. */
  private readonly lastStages: Int32Array[];
  private current: StampedStep;

  /** Starts at the last result of `step`. */
  constructor(replay: Replay, visitAt: (step: number) => Visit | undefined, step: number) {
    const { table, width, inFlight } = replay.stamper;
    this.replay = replay;
    this.visitAt = visitAt;
    this.step = step;
    this.lastStages = table.openers.map(({ length }) => new Int32Array(length).fill(-1));
    const current = this.stamped(step);
    invariant(current, "a path starts at a step that was taken");
    this.current = current;
    let latest = { ps: -1, component: 0 };
    for (const [stage, { phase, result }] of table.stages.entries()) {
      const component = table.componentOf(stage);
      this.lastStages[phase][component] = stage;
      if (!result || phase !== current.shape.phase) continue;
      for (let value = 0; value < inFlight * current.shape.slots; value++) {
        const ps = current.donePs[stage * width + value];
        if (ps < latest.ps || (ps === latest.ps && component < latest.component)) continue;
        latest = { ps, component };
        [this.stage, this.value] = [stage, value];
      }
    }
  }

  /** When the task is done. */
  get ps(): number {
    return this.current.basePs + this.current.donePs[this.stage * this.replay.stamper.width + this.value];
  }

  /** Reports the task and the way to it, latest first, and moves to its cause. False if it started at 0. */
  back(report: OnStretch): boolean {
    const { stamper } = this.replay;
    const { stage, step } = this;
    const { shape } = this.current;
    const delayPs = stamper.delayPs(stage, shape, this.value % shape.slots);
    const stagePs = stamper.delays.stagePs[stage];
    const onPathPs = stagePs - (this.early ? stamper.delays.drainPs[stage] : 0);
    if (onPathPs > 0) report("compute", stage, onPathPs, step);
    if (delayPs > stagePs) report("local", stage, delayPs - stagePs, step);
    const startPs = this.ps - delayPs;
    if (startPs === 0 && !this.visitAt(-1)) return false;
    // A tie goes to the data, which is what a reader would trace.
    if (this.toInput(startPs, report) || this.toOwnValue(startPs)) return true;
    for (const near of [step, step - 1, step + 1]) if (this.toUnit(startPs, near)) return true;
    let earlier = step - 2;
    for (; !this.toUnit(startPs, earlier); earlier--) {
      invariant(step - earlier < this.replay.steps.sequence.length, "every task starts when another ends");
    }
    return true;
  }

  private toInput(startPs: number, report: OnStretch): boolean {
    const { table, width, delays } = this.replay.stamper;
    const { basePs, arrivalPs } = this.current;
    for (let i = table.inputStarts[this.stage + 1] - 1; i >= table.inputStarts[this.stage]; i--) {
      const link = table.inputs[i];
      if (basePs + arrivalPs[link * width + this.value] !== startPs) continue;
      this.stage = table.linkStage[link];
      this.early = false;
      const [latencyPs, serialPs] = [delays.latencyPs[link], delays.serialPs[link]];
      const queuedPs = startPs - latencyPs - serialPs - this.ps;
      if (latencyPs > 0) report("latency", link, latencyPs, this.step);
      if (serialPs > 0) report("serialisation", link, serialPs, this.step);
      if (queuedPs > 0) report("queueing", link, queuedPs, this.step);
      return true;
    }
    return false;
  }

  /** To the stage before, or else to the write-back that the operation's registers waited for. */
  private toOwnValue(startPs: number): boolean {
    const { table } = this.replay.stamper;
    const before = table.stageBefore[this.stage];
    if (before >= 0) {
      return this.tryTask(this.current, this.step, before, this.value, startPs, table.overlaps[this.stage] === 1);
    }
    const component = table.componentOf(this.stage);
    if (table.components[component].channels.length === 0) return false;
    const position = Math.floor(this.value / this.current.shape.slots);
    for (let step = this.step - 1, there = this.stamped(step); there; there = this.stamped(--step)) {
      const { phase, slots } = there.shape;
      const last = this.lastStages[phase][component];
      if (last < 0) continue;
      for (let slot = slots - 1; slot >= 0; slot--) {
        if (this.tryTask(there, step, last, position * slots + slot, startPs, false)) return true;
      }
      break;
    }
    return false;
  }

  /** To the task of `step` that the unit was busy with. */
  private toUnit(startPs: number, step: number): boolean {
    const { stamper } = this.replay;
    const there = this.stamped(step);
    if (!there) return false;
    const { shape } = there;
    const values = stamper.inFlight * shape.slots;
    const last = this.lastStages[shape.phase][stamper.table.componentOf(this.stage)];
    // It is most often the same value or the one before, so the search goes down from there.
    for (let i = 0; i < values; i++) {
      const value = ((step === this.step ? this.value : values - 1) - i + values) % values;
      for (let stage = last; stage >= 0; stage = stamper.table.stageBefore[stage]) {
        const holds = stamper.holdPs(stage, shape, value % shape.slots) > 0;
        if (holds && this.tryTask(there, step, stage, value, startPs, true)) return true;
      }
    }
    return false;
  }

  private tryTask(there: StampedStep, step: number, stage: number, value: number, ps: number, early: boolean): boolean {
    const { width, delays } = this.replay.stamper;
    const drainPs = early ? delays.drainPs[stage] : 0;
    if (there.basePs + there.donePs[stage * width + value] - drainPs !== ps) return false;
    this.early = drainPs > 0;
    this.current = there;
    this.step = step;
    this.stage = stage;
    this.value = value;
    return true;
  }

  private stamped(step: number): StampedStep | undefined {
    const visit = this.visitAt(step);
    if (!visit) return undefined;
    const { move, basePs } = visit;
    let times = this.times.get(move);
    if (!times) {
      const { donePs, arrivalPs } = this.replay.stamper;
      if ((this.times.size - 3) * donePs.length > TIMES_KEPT) this.times.clear();
      this.replay.restamp(move);
      times = { donePs: donePs.slice(), arrivalPs: arrivalPs.slice() };
      this.times.set(move, times);
    }
    return { donePs: times.donePs, arrivalPs: times.arrivalPs, basePs, shape: this.replay.steps.shapes[move.shape] };
  }
}
