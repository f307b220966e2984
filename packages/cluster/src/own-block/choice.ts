// The coordinator's side of a user's Verilog: which blocks it plays, and on which hosts.
import { blockShapeOf, ownBlocks } from "@systole/machines";
import type { Machine } from "@systole/model";
import { InputError } from "@systole/rns";
import type { BlockRtl, OwnBlocks } from "./block-rtl.ts";

export interface OwnChoice {
  /** As `--rtl-blocks` gives them. */
  readonly names: string;
  /** A run that attaches may leave the Verilog to its hosts. */
  readonly rtl?: BlockRtl | undefined;
}

/** Blocks that only some hosts can play, all by their indices. */
export interface Pinning {
  readonly blocks: readonly number[];
  readonly hosts: readonly number[];
}

export function ownBlocksOf(machine: Machine, { names }: OwnChoice): OwnBlocks {
  return { shape: blockShapeOf(machine.description, "--block-rtl"), blocks: ownBlocks(machine, names) };
}

/** Throws unless some of these hosts have the Verilog, and all of those have the same. */
export function pinningOf(
  { blocks }: OwnBlocks,
  hosts: readonly { readonly name: string; readonly rtl?: string | undefined }[],
  { rtl }: OwnChoice,
): Pinning {
  const able = hosts.filter((host) => host.rtl);
  if (able.length === 0) {
    throw new InputError(
      "No host of this replica has the Verilog, and it never travels over NATS; start one with systole host --block-rtl FILE.",
    );
  }
  const other = able.find((host) => host.rtl !== (rtl?.digest ?? able[0].rtl));
  if (other) {
    throw new InputError(
      `The host ${other.name} has other Verilog than ${rtl ? "this run" : `host ${able[0].name}`}; start it again with the same --block-rtl.`,
    );
  }
  return { blocks: blocks.map(({ block }) => block), hosts: able.map((host) => hosts.indexOf(host)) };
}

/** Moves each pinned block whose host cannot play it to one that can. */
export function pin(hostOfBlock: number[], { blocks, hosts }: Pinning): void {
  for (const block of blocks)
    if (!hosts.includes(hostOfBlock[block])) hostOfBlock[block] = hosts[hostOfBlock[block] % hosts.length];
}
