import type { Delays, Timetable } from "../timetable.ts";
import { LOCAL_ARITHMETIC } from "./critical-path.ts";
import type { Steps } from "./steps.ts";

/** Something that takes chip time: the stages with one label, or the wires of one group. */
export interface Removable {
  readonly owner: string;
  readonly wires: boolean;
}

/** The parts that take any time in these steps. */
export function partsOf({ stages, links }: Timetable, { shapes, counts }: Steps): Removable[] {
  const used = shapes.filter((_, i) => counts[i] > 0);
  const phases = new Set(used.map(({ phase }) => phase));
  const [labels, groups] = [new Set<string>(), new Set<string>()];
  for (const { phase, label, delayPs, local, outputs } of stages) {
    if (!phases.has(phase)) continue;
    if (delayPs > 0) labels.add(label);
    if (local && used.some(({ multiplies, adds }) => multiplies * local.multiplyPs + adds * local.addPs > 0)) {
      labels.add(LOCAL_ARITHMETIC);
    }
    for (const output of outputs) {
      const { wire } = links[output];
      if (wire && wire.latencyPs + wire.serialPs > 0) groups.add(wire.group);
    }
  }
  return [
    ...[...labels].map((owner) => ({ owner, wires: false })),
    ...[...groups].map((owner) => ({ owner, wires: true })),
  ];
}

/** The delays of a machine in which these parts take no time. */
export function without({ stages, links, delays }: Timetable, parts: readonly Removable[]): Delays {
  const gone = (owner: string | undefined, wires: boolean): boolean =>
    parts.some((part) => part.owner === owner && part.wires === wires);
  const local = (times: Float64Array): Float64Array => (gone(LOCAL_ARITHMETIC, false) ? times.map(() => 0) : times);
  const freed = links.map(({ wire }) => gone(wire?.group, true));
  const onWires = (times: Float64Array): Float64Array => times.map((ps, link) => (freed[link] ? 0 : ps));
  const inStages = (times: Float64Array): Float64Array =>
    times.map((ps, stage) => (gone(stages[stage].label, false) ? 0 : ps));
  return {
    stagePs: inStages(delays.stagePs),
    drainPs: inStages(delays.drainPs),
    multiplyPs: local(delays.multiplyPs),
    addPs: local(delays.addPs),
    serialPs: onWires(delays.serialPs),
    latencyPs: onWires(delays.latencyPs),
    holdPs: onWires(delays.holdPs),
  };
}
