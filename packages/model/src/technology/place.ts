import { type Component, type Link, linkBits, type Netlist, type Wire, wireBits } from "../netlist.ts";
import { type Cost, delayPs, inSeries, NOTHING } from "./cost.ts";
import { floorplan, route } from "./floorplan.ts";
import type { Parts } from "./parts.ts";

/** What one copy of a component is made of. Energies are for one step of plain multiplications. */
export interface Hardware {
  readonly logic: Cost;
  /** ROM and registers, with the multiplexers that read them. */
  readonly storage: Cost;
}

export const NO_HARDWARE: Hardware = { logic: NOTHING, storage: NOTHING };

/** The fields that a technology adds to a record's `chip`. */
export interface ChipCost {
  /** The cells of the whole machine. */
  readonly areaMm2: number;
  /** The silicon that they take, with the room between them. */
  readonly dieMm2: number;
  /** The share of a die that cells fill. */
  readonly density: number;
  /** One multiplication. */
  readonly energyNj: number;
  readonly floorplan: {
    readonly widthMm: number;
    readonly heightMm: number;
    readonly logicMm2: number;
    readonly storageMm2: number;
    /** Repeaters, taps and switches. */
    readonly wiresMm2: number;
  };
}

export interface PlacedNetlist {
  readonly netlist: Netlist;
  readonly cost: ChipCost;
  readonly blockAreasMm2: readonly number[];
}

/** One physical wire, with all the links that take turns on it. */
interface Net {
  readonly wire: Wire;
  readonly links: Link[];
  /** The blocks that drive it, and then those that read it. */
  readonly ends: Set<number>;
  /** A multiplexer and a register stand before it. */
  switched: boolean;
  /** The bits that cross it in a step of plain multiplications. */
  sentBits: number;
}

const MESH_INPUTS = 4;
const rounded = (figure: number): number => Number(figure.toPrecision(6));

function findNets({ blocks, components, links }: Netlist): Net[] {
  const homes = components.map((): number[] => []);
  for (const [i, block] of blocks.entries()) for (const id of block.components) homes[id].push(i);
  const nets = new Map<string, Net>();
  const netOf = links.map((link) => {
    const { wire } = link;
    if (!wire || wire.stub) return undefined;
    const net: Net = nets.get(wire.name) ?? { wire, links: [], ends: new Set(), switched: !!wire.bus, sentBits: 0 };
    nets.set(wire.name, net);
    net.links.push(link);
    return net;
  });
  for (const { id, stages } of components) {
    for (const { operation, inputs, outputs, phase } of stages) {
      for (const output of outputs) {
        const net = netOf[output];
        if (!net) continue;
        const sources = net.wire.bus ? inputs.map((input) => links[input].writer) : [id];
        for (const source of sources) net.ends.add(homes[source][0]);
        net.switched ||= operation === "relay";
        if (phase === 0) net.sentBits += linkBits(links[output]);
      }
    }
  }
  for (const { id, stages } of components) {
    for (const { inputs } of stages)
      for (const input of inputs) for (const block of homes[id]) netOf[input]?.ends.add(block);
  }
  return [...nets.values()];
}

/**
 * Lays the blocks out by their area, and adds to each wire the time that its length and fan-out take.
 * A wire holds one word at a time, so the next waits for that long too.
 */
export function place(netlist: Netlist, parts: Parts, hardwareOf: (component: Component) => Hardware): PlacedNetlist {
  const { wireMm, wireTap } = parts.technology;
  const hardware = netlist.components.map(hardwareOf);
  const inBlocks = (kind: keyof Hardware): Cost[] =>
    netlist.blocks.map(({ components }) => inSeries(...components.map((id) => hardware[id][kind])));
  const [logic, storage] = [inBlocks("logic"), inBlocks("storage")];
  const blockAreasMm2 = logic.map(({ areaUm2 }, i) => (areaUm2 + storage[i].areaUm2) / 1e6);
  // A technology that states no density has its blocks' cells abut, as its stored times assume.
  const { density = 1 } = parts.technology;
  const plan = floorplan(
    netlist.blocks,
    blockAreasMm2.map((mm2) => mm2 / density),
  );

  const links = [...netlist.links];
  const switches = [parts.register(1), inSeries(parts.read(1, MESH_INPUTS), parts.register(1))];
  const wires = findNets(netlist).map((net): Cost => {
    const ends = [...net.ends];
    const { reachMm, lengthMm } = route(ends.map((block) => plan.places[block]));
    const gate = net.switched ? switches[net.wire.bus ? 0 : 1] : NOTHING;
    const perBit = (key: keyof Cost, mm: number): number =>
      gate[key] + mm * wireMm[key] + (ends.length - 1) * wireTap[key];
    const flightPs = delayPs({ delayNs: perBit("delayNs", reachMm) });
    for (const link of net.links) {
      const wire = link.wire ?? net.wire;
      const addedPs = flightPs * (wire.bus ? linkBits(link) / wireBits(link) : 1);
      const slower = { ...wire };
      slower.latencyPs += addedPs;
      slower.holdPs += addedPs;
      links[link.id] = { ...link, wire: slower };
    }
    const bits = Math.max(...net.links.map(wireBits));
    return {
      delayNs: 0,
      areaUm2: bits * perBit("areaUm2", lengthMm),
      energyPj: net.sentBits * perBit("energyPj", lengthMm),
    };
  });

  const sum = (costs: readonly Cost[], key: keyof Cost): number => costs.reduce((all, cost) => all + cost[key], 0);
  const mm2 = (costs: readonly Cost[]): number => rounded(sum(costs, "areaUm2") / 1e6);
  const all = [...logic, ...storage, ...wires];
  return {
    netlist: { ...netlist, links },
    blockAreasMm2,
    cost: {
      areaMm2: mm2(all),
      dieMm2: rounded(mm2(all) / parts.density),
      density: parts.density,
      energyNj: rounded(sum(all, "energyPj") / 1000 / netlist.ways),
      floorplan: {
        widthMm: rounded(plan.widthMm),
        heightMm: rounded(plan.heightMm),
        logicMm2: mm2(logic),
        storageMm2: mm2(storage),
        wiresMm2: mm2(wires),
      },
    },
  };
}
