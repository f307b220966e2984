// What the coordinator and the hosts know of a user's own Verilog block. Only data passes between them.
import { join } from "node:path";
import { findCached } from "@systole/cache";
import { ClusterError } from "@systole/fabric";
import type { BlockShape, OwnBlock } from "@systole/machines";

/** A user's sources, which this process was given on its command line or in a call. */
export interface BlockRtl {
  /** Their absolute paths, for messages. */
  readonly files?: readonly string[];
  /** Of the sources' text alone, so that it is the same on any computer. */
  readonly digest: string;
  /** Names the compiled simulators in this computer's cache. */
  readonly key: string;
  /** Compiles the sources unless the cache has them, and gives the program's path. */
  simulator(shape: BlockShape, signal: AbortSignal): Promise<string>;
}

/** All that a host needs if its coordinator has started it, and compiles for it. */
export type CompiledRtl = Pick<BlockRtl, "digest" | "key">;

/** The blocks of one netlist that the simulation plays. */
export interface OwnBlocks {
  readonly shape: BlockShape;
  readonly blocks: readonly OwnBlock[];
}

export const SIMULATOR_FILE = "simulator";

export function simulatorEntry(key: string, { W, C, Q, ALPHA_BITS }: BlockShape): string {
  return `block/${key}-${[W, C, Q, ALPHA_BITS].join("-")}`;
}

/** A host that cannot compile takes what its coordinator has left in the cache. */
export function playable(rtl: BlockRtl | CompiledRtl): BlockRtl {
  if ("simulator" in rtl) return rtl;
  const simulator = async (shape: BlockShape): Promise<string> => {
    const folder = findCached(simulatorEntry(rtl.key, shape));
    if (!folder) throw new ClusterError("The compiled block has gone from the cache; run again.");
    return join(folder, SIMULATOR_FILE);
  };
  return { ...rtl, simulator };
}

/** The words on the module's input ports, in hex, word 0 first. */
export type BlockInputs = Readonly<Record<"moduli" | "terms" | "gamma" | "z_in" | "alpha_in", readonly string[]>>;

/** How a simulation ended before it had given its outputs. */
export interface BlockHalt {
  readonly kind: "stuck" | "loops" | "finished" | "stopped" | "crashed";
  readonly cycles: number;
  /** The last lines that it printed, and how a crash ended it. */
  readonly output: string;
}

export interface BlockDifference {
  readonly kind: "different";
  /** The word of `z_out`, or null for `alpha_out`. */
  readonly word: number | null;
  readonly got: string;
  readonly expected: string;
}

/** The first thing that a user's block did wrong. */
export interface BlockFault {
  readonly block: string;
  readonly step: number;
  readonly lane: number;
  readonly inputs: BlockInputs;
  readonly cause: BlockHalt | BlockDifference;
}
