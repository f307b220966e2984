import type { WordBytes } from "@systole/kernel";
import { invariant } from "@systole/rns";
import {
  type Block,
  type Field,
  type Link,
  linkBits,
  linkWords,
  type Netlist,
  type Stage,
  type Wire,
} from "./netlist.ts";
import { rankRuns, type Unranked } from "./runs.ts";

export interface LinkCost {
  readonly latencyPs: number;
  /** Infinity for a link as wide as its value. */
  readonly bitsPerSecond: number;
  /** As in `Wire`. */
  readonly rateFactor?: number | undefined;
}

export const FREE: LinkCost = { latencyPs: 0, bitsPerSecond: Number.POSITIVE_INFINITY };

/** The time that `bits` take to leave, in whole ps. */
export function serialPs(bits: number, bitsPerSecond: number): number {
  return Math.ceil((bits * 1e12) / bitsPerSecond);
}

export interface WireSpec {
  /** Defaults to the link's name. A writer's links that name one wire share it. */
  readonly name?: string;
  readonly group: string;
  readonly cost: LinkCost;
  /** A bus is held until the transfer arrives; a point-to-point wire only while it is sent. */
  readonly bus?: boolean;
  /** As in `Wire`. */
  readonly stub?: boolean;
  readonly wordWide?: boolean;
}

export type StageSpec = Pick<Stage, "operation" | "label"> & Partial<Omit<Stage, "run">> & Pick<Unranked, "apart">;

interface Draft {
  readonly name: string;
  readonly channels: readonly number[];
  readonly stages: (Omit<Stage, "run"> & { run: number })[];
  readonly wires: string[];
}

type DraftBlock = Block & { readonly components: number[]; readonly probes: Record<string, number> };

/** Hands out ids and works out wire timings, so that a machine's file says only what connects. */
export class NetlistBuilder {
  private readonly blocks: DraftBlock[] = [];
  private readonly drafts: Draft[] = [];
  private readonly links: Link[] = [];

  block(name: string, row: number, column: number, array = 0): DraftBlock {
    const block = { name, array, row, column, components: [], probes: {} };
    this.blocks.push(block);
    return block;
  }

  /** A new component inside each of `blocks`. */
  component(name: string, blocks: readonly Pick<DraftBlock, "components">[], channels: readonly number[] = []): number {
    const id = this.drafts.push({ name, channels, stages: [], wires: [] }) - 1;
    for (const block of blocks) block.components.push(id);
    return id;
  }

  /** Without `wire`, the link stays inside its block. */
  link(name: string, writer: number, fields: readonly Field[], wire?: WireSpec): number {
    const id = this.links.length;
    this.links.push({
      id,
      name,
      writer,
      fields,
      wire: wire ? this.wire(wire.name ?? name, writer, fields, wire) : null,
    });
    return id;
  }

  /** Stages fire in the order in which they are added. */
  stage(component: number, stage: StageSpec): void {
    invariant((stage.intervalPs ?? 0) <= (stage.delayPs ?? 0), "a stage's interval is within its delay");
    this.drafts[component].stages.push({ args: [], inputs: [], outputs: [], delayPs: 0, phase: 0, run: 0, ...stage });
  }

  /** Adds a stage that passes `input` on unchanged, and returns the new link. */
  relay(component: number, input: number, name: string, wire: WireSpec, phase = 0): number {
    const output = this.link(name, component, this.links[input].fields, wire);
    const args = [linkWords(this.links[input])];
    this.stage(component, { operation: "relay", label: "switch", args, inputs: [input], outputs: [output], phase });
    return output;
  }

  build(wordBytes: WordBytes, ways = 1): Netlist {
    const copies = this.drafts.map(() => 0);
    for (const block of this.blocks) for (const id of block.components) copies[id]++;
    for (const link of this.links) invariant(!link.wire || copies[link.writer] === 1, `${link.name} has one writer`);
    invariant(new Set(this.links.map((link) => link.name)).size === this.links.length, "link names are unique");
    const ranks = rankRuns(
      this.drafts.map(({ stages }) => stages),
      this.links,
    );
    for (const [id, { stages }] of this.drafts.entries())
      for (const [i, stage] of stages.entries()) stage.run = ranks[id][i];
    const components = this.drafts.map(({ wires, ...draft }, id) => ({ id, ...draft, ports: wires.length }));
    return { wordBytes, ways, blocks: this.blocks, components, links: this.links };
  }

  private wire(
    name: string,
    writer: number,
    fields: readonly Field[],
    { group, cost, bus, stub, wordWide }: WireSpec,
  ): Wire {
    const { wires } = this.drafts[writer];
    if (!wires.includes(name)) wires.push(name);
    const { latencyPs, bitsPerSecond, rateFactor } = cost;
    const sendPs = serialPs(linkBits({ fields }), bitsPerSecond);
    const times = { latencyPs, serialPs: sendPs, holdPs: sendPs + (bus ? latencyPs : 0) };
    const kind = { ...(bus && { bus }), ...(stub && { stub }), ...(wordWide && { wordWide }) };
    return { name, group, port: wires.indexOf(name), ...times, bitsPerSecond, rateFactor, ...kind };
  }
}
