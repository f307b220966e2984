import type { Condition } from "./proof.ts";

/** The `machine` of a run record: the fields that every machine has. Each adds its own. */
export interface MachineDescription {
  readonly arch: string;
  readonly preset: string | null;
  readonly bits: number;
  readonly width: number;
  readonly channels: number;
  readonly blockChannels: number;
  readonly rows: number;
  readonly columns: number;
  /** 2 when the workload asks for twice the hardware. */
  readonly arrays: number;
  readonly blocks: number;
  /** Set if fewer blocks are built than `rows` × `columns`, and play those in turn. */
  readonly fold?: { readonly rows: number; readonly columns: number } | undefined;
  /** The blocks that one copy is built of, the chips that they are cut over, and the copies. Every planned machine has them. */
  readonly physicalBlocks?: number;
  readonly chips?: number;
  readonly copies?: number;
  /** Set if it has a clock: the register stages of a multiply-accumulate, and the length of a cycle. */
  readonly pipeline?: { readonly stages: number; readonly cyclePs: number } | undefined;
  readonly moduli: readonly string[];
  readonly alphaBits: number;
  readonly delta: number;
  readonly proven: boolean;
  readonly conditions: readonly Condition[];
  readonly topology: string;
  readonly feedback: string;
  /** Constants in all blocks together. */
  readonly romBits: number;
  /** The widest value on a link within a multiplication. */
  readonly linkBits: number;
  readonly timingProfile: string;
  /** What a reader of the figures must know. */
  readonly notes: readonly string[];
}
