import type { BitFlip, LinkEvent, Tap, TapEvents } from "@systole/cluster";
import { Planes, planeBytes } from "@systole/kernel";
import { type Job, type LoadedMachine, linkBits, linkWords, type Netlist } from "@systole/machines";
import { InputError } from "@systole/rns";

export interface BatchView {
  /** Batches are numbered from 0 in the order in which they start. */
  readonly number: number;
  readonly loaded: LoadedMachine;
  readonly netlist: Netlist;
  readonly job: Job;
  /** For each lane, its case's place in the input, from 0. */
  readonly positions: readonly number[];
}

export interface ObservedEvents extends TapEvents {
  /** A link's words in one of the tapped lanes, field after field. */
  words(event: LinkEvent, lane: number): bigint[];
}

/** Records what the blocks themselves saw: wires, traces, the dashboard's inspector. */
export interface Observer {
  /** Set if it needs each batch to end before the next starts. */
  readonly serial?: boolean;
  /** What to record of this batch, if anything. */
  tap(batch: BatchView): Tap | undefined;
  /** Gets whole steps, earlier ones first, and each only once. The run waits for it. */
  record(batch: BatchView, events: ObservedEvents): void | Promise<void>;
}

/** One tap that covers every observer's, and a function that gives each its own part. */
export function observe(
  observers: readonly Observer[],
  batch: BatchView,
): { tap?: Tap; onTap?: (events: TapEvents) => Promise<void> } {
  const wishes = observers.flatMap((observer) => {
    const tap = observer.tap(batch);
    return tap ? [{ observer, tap, links: tap.links && new Set(tap.links) }] : [];
  });
  if (wishes.length === 0) return {};
  const taps = wishes.map(({ tap }) => tap);
  const merged: Tap = {
    fromStep: Math.min(...taps.map((tap) => tap.fromStep)),
    toStep: Math.min(batch.job.program.schedule.length, Math.max(...taps.map((tap) => tap.toStep))),
    links: taps.some((tap) => tap.links === null) ? null : [...new Set(taps.flatMap((tap) => tap.links ?? []))],
    lanes: Math.min(batch.job.lanes, Math.max(...taps.map((tap) => tap.lanes))),
    stages: taps.some((tap) => tap.stages),
  };
  const { wordBytes, links: allLinks } = batch.netlist;
  const words = (event: LinkEvent, lane: number): bigint[] => {
    const planes = new Planes(event.planes, planeBytes(merged.lanes, wordBytes), wordBytes);
    return Array.from({ length: linkWords(allLinks[event.link]) }, (_, word) => planes.get(word, lane));
  };
  const onTap = async (events: TapEvents): Promise<void> => {
    for (const { observer, tap, links } of wishes) {
      const inWindow = ({ step }: { step: number }): boolean => step >= tap.fromStep && step < tap.toStep;
      const own = events.links.filter((event) => inWindow(event) && (links?.has(event.link) ?? true));
      const stages = tap.stages ? events.stages.filter(inWindow) : [];
      if (own.length + stages.length > 0) await observer.record(batch, { links: own, stages, words });
    }
  };
  return { tap: merged, onTap };
}

/** Finds the bit that `--flip-bit LINK[:STEP[:BIT]]` names. */
export function locateFlip(spec: string, { netlist, job }: BatchView): BitFlip {
  const [name, chosen, position = 0] = spec.split(":").map((part, i) => (i === 0 ? part : Number(part))) as [
    string,
    number?,
    number?,
  ];
  const link = netlist.links.find((candidate) => candidate.name === name);
  if (!link) {
    const named = netlist.links.filter((candidate) => candidate.wire);
    const examples = [
      ...new Set([0, named.length >> 1, named.length - 1].map((i) => named[i]?.name ?? netlist.links[0].name)),
    ];
    throw new InputError(
      `--flip-bit: this machine has no link ${name}; its links have names such as ${examples.join(", ")}.`,
    );
  }
  const steps = job.laneSteps[0];
  const { bodies, schedule } = job.program;
  const writer = netlist.components[link.writer].stages.find(({ outputs }) => outputs.includes(link.id));
  const used = [...schedule.keys()].filter((i) => bodies[schedule[i]].phase === writer?.phase);
  const step = chosen ?? used[0] ?? 0;
  if (step < steps && !used.includes(step)) {
    throw new InputError(
      `--flip-bit: ${name} carries nothing in step ${step}; leave out the step to get the first in which it does.`,
    );
  }
  if (step >= steps) throw new InputError(`--flip-bit: the first lane has no step ${step}; use 0 to ${steps - 1}.`);
  if (position >= linkBits(link))
    throw new InputError(`--flip-bit: ${name} has no bit ${position}; use 0 to ${linkBits(link) - 1}.`);
  const widths = link.fields.flatMap((field) => new Array<number>(field.words).fill(field.wordBits));
  let [word, bit] = [0, position];
  for (; bit >= widths[word]; word++) bit -= widths[word];
  return { link: link.id, step, word, bit };
}
