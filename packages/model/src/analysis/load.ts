import { intervalOf, linkBits, type Netlist, wireBits } from "../netlist.ts";
import type { Timetable } from "../timetable.ts";
import type { BlockRecord, LinkRecord } from "./chip-record.ts";
import { resultRuns } from "./result-runs.ts";
import { bitsSent } from "./step-cost.ts";
import type { Steps } from "./steps.ts";

/** How long one operation holds each unit and each wire. Both are as they are whatever else is in flight. */
export interface Load {
  /** By component. */
  readonly unitsPs: readonly number[];
  /** By name. */
  readonly wiresPs: ReadonlyMap<string, number>;
  /** The values that pass each stage, by phase. */
  readonly values: readonly number[];
}

export function loadOf({ components, links }: Netlist, { shapes, counts }: Steps): Load {
  const [values, multiplies, adds]: number[][] = [[], [], []];
  for (const [i, shape] of shapes.entries()) {
    values[shape.phase] = (values[shape.phase] ?? 0) + counts[i] * shape.slots;
    multiplies[shape.phase] = (multiplies[shape.phase] ?? 0) + counts[i] * shape.multiplies;
    adds[shape.phase] = (adds[shape.phase] ?? 0) + counts[i] * shape.adds;
  }
  const wiresPs = new Map<string, number>();
  const unitsPs = components.map(({ stages }) => {
    let ps = 0;
    for (const stage of stages) {
      const { phase, local, outputs } = stage;
      if (!values[phase]) continue;
      ps +=
        values[phase] * intervalOf(stage) +
        (local ? multiplies[phase] * local.multiplyPs + adds[phase] * local.addPs : 0);
      for (const output of outputs) {
        const { wire } = links[output];
        if (wire) wiresPs.set(wire.name, (wiresPs.get(wire.name) ?? 0) + values[phase] * wire.holdPs);
      }
    }
    return ps;
  });
  return { unitsPs, wiresPs, values };
}

/** The load of one operation in a stream of them. Its last results go back to no register. */
export function streamLoad(netlist: Netlist, table: Timetable, steps: Steps): Load {
  const { unitsPs, wiresPs, values } = loadOf(netlist, steps);
  const [units, wires] = [[...unitsPs], new Map(wiresPs)];
  const { phase, slots } = steps.shapes[steps.sequence[steps.sequence.length - 1]];
  const needed = new Set(resultRuns(table, phase));
  for (const [at, stage] of table.stages.entries()) {
    if (stage.phase !== phase || needed.has(table.stageRun[at])) continue;
    units[table.componentOf(at)] -= slots * intervalOf(stage);
    for (const wire of stage.outputs.flatMap((link) => netlist.links[link].wire ?? [])) {
      wires.set(wire.name, (wires.get(wire.name) ?? 0) - slots * wire.holdPs);
    }
  }
  return { unitsPs: units, wiresPs: wires, values };
}

/** The busiest unit or wire. However many operations are in flight, each takes this long of it. */
export function busiest({ components }: Netlist, { unitsPs, wiresPs }: Load): { name: string; ps: number } {
  let most = { name: "", ps: 0 };
  for (const [id, ps] of unitsPs.entries()) if (ps > most.ps) most = { name: components[id].name, ps };
  for (const [name, ps] of wiresPs) if (ps > most.ps) most = { name, ps };
  return most;
}

/** The block that each component is in; null for one that several blocks have a copy of, and for a chip's port. */
export function homeBlocks(netlist: Netlist): (string | null)[] {
  const homes: (string | null)[] = [];
  for (const block of netlist.blocks) for (const id of block.components) homes[id] = id in homes ? null : block.name;
  for (const { id, edge } of netlist.components) if (edge) homes[id] = null;
  return homes;
}

/** What utilisation is a share of: one operation's load, in the time that the chip spends on each. */
export interface Usage {
  readonly load: Load;
  readonly eachPs: number;
  /** Whether several values are under way, so that a block's units work side by side. */
  readonly overlapping: boolean;
}

export const utilisationOf = (ps: number, { eachPs }: Usage): number =>
  Math.min(1, Math.round((1e4 * ps) / eachPs) / 1e4);

export function blockRecords(netlist: Netlist, usage: Usage, placement: readonly string[]): BlockRecord[] {
  const sent = bitsSent(netlist);
  return netlist.blocks.map(({ name, array, row, column, chip, plays, components }, i) => {
    const unitsPs = components.map((id) => usage.load.unitsPs[id]);
    const ps = unitsPs.reduce((sum, unitPs) => sum + unitPs, 0);
    return {
      name,
      array,
      row,
      column,
      ...(chip !== undefined && { chip }),
      ...(plays && { plays }),
      host: placement[i],
      busyNs: ps / 1000,
      utilisation: utilisationOf(usage.overlapping ? Math.max(...unitsPs) : ps, usage),
      bitsSent: components.reduce((sum, id) => sum + sent[id], 0),
    };
  });
}

/** `operation` is the load that the totals are of. */
export function linkRecords(netlist: Netlist, usage: Usage, operation: Load): LinkRecord[] {
  const homes = homeBlocks(netlist);
  const wires = new Map<string, LinkRecord>();
  for (const { id, stages } of netlist.components) {
    for (const { phase, outputs } of stages) {
      for (const link of outputs.map((output) => netlist.links[output])) {
        if (!link.wire || link.wire.stub) continue;
        const { name, group, bus } = link.wire;
        const { widthBits = 0, messages = 0, bits = 0 } = wires.get(name) ?? {};
        const moved = (operation.values[phase] ?? 0) * linkBits(link);
        wires.set(name, {
          name,
          group,
          from: bus ? null : homes[id],
          widthBits: Math.max(widthBits, wireBits(link)),
          messages: messages + moved / wireBits(link),
          bits: bits + moved,
          busyNs: (operation.wiresPs.get(name) ?? 0) / 1000,
          utilisation: utilisationOf(usage.load.wiresPs.get(name) ?? 0, usage),
        });
      }
    }
  }
  return [...wires.values()];
}
