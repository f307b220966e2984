// Which host plays each block. Blocks and hosts are known here by their indices.
import type { Block } from "@systole/model";

type Placed = Pick<Block, "array" | "row" | "column"> & { readonly chip?: number | undefined };

/** Some blocks, and the computers that will play them, each as a list of its hosts. */
interface Lot {
  readonly blocks: readonly number[];
  readonly computers: readonly (readonly number[])[];
}

// With `direct`, a column that is cut in two adds a trip through the broker to every step. That
// costs more than an uneven share does, once each host has this many columns.
const COLUMNS_WORTH_KEEPING = 4;

/** The indices that share a key, in the order of each key's first use. */
function groupBy<Key>(indices: readonly number[], keyOf: (index: number) => Key): number[][] {
  const groups = new Map<Key, number[]>();
  for (const index of indices) if (!groups.get(keyOf(index))?.push(index)) groups.set(keyOf(index), [index]);
  return [...groups.values()];
}

/** Cuts `items` into consecutive shares, in proportion to `weights`. */
function shares<Item>(items: readonly Item[], weights: readonly number[]): Item[][] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let before = 0;
  return weights.map((weight) => {
    const first = Math.ceil((before * items.length) / total);
    before += weight;
    return items.slice(first, Math.ceil((before * items.length) / total));
  });
}

/** Whether there is a block for every host. */
function isPlayable({ blocks, computers }: Lot): boolean {
  return computers.length > 0 && blocks.length >= computers.flat().length;
}

/** Gives each chip computers of its own, if there are enough. Frames then cross where the chips' wires do. */
function byChip(lot: Lot, all: readonly Placed[]): Lot[] {
  const chipOf = (block: number): number => all[block].chip ?? 0;
  const chips = groupBy(lot.blocks, chipOf).sort(([a], [b]) => chipOf(a) - chipOf(b));
  const computers = shares(
    lot.computers,
    chips.map(() => 1),
  );
  const lots = chips.map((blocks, chip) => ({ blocks, computers: computers[chip] }));
  return lots.every(isPlayable) ? lots : [lot];
}

/** Gives each computer whole columns, if there are enough. Only feedback then crosses. */
function byComputer(lot: Lot, all: readonly Placed[]): Lot[] {
  const columns = shares(
    groupBy(lot.blocks, (block) => all[block].column),
    lot.computers.map((hosts) => hosts.length),
  );
  const lots = lot.computers.map((hosts, i) => ({ blocks: columns[i].flat(), computers: [hosts] }));
  return lots.every(isPlayable) ? lots : [lot];
}

/**
 * The host of each block. `computerOfHost` names each host's computer. Blocks go out column by
 * column: first to the computers, in proportion to their hosts, and then evenly to those hosts.
 */
export function dealBlocks(all: readonly Placed[], computerOfHost: readonly string[], direct: boolean): number[] {
  const blocks = [...all.keys()].sort(
    (a, b) => all[a].column - all[b].column || all[a].array - all[b].array || all[a].row - all[b].row,
  );
  const computers = groupBy([...computerOfHost.keys()], (host) => computerOfHost[host]);
  const hostOfBlock = all.map(() => 0);
  for (const lot of byChip({ blocks, computers }, all).flatMap((chip) => byComputer(chip, all))) {
    const hosts = lot.computers.flat();
    const columns = groupBy(lot.blocks, (block) => all[block].column);
    const whole = direct && columns.length >= COLUMNS_WORTH_KEEPING * hosts.length;
    const units = whole ? columns : lot.blocks.map((block) => [block]);
    for (const [position, unit] of units.entries())
      for (const block of unit) hostOfBlock[block] = hosts[Math.floor((position * hosts.length) / units.length)];
  }
  return hostOfBlock;
}
