import { area } from "@systole/options/text";
import { chipName } from "../chips/cut.ts";
import { areaShares, largestDieMm2, RETICLE_MM2 } from "../chips/die.ts";
import type { Machine } from "../machine.ts";
import { linkBits, type Netlist, wireBits } from "../netlist.ts";
import type { ChipRecord, DieRecord, PortRecord } from "./chip-record.ts";
import { type Usage, utilisationOf } from "./load.ts";

function portRecord(netlist: Netlist, name: string, copies: number, usage: Usage, pinRate: number): PortRecord {
  const { components, links } = netlist;
  const widths = new Map<string, number>();
  let [bits, rate] = [0, 0];
  for (const { phase, outputs } of components.find((port) => port.name === name)?.stages ?? []) {
    const link = links[outputs[0]];
    const source = links[link.carries ?? link.id];
    // The link's name ends in the chip that it goes to, and each chip has pins of its own for a wire.
    // Values on their way to a bus take turns, and so share their pins.
    const wire = `${source.wire?.stub ? source.wire.group : source.wire?.name} ${link.name.slice(source.name.length)}`;
    widths.set(wire, Math.max(widths.get(wire) ?? 0, wireBits(source)));
    bits += phase === 0 ? linkBits(link) : 0;
    rate = link.wire?.bitsPerSecond ?? 0;
  }
  const pins = copies * [...widths.values()].reduce((a, b) => a + b, 0);
  return {
    bits: bits / netlist.ways,
    pins,
    pinsAtRate: Math.min(pins, Math.ceil(Math.round(copies * rate) / pinRate)),
    utilisation: utilisationOf(usage.load.wiresPs.get(name) ?? 0, usage),
  };
}

/** The chips of a machine that has several. */
export function dieRecords(machine: Machine, usage: Usage, pinRate: number): DieRecord[] {
  const netlist = machine.netlist();
  const { chips = 1, copies = 1 } = machine.description;
  const chipOf = netlist.blocks.map(({ chip = 0 }) => chip);
  const placed = machine.placed?.();
  const shares = placed && areaShares(placed, chipOf);
  return Array.from({ length: chips }, (_, chip) => {
    const name = chipName(chip);
    const part = (mm2: number): number => Number((mm2 * (shares?.[chip] ?? 0)).toPrecision(6));
    const [sent, received] = ["out", "in"].map((edge) =>
      portRecord(netlist, `${name}.${edge}`, copies, usage, pinRate),
    );
    return {
      name,
      blocks: copies * chipOf.filter((other) => other === chip).length,
      ...(placed && { areaMm2: part(placed.cost.areaMm2), dieMm2: part(placed.cost.dieMm2) }),
      pins: sent.pins + received.pins,
      pinsAtRate: sent.pinsAtRate + received.pinsAtRate,
      out: sent,
      in: received,
    };
  });
}

/** Whether the largest chip can be made, and what to do if it cannot. */
export function dieFit({ placed, description, smaller }: Machine): Pick<ChipRecord, "fitsDie" | "dieRemark"> {
  if (!placed) return {};
  const mm2 = largestDieMm2(placed());
  if (mm2 <= RETICLE_MM2) return { fitsDie: true };
  const [first, ...others] = smaller?.() ?? [];
  const which = (description.chips ?? 1) > 1 ? "The largest chip" : "The chip";
  const remedy = first
    ? `It fits with ${[first, ...others].join(", or with ")}.`
    : "No fold or cut fits, so take narrower channels, smaller blocks or fewer copies.";
  const times = Number((mm2 / RETICLE_MM2).toPrecision(3));
  return {
    fitsDie: false,
    dieRemark: `${which} cannot be made: its die of ${area(mm2)} is ${times} times a reticle (${area(RETICLE_MM2)}). ${remedy}`,
  };
}
