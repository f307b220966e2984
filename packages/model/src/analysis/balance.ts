import { serialPs } from "../builder.ts";
import { portTimes } from "../chips/port.ts";
import { linkBits } from "../netlist.ts";
import type { Timetable } from "../timetable.ts";
import { Replay } from "./replay.ts";
import { ONE_STEP } from "./steps.ts";

const TOLERANCE = 1e-4;
const MAX_TRIES = 40;

/** A link whose rate is `factor` times the one that is sought. */
interface Following {
  readonly id: number;
  readonly bits: number;
  readonly factor: number;
  at(bitsPerSecond: number): { readonly serialPs: number; readonly holdPs: number };
}

/**
 * The common link rate at which a step takes twice as long as with an unlimited one. Latencies, and
 * wires with a rate of their own, stay as they are. Null if no wire of a multiplication has that rate.
 */
export function balanceRate(table: Timetable, inFlight: number): number | null {
  const following = table.links.flatMap((link): Following[] => {
    const { id, wire } = link;
    if (!wire?.rateFactor) return [];
    const bits = linkBits(link);
    const at: Following["at"] = (rate) => {
      const ps = serialPs(bits, rate);
      return { serialPs: ps, holdPs: wire.holdPs + ps - wire.serialPs };
    };
    return [{ id, bits, factor: wire.rateFactor, at }];
  });
  return doublingRate(table, inFlight, following);
}

/** The same for the rate of the chips' ports, which `copies` machines share. */
export function portBalanceRate(table: Timetable, inFlight: number, copies: number, cyclePs?: number): number | null {
  const following = table.links.flatMap((link): Following[] => {
    const { edge } = table.components[link.writer];
    if (!edge) return [];
    const bits = linkBits(link);
    const at: Following["at"] = (bitsPerSecond) => portTimes(edge, bits, { latencyPs: 0, bitsPerSecond, cyclePs });
    return [{ id: link.id, bits, factor: 1 / copies, at }];
  });
  return doublingRate(table, inFlight, following);
}

function doublingRate(table: Timetable, inFlight: number, links: readonly Following[]): number | null {
  const { delays, stages, linkStage } = table;
  const following = links.filter(({ id }) => stages[linkStage[id]].phase === 0);
  if (following.length === 0) return null;
  const stepPs = (psPerBit: number): number => {
    const changed = { ...delays, serialPs: delays.serialPs.slice(), holdPs: delays.holdPs.slice() };
    for (const { id, factor, at } of following) {
      const times = at((factor * 1e12) / psPerBit);
      changed.serialPs[id] = times.serialPs;
      changed.holdPs[id] = times.holdPs;
    }
    return new Replay(table, ONE_STEP, inFlight, changed).dependent().periodPs;
  };
  const unlimitedPs = stepPs(0);
  const excess = (psPerBit: number): number => stepPs(psPerBit) / (2 * unlimitedPs) - 1;
  // At this rate the widest transfer alone takes that long.
  const slowest = (2 * unlimitedPs) / inFlight / following.reduce((most, l) => Math.max(most, l.bits / l.factor), 0);
  // A step's time is piecewise linear in the time of a bit, so false position finds it in a few tries.
  let [kept, latest] = [
    { x: 0, y: -0.5 },
    { x: slowest, y: excess(slowest) },
  ];
  for (let tries = 0; tries < MAX_TRIES && Math.abs(latest.y) > TOLERANCE; tries++) {
    const x = (kept.x * latest.y - latest.x * kept.y) / (latest.y - kept.y);
    const y = excess(x);
    kept = y * latest.y < 0 ? latest : { ...kept, y: kept.y / 2 };
    latest = { x, y };
  }
  return Math.round(Number((1e12 / latest.x).toPrecision(5)));
}
