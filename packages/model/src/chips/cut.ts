import { invariant } from "@systole/rns";
import { type Component, type Link, linkBits, linkWords, type Netlist, type Stage } from "../netlist.ts";
import { CROSSING, type PortCost, portTimes } from "./port.ts";

export interface CutNetlist {
  readonly netlist: Netlist;
  /** By component: the one in the whole netlist whose ROM it has; -1 for a port. */
  readonly origins: readonly number[];
}

/** A component on one chip. */
interface Part {
  readonly id: number;
  readonly chip: number;
  readonly origin: number;
  readonly component: Component;
  readonly runs: Run[];
}

interface Run {
  readonly phase: number;
  readonly stages: Stage[];
  /** Its rank in the whole netlist. A port takes values in before any such run, and sends them after all. */
  readonly rank: number;
  /** The most chip edges that any of its inputs has crossed in this step. */
  hops: number;
}

export function chipName(chip: number): string {
  return `chip${chip}`;
}

class Cutter {
  private readonly whole: Netlist;
  private readonly chipOf: readonly number[];
  private readonly cost: PortCost;
  private readonly parts: Part[] = [];
  private readonly links: Link[];
  private readonly hops: number[] = [];
  /** By link of the whole netlist, and then by chip: the link that has its value there. */
  private readonly onChips: Map<number, number>[];
  private readonly ports = new Map<string, Part>();

  constructor(whole: Netlist, chipOf: readonly number[], cost: PortCost) {
    this.whole = whole;
    this.chipOf = chipOf;
    this.cost = cost;
    this.links = [...whole.links];
    this.onChips = whole.links.map(() => new Map());
  }

  cut(): CutNetlist {
    const { whole, parts, chipOf } = this;
    this.dealOut();
    const runs = parts.flatMap((part) => part.runs.map((run, i) => ({ part, run, before: part.runs[i - 1] })));
    for (const { part, run, before } of runs.sort((a, b) => a.run.phase - b.run.phase || a.run.rank - b.run.rank)) {
      if (before?.phase === run.phase) run.hops = before.hops;
      for (const [i, stage] of run.stages.entries()) {
        const inputs = stage.inputs.map((link) => this.bring(link, part.chip, run.phase));
        for (const link of inputs) run.hops = Math.max(run.hops, this.hops[link] ?? 0);
        run.stages[i] = { ...stage, inputs };
      }
      for (const { outputs } of run.stages) for (const link of outputs) this.hops[link] = run.hops;
    }
    const placed = new Map(parts.map(({ origin, chip, id }) => [`${origin} ${chip}`, id]));
    const blocks = whole.blocks.map((block, i) => {
      const chip = chipOf[i];
      const components = block.components.flatMap((id) => placed.get(`${id} ${chip}`) ?? []);
      const probes = Object.entries(block.probes).map(([name, id]) => [name, this.onChips[id].get(chip) ?? id]);
      return { ...block, chip, components, probes: Object.fromEntries(probes) as Record<string, number> };
    });
    // A port or a bus lies beside all of a chip's blocks, and the first stands in for them.
    const listed = new Set(blocks.flatMap(({ components }) => components));
    for (const { id, chip } of parts) if (!listed.has(id)) blocks[chipOf.indexOf(chip)].components.push(id);
    const netlist = { ...whole, blocks, components: this.ranked(), links: this.links };
    return { netlist, origins: parts.map(({ origin }) => origin) };
  }

  /** Puts each component on every chip that has it. A bus goes to each chip that reads it, with the values read there. */
  private dealOut(): void {
    const { blocks, components, links } = this.whole;
    const homes = components.map(() => new Set<number>());
    for (const [i, block] of blocks.entries()) for (const id of block.components) homes[id].add(this.chipOf[i]);
    const readOn = links.map(() => new Set<number>());
    for (const { id, stages } of components) {
      for (const link of stages.flatMap(({ inputs }) => inputs)) for (const chip of homes[id]) readOn[link].add(chip);
    }
    const shares = components.map(({ id, stages }) => {
      const isBus = stages.every(({ outputs }) => outputs.length === 1 && links[outputs[0]].wire?.bus);
      const byChip = new Map<number, Stage[]>(isBus && stages.length > 0 ? [] : [...homes[id]].map((at) => [at, []]));
      for (const stage of stages) {
        const wanted = isBus && readOn[stage.outputs[0]].size > 0 ? readOn[stage.outputs[0]] : homes[id];
        for (const chip of wanted) if (!byChip.get(chip)?.push(stage)) byChip.set(chip, [stage]);
      }
      return [...byChip];
    });
    // The first share keeps the component's id.
    for (const [id, [[chip, stages]]] of shares.entries()) this.addShare(id, chip, stages, shares[id].length > 1);
    for (const [id, all] of shares.entries())
      for (const [chip, stages] of all.slice(1)) this.addShare(id, chip, stages, true);
  }

  private addShare(origin: number, chip: number, stages: readonly Stage[], oneOfSeveral: boolean): void {
    const component = this.whole.components[origin];
    const here = (name: string): string => (oneOfSeveral ? `${name}.${chipName(chip)}` : name);
    const part: Part = {
      id: this.parts.length,
      chip,
      origin,
      component: { ...component, name: here(component.name) },
      runs: [],
    };
    this.parts.push(part);
    for (const stage of stages.toSorted((a, b) => a.phase - b.phase)) {
      const outputs = stage.outputs.map((output) => {
        const link = this.whole.links[output];
        const id = this.onChips[output].size === 0 ? output : this.links.length;
        const wire = link.wire && { ...link.wire, name: here(link.wire.name) };
        this.links[id] = { ...link, id, name: id === output ? link.name : here(link.name), writer: part.id, wire };
        this.onChips[output].set(chip, id);
        return id;
      });
      const { phase, run: rank } = stage;
      const last = part.runs.at(-1);
      if (last?.phase === phase && last.rank === rank) last.stages.push({ ...stage, outputs });
      else part.runs.push({ phase, rank, hops: 0, stages: [{ ...stage, outputs }] });
    }
  }

  /** The link on which `chip` has a link's value, which crosses to it the first time that it is asked for. */
  private bring(link: number, chip: number, phase: number): number {
    const known = this.onChips[link].get(chip);
    if (known !== undefined) return known;
    const { name, wire, writer } = this.links[link];
    invariant(wire, `${name} stays inside its block`);
    const hops = this.hops[link];
    const sent = this.pass("out", this.parts[writer].chip, link, `${name}.to-${chipName(chip)}`, phase, hops);
    const received = this.pass("in", chip, sent, `${name}.at-${chipName(chip)}`, phase, hops + 1);
    this.onChips[link].set(chip, received);
    this.hops[received] = hops + 1;
    return received;
  }

  /** Adds a stage to a port. Values that have crossed equally often cannot depend on each other, and so share a run. */
  private pass(edge: "out" | "in", chip: number, input: number, name: string, phase: number, hops: number): number {
    const { links, cost } = this;
    const port = this.port(edge, chip);
    const { fields, carries = input } = links[input];
    const id = links.length;
    const times = portTimes(edge, linkBits({ fields }), cost);
    const kind = links[carries].wire?.wordWide ? { wordWide: true } : {};
    const wire = { name: port.component.name, group: CROSSING, port: 0, ...times, bitsPerSecond: cost.bitsPerSecond };
    links.push({ id, name, writer: port.id, fields, wire: { ...wire, ...kind, cyclePs: cost.cyclePs }, carries });
    const stage = {
      ...{ operation: "relay", label: "chip port", args: [linkWords({ fields })] },
      ...{ inputs: [input], outputs: [id], delayPs: 0, phase, run: 0 },
    };
    const run = port.runs.find((other) => other.phase === phase && other.hops === hops);
    if (run) run.stages.push(stage);
    else port.runs.push({ phase, rank: edge === "in" ? -1 : Number.MAX_SAFE_INTEGER, hops, stages: [stage] });
    return id;
  }

  private port(edge: "out" | "in", chip: number): Part {
    const name = `${chipName(chip)}.${edge}`;
    const known = this.ports.get(name);
    if (known) return known;
    const id = this.parts.length;
    const component = { id, name, channels: [], stages: [], ports: 1, edge };
    this.parts.push({ id, chip, origin: -1, component, runs: [] });
    this.ports.set(name, this.parts[id]);
    return this.parts[id];
  }

  /** Every run stays as it was, so a cut that costs nothing changes no time. */
  private ranked(): Component[] {
    const inOrder = (a: Run, b: Run): number => a.phase - b.phase || a.hops - b.hops || a.rank - b.rank;
    const all = this.parts.flatMap(({ runs }) => runs).sort(inOrder);
    const ranks = new Map(all.map((run, rank) => [run, rank]));
    return this.parts.map(({ id, component, runs }) => ({
      ...component,
      id,
      stages: runs.toSorted(inOrder).flatMap((run) => {
        // Of values that are ready together, a port takes the first link first: row 0's operands, as on the bus.
        const source = ({ outputs }: Stage): number => this.links[outputs[0]].carries ?? 0;
        const stages = component.edge ? run.stages.toSorted((a, b) => source(a) - source(b)) : run.stages;
        return stages.map((stage) => ({ ...stage, run: ranks.get(run) ?? 0 }));
      }),
    }));
  }
}

/** Puts block i on chip `chipOf[i]`, and leads whatever crosses an edge through the two chips' ports. */
export function cutNetlist(whole: Netlist, chipOf: readonly number[], cost: PortCost): CutNetlist {
  return new Cutter(whole, chipOf, cost).cut();
}
