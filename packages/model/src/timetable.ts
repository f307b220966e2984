import { invariant } from "@systole/rns";
import { type Component, intervalOf, type Link, type Stage, staysIn } from "./netlist.ts";

/** Bits of `Timetable.runFlags`. The first two are set only in a component that has registers. */
export const OPENS_STEP = 1;
export const CLOSES_STEP = 2;
/** It reads nothing from another component. */
export const SELF_CONTAINED = 4;
/** It follows another run of its component in the step. */
export const CONTINUES = 8;
/** One of its stages lets the unit go before it is done. */
export const PIPELINED = 16;
/** It is in a chip's port. */
export const PORT = 32;

interface Run {
  readonly component: number;
  readonly phase: number;
  readonly rank: number;
  /** Indices in the component. */
  readonly stages: number[];
  flags: number;
}

/** Every time in a timetable, in ps. A what-if replaces these and keeps the rest. */
export interface Delays {
  /** By stage. */
  readonly stagePs: Float64Array;
  /** The end of `stagePs`, in which the unit is free again. */
  readonly drainPs: Float64Array;
  readonly multiplyPs: Float64Array;
  readonly addPs: Float64Array;
  /** By link; 0 inside a block. */
  readonly serialPs: Float64Array;
  readonly latencyPs: Float64Array;
  readonly holdPs: Float64Array;
}

function runsOf(components: readonly Component[]): Run[] {
  const runs: Run[] = [];
  for (const [component, { stages, channels }] of components.entries()) {
    const latest: (Run | undefined)[] = [];
    for (const [index, { phase, run: rank }] of stages.entries()) {
      const last = latest[phase];
      if (last?.rank === rank) {
        last.stages.push(index);
        continue;
      }
      const flags = last ? CONTINUES : channels.length > 0 ? OPENS_STEP : 0;
      const run = { component, phase, rank, stages: [index], flags };
      latest[phase] = run;
      runs.push(run);
    }
    if (channels.length > 0) for (const run of latest) if (run) run.flags |= CLOSES_STEP;
  }
  return runs.sort((a, b) => a.phase - b.phase || a.rank - b.rank);
}

/**
 * All that chip time depends on in a netlist, or in a host's part of one, as flat arrays. Runs are
 * numbered by phase and then by rank, and stages by run. Lists of lists are kept as one array of
 * entries and one of starts, with a last start that ends the last list.
 */
export class Timetable {
  readonly components: readonly Component[];
  readonly links: readonly Link[];
  readonly stages: Stage[] = [];
  readonly delays: Delays;
  readonly runComponent: Int32Array;
  readonly runStages: Int32Array;
  readonly runFlags: Uint8Array;
  /** A stage's index in its component. */
  readonly stageIndex: Int32Array;
  readonly stageRun: Int32Array;
  /** The stage before it in its component's step; -1 for the first, and in a port. */
  readonly stageBefore: Int32Array;
  readonly isResult: Uint8Array;
  readonly overlaps: Uint8Array;
  readonly inputStarts: Int32Array;
  readonly inputs: Int32Array;
  readonly outputStarts: Int32Array;
  readonly outputs: Int32Array;
  /** By link: which of its writer's wires it crosses; -1 inside a block. */
  readonly ports: Int32Array;
  /** By link: the stage that writes it, if that is in this timetable. */
  readonly linkStage: Int32Array;
  /** By phase and then component: the self-contained run that opens its step; -1 without one. */
  readonly openers: Int32Array[] = [];
  private readonly phaseStarts: number[] = [];
  /** Missing if the links are a whole netlist's, where a link's index is its id. */
  private readonly linkIndices: Map<number, number> | undefined;

  constructor({ components, links }: { readonly components: readonly Component[]; readonly links: readonly Link[] }) {
    this.components = components;
    this.links = links;
    if (links.some(({ id }, i) => id !== i)) this.linkIndices = new Map(links.map(({ id }, i) => [id, i]));
    const runs = runsOf(components);
    const count = runs.reduce((sum, run) => sum + run.stages.length, 0);
    const ints = (length: number): Int32Array => new Int32Array(length);
    const times = (length: number): Float64Array => new Float64Array(length);
    [this.runComponent, this.runStages] = [ints(runs.length), ints(runs.length + 1)];
    [this.stageIndex, this.stageRun, this.stageBefore] = [ints(count), ints(count), ints(count)];
    [this.inputStarts, this.outputStarts, this.ports] = [ints(count + 1), ints(count + 1), ints(links.length)];
    this.linkStage = ints(links.length);
    this.runFlags = new Uint8Array(runs.length);
    this.isResult = new Uint8Array(count);
    this.overlaps = new Uint8Array(count);
    const [stagePs, drainPs, multiplyPs, addPs] = [times(count), times(count), times(count), times(count)];
    const [serialPs, latencyPs, holdPs] = [times(links.length), times(links.length), times(links.length)];
    this.delays = { stagePs, drainPs, multiplyPs, addPs, serialPs, latencyPs, holdPs };
    const [inputs, outputs]: number[][] = [[], []];
    const lastStage = ints(components.length);
    for (const [run, { component, phase, stages, flags }] of runs.entries()) {
      while (this.phaseStarts.length <= phase) {
        this.phaseStarts.push(run);
        this.openers.push(ints(components.length).fill(-1));
        lastStage.fill(-1);
      }
      const { id, edge } = components[component];
      let [alone, pipelined] = [true, false];
      for (const index of stages) {
        const stage = components[component].stages[index];
        const at = this.stages.push(stage) - 1;
        this.stageIndex[at] = index;
        this.stageRun[at] = run;
        this.stageBefore[at] = edge ? -1 : lastStage[component];
        lastStage[component] = at;
        this.isResult[at] = stage.result ? 1 : 0;
        this.overlaps[at] = stage.overlaps ? 1 : 0;
        stagePs[at] = stage.delayPs;
        drainPs[at] = stage.delayPs - intervalOf(stage);
        pipelined ||= drainPs[at] > 0;
        multiplyPs[at] = stage.local?.multiplyPs ?? 0;
        addPs[at] = stage.local?.addPs ?? 0;
        for (const link of stage.inputs) {
          // A component's own values are covered by the order of its stages.
          if (staysIn(links[this.linkIndex(link)], id)) continue;
          inputs.push(this.linkIndex(link));
          alone = false;
        }
        for (const link of stage.outputs) {
          outputs.push(this.linkIndex(link));
          this.linkStage[this.linkIndex(link)] = at;
        }
        this.inputStarts[at + 1] = inputs.length;
        this.outputStarts[at + 1] = outputs.length;
      }
      this.runComponent[run] = component;
      this.runStages[run + 1] = this.stages.length;
      this.runFlags[run] = flags | (alone ? SELF_CONTAINED : 0) | (pipelined ? PIPELINED : 0) | (edge ? PORT : 0);
      if (alone && flags & OPENS_STEP) this.openers[phase][component] = run;
    }
    this.phaseStarts.push(runs.length);
    this.inputs = Int32Array.from(inputs);
    this.outputs = Int32Array.from(outputs);
    for (const [link, { wire }] of links.entries()) {
      this.ports[link] = wire?.port ?? -1;
      serialPs[link] = wire?.serialPs ?? 0;
      latencyPs[link] = wire?.latencyPs ?? 0;
      holdPs[link] = wire?.holdPs ?? 0;
    }
  }

  /** The first run of a phase; those up to the next phase's first are its own. */
  firstRun(phase: number): number {
    return this.phaseStarts[Math.min(phase, this.phaseStarts.length - 1)];
  }

  phaseRuns(phase: number): [from: number, to: number] {
    return [this.firstRun(phase), this.firstRun(phase + 1)];
  }

  componentOf(stage: number): number {
    return this.runComponent[this.stageRun[stage]];
  }

  /** The links that it reads from outside its component. */
  inputsOf(stage: number): Int32Array {
    return this.inputs.subarray(this.inputStarts[stage], this.inputStarts[stage + 1]);
  }

  outputsOf(stage: number): Int32Array {
    return this.outputs.subarray(this.outputStarts[stage], this.outputStarts[stage + 1]);
  }

  linkIndex(id: number): number {
    const index = this.linkIndices ? this.linkIndices.get(id) : id;
    invariant(index !== undefined, "every link of a stage is in its timetable");
    return index;
  }
}
