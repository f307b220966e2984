import type { Netlist, Wire } from "@systole/model";

export function wholeCycles(ps: number, cyclePs: number): number {
  return Math.ceil(ps / cyclePs) * cyclePs;
}

/** Gives every wire whole cycles. Its registers add to its latency, but do not keep the next value waiting. */
export function inWholeCycles(draft: Netlist, cyclePs: number, registers: (wire: Wire) => number = () => 0): Netlist {
  const links = draft.links.map((link) => {
    const { wire } = link;
    if (!wire || wire.stub) return link;
    const [serialPs, askedPs] = [wholeCycles(wire.serialPs, cyclePs), wholeCycles(wire.latencyPs, cyclePs)];
    const latencyPs = askedPs + registers(wire) * cyclePs;
    return { ...link, wire: { ...wire, serialPs, latencyPs, holdPs: serialPs + (wire.bus ? askedPs : 0) } };
  });
  return { ...draft, links };
}
