import type { Tap } from "@systole/cluster";
import type { Block, Netlist } from "@systole/model";
import { type Reader, refuse } from "@systole/options";
import { InputError } from "@systole/rns";
import type { BatchView, ObservedEvents, Observer } from "@systole/runner";

/** Steps `fromStep` ≤ step < `toStep`. */
export type StepRange = Pick<Tap, "fromStep" | "toStep">;

export interface TraceWindow extends StepRange {
  /** The case's place in the input, from 0. Left out, it is the first to run. */
  readonly position?: number | undefined;
}

export const DEFAULT_TRACE_STEPS: StepRange = { fromStep: 0, toStep: 16 };

export const stepRange: Reader<StepRange> = (value, name) => {
  const spec = String(value).trim().toLowerCase();
  const [, first, dash, last] = /^(\d{1,9})(?:(-)(\d{0,9}))?$/.exec(spec === "all" ? "0-" : spec) ?? [];
  const range = dash
    ? { fromStep: Number(first), toStep: last ? Number(last) + 1 : Number.POSITIVE_INFINITY }
    : { fromStep: 0, toStep: Number(first) };
  if (range.toStep > range.fromStep) return range;
  return refuse(name, value, "give a number of steps, FIRST-LAST such as 100-107, FIRST- or all");
};

/** One operation, within the steps that it has, and those that are in flight with it. */
export interface Traced extends StepRange {
  readonly batch: BatchView;
  /** The lane at position 0. The others follow it, as far as the batch has any. */
  readonly firstLane: number;
  /** A line that says what this is. */
  readonly caption: string;
}

export interface TraceWriter {
  /** Gets whole steps in order. */
  write(events: ObservedEvents): Promise<void>;
  end(): Promise<void>;
}

export interface TraceObserver extends Observer {
  /** Makes the file whole. `complete` says that the run saw every case. */
  finish(complete: boolean): Promise<void>;
}

/** Follows one chipful of operations: each has its own chip time from 0, so two cannot share a timeline. */
export function traceObserver(
  window: TraceWindow,
  values: boolean,
  begin: (traced: Traced) => TraceWriter,
): TraceObserver {
  let writer: TraceWriter | undefined;
  return {
    tap(batch) {
      const position = window.position ?? Math.min(...batch.positions);
      const lane = batch.positions.indexOf(position);
      if (writer || lane < 0) return undefined;
      const steps = batch.job.laneSteps[lane];
      const [fromStep, toStep] = [window.fromStep, Math.min(window.toStep, steps)];
      if (fromStep >= toStep) {
        throw new InputError(
          `--trace-steps starts at ${fromStep}, but case ${position + 1} ends with step ${steps - 1}; start earlier.`,
        );
      }
      const { arch, bits, topology } = batch.loaded.machine.description;
      const { inFlight = 1 } = batch;
      const firstLane = lane - (lane % inFlight);
      const company = inFlight > 1 ? ` at position ${lane - firstLane} of ${inFlight} in flight` : "";
      const caption = `${arch}, ${bits} bits, ${topology}: case ${position + 1}${company}, steps ${fromStep} to ${toStep - 1} of ${steps}, in modelled chip time`;
      writer = begin({ batch, firstLane, fromStep, toStep, caption });
      return {
        fromStep,
        toStep,
        links: null,
        lanes: values ? firstLane + inFlight : 1,
        positions: inFlight,
        stages: true,
      };
    },
    record: (_, events) => writer?.write(events),
    async finish(complete) {
      await writer?.end();
      if (!writer && complete && window.position !== undefined)
        throw new InputError(`--trace-case is ${window.position + 1}, but no such case ran; choose an earlier one.`);
    },
  };
}

/** The block that each component is in; null for one that several blocks have a copy of, and for a chip's port. */
export function homeBlocks({ blocks, components }: Netlist): (Block | null)[] {
  const homes: (Block | null)[] = [];
  for (const block of blocks) for (const id of block.components) homes[id] = id in homes ? null : block;
  for (const { id, edge } of components) if (edge) homes[id] = null;
  return homes;
}
