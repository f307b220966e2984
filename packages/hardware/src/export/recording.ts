import { type Link, laneInput, type Machine } from "@systole/model";
import { InputError } from "@systole/rns";
import type { BatchView, Observer, RunOptions, Session } from "@systole/runner";
import { type ArithmeticCase, type Result, type Stress, seededArithmetic } from "@systole/workloads";

// About 1 GB of text at the default link width.
const MAX_LINK_VALUES = 20e6;

export interface LinkValue {
  readonly link: Link;
  readonly slot: number;
  readonly words: readonly bigint[];
}

/** Gets the steps of one case after another, each with its link values in the order of slot and link. */
export type StepSink = (batch: BatchView, step: number, values: readonly LinkValue[]) => void;

/** Records every link. Batches must have one lane, so that nothing has to be held back to be in order. */
export function stepObserver(sink: StepSink): Observer {
  return {
    serial: true,
    tap: () => ({ fromStep: 0, toStep: Number.POSITIVE_INFINITY, links: null, lanes: 1, stages: false }),
    record(batch, { links, words }) {
      const events = links.toSorted((a, b) => a.step - b.step || a.slot - b.slot || a.link - b.link);
      let values: LinkValue[] = [];
      for (const [i, event] of events.entries()) {
        values.push({ link: batch.netlist.links[event.link], slot: event.slot, words: words(event, 0) });
        if (events[i + 1]?.step === event.step) continue;
        sink(batch, event.step, values);
        values = [];
      }
    },
  };
}

/** The seeded cases, unless their link values would be too many to write. */
export function casesToRecord(
  session: Session,
  machine: Machine,
  stress: Stress & Pick<ArithmeticCase, "op">,
): ArithmeticCase[] {
  // All exponents have one length, so the first case speaks for the rest.
  const [first] = seededArithmetic(stress.op, stress);
  const { steps, slots } = session.workshop.recipeFor(first).footprint([first]);
  const values = stress.count * steps * slots * machine.netlist().links.length;
  if (values > MAX_LINK_VALUES) {
    const [asked, most] = [values, MAX_LINK_VALUES].map((count) => count.toLocaleString("en-US"));
    const flags = stress.op === "pow" ? "--count or --exponent-bits" : "--count";
    throw new InputError(`These cases make up to ${asked} link values, and an export holds ${most}; lower ${flags}.`);
  }
  return [...seededArithmetic(stress.op, stress)];
}

/** The cases of an export, and where they run. */
export interface Recording extends Pick<RunOptions, "onProgress"> {
  readonly session: Session;
  readonly cases: readonly ArithmeticCase[];
}

/** Runs the cases on the blocks, and returns their checked results. */
export async function recordCases({ session, cases, onProgress }: Recording, sink: StepSink): Promise<Result[]> {
  const results: Result[] = [];
  const { failure } = await session.run(cases, {
    observers: [stepObserver(sink)],
    onProgress,
    onResult: (result) => void results.push(result),
  });
  if (failure) throw failure;
  return results;
}

/** What a batch's registers hold before its first step, one word a channel. */
export function initialRegisters({ job, loaded }: BatchView): (readonly bigint[])[] {
  return Array.from({ length: job.program.registers }, (_, register) => {
    const input = job.inputs[register] ?? 0n;
    return loaded.toChannels(laneInput(input, 0, loaded.modulus), typeof input !== "object");
  });
}
