import { routeName } from "../netlist.ts";
import type { Timetable } from "../timetable.ts";
import type { CriticalPath, LinkCosts, PathCost, PathSegment } from "./chip-record.ts";
import { PathTracer, SPENT, type Spent } from "./path-tracer.ts";
import type { Cycle, Replay, Visit } from "./replay.ts";

/** The owner of the time that a program's instructions take between its reductions. */
export const LOCAL_ARITHMETIC = "channel-local arithmetic";

interface Stretch {
  readonly spent: Spent;
  readonly where: number;
  readonly ps: number;
  readonly step: number;
}

/** A critical path, earliest first. */
export interface TracedPath {
  readonly span: CriticalPath["span"];
  /** A loop may visit several rows before it closes. */
  readonly steps: number;
  readonly stretches: readonly Stretch[];
}

/** A settled cycle goes on for ever in both directions. */
function endless({ visits, periodPs }: Cycle): (step: number) => Visit {
  const cyclePs = Math.round(periodPs * visits.length);
  return (step) => {
    const cycles = Math.floor(step / visits.length);
    const { move, basePs } = visits[step - cycles * visits.length];
    return { move, basePs: basePs + cycles * cyclePs };
  };
}

/** Follows a steady multiplication back until it enters a step where it entered an equal one before. */
export function steadyPath(replay: Replay, cycle: Cycle): TracedPath {
  const { visits, settled } = cycle;
  const tracer = new PathTracer(replay, settled ? endless(cycle) : (step) => visits[step], visits.length - 2);
  const stretches: Stretch[] = [];
  const entered = new Map<string, { readonly step: number; readonly at: number }>();
  let earliest = tracer.step;
  for (;;) {
    tracer.back((spent, where, ps, step) => stretches.push({ spent, where, ps, step }));
    const { step, stage, value, early } = tracer;
    if (step >= earliest) continue;
    earliest = step;
    const inCycle = settled ? step - visits.length * Math.floor(step / visits.length) : 0;
    const place = `${inCycle} ${stage} ${value} ${early}`;
    const [first] = entered.values();
    // Should the steps that are known hold no loop, all of them stand for one.
    const end = settled || step > 1 ? entered.get(place) : (first ?? { step: step + 1, at: 0 });
    if (end) {
      const loop = stretches.slice(end.at).map((stretch) => ({ ...stretch, step: stretch.step - step - 1 }));
      return { span: "step", steps: end.step - step, stretches: loop.reverse() };
    }
    entered.set(place, { step, at: stretches.length });
  }
}

/** From an operation's start to its last result, with all the time in one stage or on one link summed. */
export function operationPath(replay: Replay): TracedPath {
  const { table } = replay.stamper;
  const visits = replay.once();
  const tracer = new PathTracer(replay, (step) => visits[step], visits.length - 1);
  const size = Math.max(table.stages.length, table.links.length);
  const sums = Object.fromEntries(SPENT.map((spent) => [spent, new Float64Array(size)]));
  const add = (spent: Spent, where: number, ps: number): void => {
    sums[spent][where] += ps;
  };
  while (tracer.back(add));
  const stretches: Stretch[] = [];
  const take = (spent: Spent, where: number): void => {
    if (sums[spent][where] > 0) stretches.push({ spent, where, ps: sums[spent][where], step: 0 });
  };
  for (let stage = 0; stage < table.stages.length; stage++) {
    take("local", stage);
    take("compute", stage);
    for (const link of table.outputsOf(stage)) for (const spent of SPENT.slice(2)) take(spent, link);
  }
  return { span: "operation", steps: 1, stretches };
}

function describe(
  table: Timetable,
  { spent, where }: Stretch,
): { cost: PathCost; owner: string; name: string; id: number } {
  if (spent === "compute" || spent === "local") {
    const { id, name } = table.components[table.componentOf(where)];
    return { cost: "compute", owner: spent === "local" ? LOCAL_ARITHMETIC : table.stages[where].label, name, id };
  }
  const { wire, carries = where } = table.links[where];
  return {
    cost: spent,
    owner: wire?.group ?? "",
    name: routeName(table.links, where),
    id: table.links[carries].writer,
  };
}

/** The share of the path that each stage label and each group of wires has. */
export function pathShares(table: Timetable, { stretches }: TracedPath): Map<string, number> {
  const totalPs = stretches.reduce((sum, { ps }) => sum + ps, 0);
  const sums = new Map<string, number>();
  for (const stretch of stretches) {
    const { owner } = describe(table, stretch);
    sums.set(owner, (sums.get(owner) ?? 0) + stretch.ps);
  }
  return new Map([...sums].map(([owner, ps]) => [owner, ps / totalPs]));
}

/** With `merge`, what a unit does for one value after another becomes one segment. */
export function pathRecord(
  table: Timetable,
  path: TracedPath,
  homes: readonly (string | null)[],
  merge: boolean,
): CriticalPath {
  const { span, steps, stretches } = path;
  const sums = new Map<string, number>();
  const segments: PathSegment[] = [];
  let [totalPs, segmentPs] = [0, 0];
  for (const stretch of stretches) {
    const { cost, owner, name, id } = describe(table, stretch);
    const key = cost === "compute" ? cost : `${owner} ${cost}`;
    sums.set(key, (sums.get(key) ?? 0) + stretch.ps);
    totalPs += stretch.ps;
    const last = segments.at(-1);
    if (merge && last?.cost === cost && last.owner === owner && last.name === name) segments.pop();
    else segmentPs = 0;
    segmentPs += stretch.ps;
    segments.push({ step: stretch.step, cost, owner, name, block: homes[id], ns: segmentPs / 1000 });
  }
  const perStep = (key: string): number => (sums.get(key) ?? 0) / steps / 1000;
  const costs = (group: string): LinkCosts => ({
    latencyNs: perStep(`${group} latency`),
    serialisationNs: perStep(`${group} serialisation`),
    queueingNs: perStep(`${group} queueing`),
  });
  const groups = new Set(table.links.flatMap(({ wire }) => wire?.group ?? []));
  const links = Object.fromEntries([...groups].map((group) => [group, costs(group)]));
  return { span, lengthNs: totalPs / steps / 1000, computeNs: perStep("compute"), links, steps, segments };
}
