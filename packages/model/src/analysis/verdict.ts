import type { Machine } from "../machine.ts";
import type { Netlist } from "../netlist.ts";
import { type Delays, Timetable } from "../timetable.ts";
import type { Alternative, ChipVerdict } from "./chip-record.ts";
import { type Removal, rankLimits } from "./limits.ts";
import { busiest, type Load } from "./load.ts";
import type { Steps } from "./steps.ts";
import { partsOf, type Removable, without } from "./what-if.ts";

/** The work that a verdict is about. */
export interface Judged {
  /** Ends the phrase "61% of". */
  readonly name: string;
  readonly steps: Steps;
  readonly inFlight: number;
  /** Its time on the machine as it is, and each owner's share of that. */
  readonly actualPs: number;
  readonly shares: ReadonlyMap<string, number>;
  timePs(table: Timetable, inFlight: number, delays?: Delays): number;
  load(netlist: Netlist, table: Timetable): Load;
}

/** A gain below this is not worth a word. */
const NOTABLE = 1.005;
/** Nor is freeing all links, unless it gains this much over the best group. */
const WORTH_MORE = 1.05;

/** A part may save this much less of the time than its share before that needs explaining. */
const HIDDEN_SHARE = 0.03;

const times = (factor: number): string => `${factor.toFixed(factor < 1.095 ? 2 : 1)}×`;

function compared(factor: number, more: string, less: string): string {
  if (factor > NOTABLE) return `${times(factor)} ${more}`;
  return factor < 1 / NOTABLE ? `${times(1 / factor)} ${less}` : "the same";
}

function alternativesOf(machine: Machine, table: Timetable, work: Judged): Alternative[] {
  const { inFlight, actualPs, timePs, load } = work;
  const offered = machine.alternatives ?? [];
  if (offered.length === 0) return [];
  const alonePs = inFlight === 1 ? actualPs : timePs(table, 1);
  const ownPs = busiest(machine.netlist(), load(machine.netlist(), table)).ps;
  return offered.map(({ flag, how, copies = 1, netlist: build }) => {
    const netlist = build();
    const other = new Timetable(netlist);
    const speedup = actualPs / timePs(other, inFlight);
    return {
      flag,
      ...(how && { how }),
      ...(copies > 1 && { copies }),
      speedup: copies * speedup,
      latencySpeedup: inFlight === 1 ? speedup : alonePs / timePs(other, 1),
      throughputSpeedup: (copies * ownPs) / busiest(netlist, load(netlist, other)).ps,
    };
  });
}

/** Nothing for a design that is better at nothing. */
function advice(alternative: Alternative, inFlight: number): string[] {
  const { flag, how, copies, speedup, latencySpeedup, throughputSpeedup } = alternative;
  if (Math.max(speedup, latencySpeedup, throughputSpeedup) <= NOTABLE) return [];
  const goals = [
    `for latency ${compared(latencySpeedup, "faster", "slower")}`,
    ...(copies ? [`for throughput with ${inFlight} in flight on each ${compared(speedup, "better", "worse")}`] : []),
    ...(!copies && inFlight > 1 ? [`with ${inFlight} in flight ${compared(speedup, "faster", "slower")}`] : []),
    `for peak throughput ${compared(throughputSpeedup, "better", "worse")}`,
  ];
  return [`With ${flag}${how ? `, ${how}` : ""}: ${goals.join(", ")}`];
}

/** Runs the model again without each part, and names the one whose removal gains most. */
export function chipVerdict(machine: Machine, table: Timetable, work: Judged): ChipVerdict {
  const { inFlight, actualPs, shares } = work;
  const shareOf = (parts: readonly Removable[]): number =>
    parts.reduce((sum, { owner }) => sum + (shares.get(owner) ?? 0), 0);
  const timeWithout = (parts: readonly Removable[]): number => work.timePs(table, inFlight, without(table, parts));
  const all = partsOf(table, work.steps);
  const ranked = rankLimits(all, (parts) => timeWithout(parts) / actualPs, shareOf);
  const nameOf = (parts: readonly Removable[]): string =>
    parts.map(({ owner, wires }) => (wires && machine.wireNames?.[owner]) || owner).join(" + ");
  const speedupOf = ({ left }: Removal): number | null => (left > 0 ? 1 / left : null);
  const onWires = ({ parts }: Removal): boolean => parts.every(({ wires }) => wires);
  const sentence = (removal: Removal): string => {
    const { parts, left } = removal;
    const lead = `${nameOf(parts)}: ${Math.round(100 * shareOf(parts))}% of ${work.name}`;
    if (left === 0) return `${lead}; nothing else takes time`;
    const gain = `${times(1 / left)} faster`;
    const why = shareOf(parts) - (1 - left) > HIDDEN_SHARE ? " (another path then takes over)" : "";
    if (parts.length === 1)
      return `${lead}; with ${onWires(removal) ? "free" : "instant"} ${nameOf(parts)}, ${gain}${why}`;
    const alone = ranked.find((other) => other.parts.length === 1 && parts.includes(other.parts[0]))?.left ?? 1;
    const these = parts.length === 2 ? "both" : "all of them";
    return `${lead}; with ${these} ${onWires(removal) ? "free" : "taking no time"}, ${gain}, but at most ${times(1 / alone)} with one`;
  };
  const [first] = ranked;
  const links = ranked.find(onWires);
  const groups = all.filter(({ wires }) => wires);
  const sentences = [sentence(first)];
  if (links && links !== first && 1 / links.left > NOTABLE) sentences.push(`Among links, ${sentence(links)}`);
  // Groups of links can each be second to computing and still outweigh it together.
  if (links && groups.length > links.parts.length) {
    const left = timeWithout(groups) / actualPs;
    if (links.left / left > WORTH_MORE) sentences.push(`With all links free, ${times(1 / left)} faster`);
  }
  const alternatives = alternativesOf(machine, table, work);
  return {
    limit: nameOf(first.parts),
    communication: onWires(first),
    share: shareOf(first.parts),
    speedup: speedupOf(first),
    text: [...sentences, ...alternatives.flatMap((alternative) => advice(alternative, inFlight))].join(". "),
    limits: ranked.map((removal) => ({ name: nameOf(removal.parts), speedup: speedupOf(removal) })),
    alternatives,
  };
}
