import { calendarLength, reserve } from "./chips/port.ts";
import type { StepShape } from "./program.ts";
import { TaskOrder } from "./task-order.ts";
import { CLOSES_STEP, type Delays, OPENS_STEP, PIPELINED, PORT, SELF_CONTAINED, type Timetable } from "./timetable.ts";

/**
 * One component's chip time, in picoseconds: when its unit falls free, and when each of its wires
 * does. With registers, there follow the time that it has booked (see `book`), and when each
 * position's registers are ready. A chip's port has a calendar (see `reserve`) in place of its wire.
 * It moves only with the stamps on its inputs, never with wall time.
 */
export type Clock = Float64Array;

/**
 * Works out the stamps of a timetable's links, without their values. A step has `slots` values for
 * each of the operations in flight, and value `position * slots + slot` is at that column of a row.
 */
export class Stamper {
  readonly table: Timetable;
  readonly inFlight: number;
  readonly delays: Delays;
  /** The length of a row of `arrivalPs` and `donePs`. */
  readonly width: number;
  /** A row for each link, and one for each stage. They hold the last step that was stamped there. */
  readonly arrivalPs: Float64Array;
  readonly donePs: Float64Array;
  /** Every component's clock, from `clockStarts[component]`. */
  readonly clocks: Float64Array;
  readonly clockStarts: Int32Array;
  private readonly tasks = new TaskOrder();
  private readonly slotsLeft: Int32Array;
  private readonly ended: Int32Array;
  /** By value: how many stages of a pipelined run it has been through. */
  private readonly stagesDone: Int32Array;

  constructor(table: Timetable, inFlight: number, maxSlots: number, delays: Delays = table.delays) {
    this.table = table;
    this.inFlight = inFlight;
    this.delays = delays;
    this.width = inFlight * maxSlots;
    this.arrivalPs = new Float64Array(table.links.length * this.width);
    this.donePs = new Float64Array(table.stages.length * this.width);
    this.clockStarts = new Int32Array(table.components.length + 1);
    for (const [i, { ports, channels, edge, stages }] of table.components.entries()) {
      const wires = edge ? calendarLength(stages.length * inFlight) : ports;
      this.clockStarts[i + 1] = this.clockStarts[i] + 1 + wires + (channels.length > 0 ? 1 + inFlight : 0);
    }
    this.clocks = new Float64Array(this.clockStarts[table.components.length]);
    this.slotsLeft = new Int32Array(inFlight);
    this.ended = new Int32Array(inFlight);
    this.stagesDone = new Int32Array(this.width);
  }

  /** A view. */
  clock(component: number): Clock {
    return this.clocks.subarray(this.clockStarts[component], this.clockStarts[component + 1]);
  }

  /** Where in `clocks` the positions of a component with registers start. */
  registersAt(component: number): number {
    return this.clockStarts[component + 1] - this.inFlight;
  }

  /** An operation's channel-local instructions come before its first slot. */
  delayPs(stage: number, shape: StepShape, slot: number): number {
    const { stagePs, multiplyPs, addPs } = this.delays;
    return stagePs[stage] + (slot > 0 ? 0 : shape.multiplies * multiplyPs[stage] + shape.adds * addPs[stage]);
  }

  /** The part of that delay in which the unit can take nothing else. */
  holdPs(stage: number, shape: StepShape, slot: number): number {
    return this.delayPs(stage, shape, slot) - this.delays.drainPs[stage];
  }

  /** Stamps a whole step, and returns when its last result is ready. `next` is missing after the last. */
  step(shape: StepShape, next: StepShape | undefined): number {
    return this.runs(this.table.firstRun(shape.phase), this.table.firstRun(shape.phase + 1), shape, next);
  }

  /** Stamps consecutive runs, whose inputs from any others are in `arrivalPs`. Returns 0 if none has a result. */
  runs(from: number, to: number, shape: StepShape, next: StepShape | undefined): number {
    if (shape.slots * this.inFlight === 1) return this.oneValue(from, to, shape);
    let resultPs = 0;
    for (let run = from; run < to; run++) {
      if (this.table.runFlags[run] & PORT) this.carry(run, shape.slots * this.inFlight);
      else resultPs = Math.max(resultPs, this.serve(run, shape, next));
    }
    return resultPs;
  }

  /** What `serve` comes to when there is nothing to choose between. It is written out, for speed. */
  private oneValue(from: number, to: number, shape: StepShape): number {
    const { table, clocks, clockStarts, arrivalPs, donePs, width } = this;
    const { runStages, runComponent, runFlags, stageBefore, inputStarts, inputs, isResult } = table;
    const { outputStarts, outputs, ports, overlaps } = table;
    const { stagePs, drainPs, multiplyPs, addPs, serialPs, latencyPs, holdPs } = this.delays;
    const { multiplies, adds } = shape;
    const plain = multiplies + adds === 0;
    let resultPs = 0;
    for (let run = from; run < to; run++) {
      const component = runComponent[run];
      const unit = clockStarts[component];
      const flags = runFlags[run];
      if (flags & PORT) {
        this.carry(run, 1);
        continue;
      }
      let stage = runStages[run];
      const before = stageBefore[stage];
      let ps = before >= 0 ? donePs[before * width] : flags & OPENS_STEP ? clocks[clockStarts[component + 1] - 1] : 0;
      for (const end = runStages[run + 1]; stage < end; stage++) {
        if (overlaps[stage] === 1 && stageBefore[stage] >= 0) ps -= drainPs[stageBefore[stage]];
        for (let i = inputStarts[stage], last = inputStarts[stage + 1]; i < last; i++) {
          const inputPs = arrivalPs[inputs[i] * width];
          if (inputPs > ps) ps = inputPs;
        }
        const delayPs = plain ? stagePs[stage] : stagePs[stage] + multiplies * multiplyPs[stage] + adds * addPs[stage];
        if (delayPs > drainPs[stage]) {
          if (clocks[unit] > ps) ps = clocks[unit];
          clocks[unit] = ps + delayPs - drainPs[stage];
        }
        ps += delayPs;
        donePs[stage * width] = ps;
        for (let i = outputStarts[stage], last = outputStarts[stage + 1]; i < last; i++) {
          const link = outputs[i];
          const wire = unit + 1 + ports[link];
          let departPs = ps;
          if (wire > unit) {
            if (clocks[wire] > ps) departPs = clocks[wire];
            clocks[wire] = departPs + holdPs[link];
          }
          arrivalPs[link * width] = departPs + serialPs[link] + latencyPs[link];
        }
        if (isResult[stage] === 1 && ps > resultPs) resultPs = ps;
      }
      if (flags & CLOSES_STEP) clocks[clockStarts[component + 1] - 1] = ps;
    }
    return resultPs;
  }

  /** A port passes on each value of each stage, first come, first served. */
  private carry(run: number, values: number): void {
    const { table, tasks, arrivalPs, width, clockStarts, delays } = this;
    const first = table.runStages[run];
    const stages = table.runStages[run + 1] - first;
    const port = table.runComponent[run];
    const isIn = table.components[port].edge === "in";
    tasks.reserve(stages * values);
    for (let task = 0; task < stages * values; task++) {
      const input = table.inputs[table.inputStarts[first + (task % stages)]];
      tasks.readyPs[task] = arrivalPs[input * width + ((task / stages) | 0)];
    }
    const order = tasks.sort(stages * values);
    for (let i = 0; i < stages * values; i++) {
      const [stage, value] = [first + (order[i] % stages), (order[i] / stages) | 0];
      const link = table.outputs[table.outputStarts[stage]];
      const [readyPs, holdPs] = [tasks.readyPs[order[i]], delays.holdPs[link]];
      const departPs =
        holdPs > 0 ? reserve(this.clocks, clockStarts[port] + 1, clockStarts[port + 1] - 1, readyPs, holdPs) : readyPs;
      this.donePs[stage * width + value] = readyPs;
      // Several values may pass a fast port in one cycle. Each starts in some cycle, and arrives after the one in which it ends.
      const cyclePs = table.links[link].wire?.cyclePs ?? 1;
      const cycles = isIn
        ? Math.ceil((departPs + holdPs - readyPs) / cyclePs)
        : Math.floor((departPs - readyPs) / cyclePs);
      arrivalPs[link * width + value] = readyPs + cycles * cyclePs + delays.latencyPs[link];
    }
  }

  /** Sends the outputs of a stage that is done with a value. */
  private send(stage: number, value: number, unit: number): void {
    const { clocks, arrivalPs, width, delays } = this;
    const { outputStarts, outputs, ports } = this.table;
    const ps = this.donePs[stage * width + value];
    for (let i = outputStarts[stage], last = outputStarts[stage + 1]; i < last; i++) {
      const link = outputs[i];
      const wire = unit + 1 + ports[link];
      if (wire === unit) {
        arrivalPs[link * width + value] = ps;
        continue;
      }
      const departPs = Math.max(clocks[wire], ps);
      clocks[wire] = departPs + delays.holdPs[link];
      arrivalPs[link * width + value] = departPs + delays.serialPs[link] + delays.latencyPs[link];
    }
  }

  /** When `stage` may take a value over from the stage `before` it. */
  private afterPs(stage: number, before: number, value: number): number {
    const donePs = this.donePs[before * this.width + value];
    return this.table.overlaps[stage] === 1 ? donePs - this.delays.drainPs[before] : donePs;
  }

  /** When a value has been through the stage before this one, or else has its operands in the registers. */
  private ownPs(stage: number, value: number, slots: number, registers: number): number {
    const before = this.table.stageBefore[stage];
    if (before >= 0) return this.afterPs(stage, before, value);
    return registers < 0 ? 0 : this.clocks[registers + Math.floor(value / slots)];
  }

  /**
   * A run's tasks, numbered value by value, in the order in which they are ready. A task is ready
   * once all has arrived that its value needs up to that stage, so a unit sees a value through
   * before it turns to one that came later.
   */
  private ordered(first: number, stages: number, slots: number, registers: number): Int32Array {
    const { arrivalPs, width, tasks } = this;
    const { inputStarts, inputs } = this.table;
    const values = slots * this.inFlight;
    tasks.reserve(stages * values);
    const { readyPs } = tasks;
    for (let value = 0, task = 0; value < values; value++) {
      let ps = this.ownPs(first, value, slots, registers);
      for (let stage = first; stage < first + stages; stage++) {
        for (let i = inputStarts[stage], last = inputStarts[stage + 1]; i < last; i++) {
          const inputPs = arrivalPs[inputs[i] * width + value];
          if (inputPs > ps) ps = inputPs;
        }
        readyPs[task++] = ps;
      }
    }
    return tasks.sort(stages * values);
  }

  /** When a value could start a stage of its run, if the unit were free. */
  private startPs(task: number, first: number, stages: number): number {
    const value = stages === 1 ? task : (task / stages) | 0;
    const stage = first + task - value * stages;
    const readyPs = this.tasks.readyPs[task];
    return stage > first ? Math.max(readyPs, this.afterPs(stage, stage - 1, value)) : readyPs;
  }

  /**
   * While a value drains from a pipeline, the unit takes another. This moves to place `from` the first
   * task that can start when the unit falls free, or else the one that can start soonest.
   */
  private fill(order: Int32Array, from: number, count: number, first: number, stages: number, freePs: number): void {
    const { readyPs } = this.tasks;
    let [best, bestPs] = [from, Number.POSITIVE_INFINITY];
    for (let i = from; i < count && bestPs > freePs && readyPs[order[i]] < bestPs; i++) {
      if (order[i] % stages !== this.stagesDone[(order[i] / stages) | 0]) continue;
      const ps = this.startPs(order[i], first, stages);
      if (ps < bestPs) [best, bestPs] = [i, ps];
    }
    const task = order[best];
    order.copyWithin(from + 1, from, best);
    order[from] = task;
  }

  private serve(run: number, shape: StepShape, next: StepShape | undefined): number {
    const { table, clocks, donePs, width, slotsLeft, ended } = this;
    const { drainPs } = this.delays;
    const { slots } = shape;
    const component = table.runComponent[run];
    const flags = table.runFlags[run];
    const first = table.runStages[run];
    const stages = table.runStages[run + 1] - first;
    const count = stages * slots * this.inFlight;
    const unit = this.clockStarts[component];
    const registers = flags & (OPENS_STEP | CLOSES_STEP) ? this.registersAt(component) : -1;
    const order = this.ordered(first, stages, slots, registers);
    const booked = (flags & OPENS_STEP) !== 0 && clocks[registers - 1] > 0;
    const closes = (flags & CLOSES_STEP) !== 0;
    const fills = (flags & PIPELINED) !== 0 && !booked;
    const bookPs = closes ? this.book(run, next) : 0;
    if (closes) slotsLeft.fill(slots);
    if (fills) this.stagesDone.fill(0);
    let freePs = booked ? 0 : clocks[unit];
    let resultPs = 0;
    // The positions in `ended` from `toBook` on have their results, and have yet to book the unit.
    let [toBook, endedCount] = [0, 0];
    for (let i = 0; i < count || toBook < endedCount; ) {
      if (fills && i < count) this.fill(order, i, count, first, stages, freePs);
      let ps = i < count ? this.startPs(order[i], first, stages) : Number.POSITIVE_INFINITY;
      if (toBook < endedCount && (!fills || clocks[ended[toBook]] <= Math.max(ps, freePs))) {
        const position = ended[toBook++];
        clocks[position] = Math.max(clocks[position], freePs);
        freePs = clocks[position] + bookPs;
        continue;
      }
      const task = order[i++];
      const value = stages === 1 ? task : (task / stages) | 0;
      const stage = first + task - value * stages;
      const slot = slots === 1 ? 0 : value % slots;
      const holdPs = this.holdPs(stage, shape, slot);
      // A stage that takes no time, such as a write-back, neither waits for the unit nor holds it.
      if (holdPs > 0) {
        ps = Math.max(freePs, ps) + holdPs;
        freePs = ps;
      } else if (slot > 0 && this.holdPs(stage, shape, 0) > 0) {
        ps = Math.max(ps, donePs[stage * width + value - slot] - drainPs[stage]);
      }
      ps += drainPs[stage];
      donePs[stage * width + value] = ps;
      if (fills) this.stagesDone[value]++;
      this.send(stage, value, unit);
      if (table.isResult[stage] === 1 && ps > resultPs) resultPs = ps;
      if (!closes || stage < first + stages - 1) continue;
      const position = (value - slot) / slots;
      if (--slotsLeft[position] > 0) continue;
      for (let at = stage * width + value - slot, end = at + slots; at < end; at++) ps = Math.max(ps, donePs[at]);
      clocks[registers + position] = ps;
      if (bookPs > 0) ended[endedCount++] = registers + position;
    }
    if (!booked) clocks[unit] = freePs;
    if (registers >= 0) clocks[registers - 1] = bookPs;
    return resultPs;
  }

  /**
   * A unit that computes at the end of a step would keep an operation's next step waiting until
   * all the others had ended this one. So as each ends, the unit is booked for the run that opens
   * the next, which needs only the registers. Returns the time to book for each; 0 for none.
   */
  private book(run: number, next: StepShape | undefined): number {
    const { runFlags, runComponent, openers } = this.table;
    const opener = (next && openers[next.phase]?.[runComponent[run]]) ?? -1;
    if (!next || opener < 0 || this.inFlight === 1 || runFlags[run] & SELF_CONTAINED) return 0;
    return this.runPs(run, next, 1) > 0
      ? this.runPs(opener, next, 0) + (next.slots - 1) * this.runPs(opener, next, 1)
      : 0;
  }

  /** From when one value starts a run until it lets the unit go. */
  private runPs(run: number, shape: StepShape, slot: number): number {
    const { runStages, overlaps } = this.table;
    let [ps, freePs] = [0, 0];
    for (let stage = runStages[run]; stage < runStages[run + 1]; stage++) {
      if (stage > runStages[run] && !overlaps[stage]) ps += this.delays.drainPs[stage - 1];
      const holdPs = this.holdPs(stage, shape, slot);
      ps += holdPs;
      if (holdPs > 0) freePs = ps;
    }
    return freePs;
  }
}
