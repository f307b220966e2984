// How many hosts a run wants, how many replicas they form, and which hosts go together.

import type { TransportName } from "@systole/fabric";
import type { Machine } from "@systole/model";
import { InputError } from "@systole/rns";
import { processorsHere } from "../launch/processors.ts";

export type HostCount = number | "per-block" | "auto";

/** What the user asked for. */
export interface ClusterShape {
  readonly hosts: HostCount;
  /** 1 if left out. */
  readonly replicas?: number | "auto" | undefined;
  readonly transport: TransportName;
  readonly attach: boolean;
  /** Set if frames are to be lost or delayed. */
  readonly faults?: object | undefined;
  /** Set if a user's Verilog plays some blocks. */
  readonly own?: object | undefined;
}

/** What follows from it. An attaching run with `auto` hosts takes up to this many of each, as it finds them. */
export interface Shape {
  readonly hosts: number;
  readonly replicas: number;
}

/** Above this many blocks, `auto` folds them onto one host a core. */
export const AUTO_PER_BLOCK_LIMIT = 25;
export const MAX_REPLICAS = 4096;

/** The threads or processes that this computer can keep busy. */
export function coresHere(): number {
  return Math.ceil(processorsHere().cores);
}

/** The blocks that there are to deal out, which are fewer where the array is folded. */
export function blocksOf({ description }: Machine): number {
  return description.physicalBlocks ?? description.blocks;
}

/** The hosts of a run with a single replica. */
export function wantedHosts(blocks: number, { hosts, transport, attach }: ClusterShape, cores = coresHere()): number {
  if (typeof hosts === "number") return Math.min(hosts, blocks);
  if (hosts === "per-block" || attach) return blocks;
  if (transport === "memory") return 1;
  return blocks <= AUTO_PER_BLOCK_LIMIT ? blocks : Math.min(blocks, cores);
}

export function checkShape({ hosts, replicas }: ClusterShape): void {
  if (typeof hosts === "number" && typeof replicas === "number" && hosts < replicas) {
    throw new InputError(
      `--replicas ${replicas} needs a host for each, and --hosts ${hosts} is the total; use --hosts ${replicas} or more, or leave it out.`,
    );
  }
}

/** Splitting an array costs time and copying it does not, so `auto` makes as many replicas as have work. */
function autoReplicas({ hosts, transport, attach, faults, own }: ClusterShape, batches: number, cores: number): number {
  // Whoever asks for a host a block, or for faults on the links, wants to see the split.
  if (hosts === "per-block" || faults) return 1;
  // So does whoever crowds hosts into one process.
  if (transport === "memory" && hosts !== "auto" && hosts > Math.max(cores, AUTO_PER_BLOCK_LIMIT)) return 1;
  // Each replica would need a host with the Verilog, and perhaps only one has it.
  if (own && attach) return 1;
  const most = hosts !== "auto" ? hosts : attach ? MAX_REPLICAS : cores;
  return Math.max(1, Math.min(most, batches, MAX_REPLICAS));
}

/** `batches` is how many could run side by side. */
export function planShape(blocks: number, shape: ClusterShape, batches = 1, cores = coresHere()): Shape {
  const { hosts, replicas: asked = 1, transport, attach } = shape;
  const replicas = asked === "auto" ? autoReplicas(shape, batches, cores) : asked;
  if (replicas === 1) return { replicas, hosts: wantedHosts(blocks, shape, cores) };
  const most = replicas * blocks;
  if (typeof hosts === "number") return { replicas, hosts: Math.min(hosts, most) };
  if (hosts === "per-block" || attach) return { replicas, hosts: most };
  // Equal replicas finish together.
  const each = transport === "memory" ? 1 : Math.max(1, Math.floor(cores / replicas));
  return { replicas, hosts: Math.min(most, replicas * each) };
}

function cut<Host>(hosts: readonly Host[], parts: number): Host[][] {
  const edge = (part: number): number => Math.ceil((part * hosts.length) / parts);
  return Array.from({ length: parts }, (_, part) => hosts.slice(edge(part), edge(part + 1)));
}

function best<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  return items.reduce((a, b) => (score(b) > score(a) ? b : a));
}

/**
 * Cuts hosts into `count` groups, or into one each if there are fewer. With a group for every
 * computer, none spans two. With fewer groups, each has whole computers.
 */
export function groupHosts<Host extends { readonly computer: string }>(
  hosts: readonly Host[],
  count: number,
): Host[][] {
  if (hosts.length <= count) return hosts.map((host) => [host]);
  if (count === 1) return [[...hosts]];
  const byName = new Map<string, Host[]>();
  for (const host of hosts) if (!byName.get(host.computer)?.push(host)) byName.set(host.computer, [host]);
  const computers = [...byName.values()].sort((a, b) => b.length - a.length);
  if (computers.length > count) {
    const groups = Array.from({ length: count }, (): Host[] => []);
    for (const own of computers) best(groups, ({ length }) => -length).push(...own);
    return groups;
  }
  const shares = computers.map((own) => ({ own, parts: 1 }));
  for (let left = count - shares.length; left > 0; left--) best(shares, ({ own, parts }) => own.length / parts).parts++;
  return shares.flatMap(({ own, parts }) => cut(own, parts));
}
