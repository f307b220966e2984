import type { Netlist } from "@systole/model";
import { inWholeCycles } from "../../whole-cycles.ts";
import type { WireCycles } from "./schedule.ts";

function kindOf(group: string): keyof WireCycles {
  return group === "column" || group === "feedback" ? group : "gamma";
}

/** How much of its driver's cycle is left for each kind of wire. */
export type Slack = Readonly<Record<keyof WireCycles, number>>;

/**
 * One static schedule serves all columns and rows, so each wire gets the registers that the longest of its kind
 * needs. `placed` is `draft` with the flight time of each wire added to its latency.
 */
export function wireCyclesOf(draft: Netlist, placed: Netlist, slackPs: Slack, cyclePs: number): WireCycles {
  const cycles = { column: 0, feedback: 0, gamma: 0 };
  for (const { id, wire } of draft.links) {
    if (!wire) continue;
    const kind = kindOf(wire.group);
    const flightPs = (placed.links[id].wire?.latencyPs ?? 0) - wire.latencyPs;
    cycles[kind] = Math.max(cycles[kind], Math.ceil((flightPs - Math.max(0, slackPs[kind])) / cyclePs));
  }
  return cycles;
}

/** Gives every wire whole cycles, and the registers of its kind. */
export function clockWires(draft: Netlist, registers: WireCycles, cyclePs: number): Netlist {
  return inWholeCycles(draft, cyclePs, ({ group }) => registers[kindOf(group)]);
}
