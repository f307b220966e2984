// The `chip` of a run record. docs/formats.md describes every field. Fields may be added; none may change or go.

import type { Resources } from "../device/device.ts";
import type { ChipCost } from "../technology/place.ts";

export type PathCost = "compute" | "latency" | "serialisation" | "queueing";

export interface LinkCosts {
  readonly latencyNs: number;
  readonly serialisationNs: number;
  readonly queueingNs: number;
}

export interface PathSegment {
  readonly step: number;
  readonly cost: PathCost;
  /** The hardware that computes, or the group of the link. */
  readonly owner: string;
  /** The component or the link. */
  readonly name: string;
  /** Where it is, or where the link starts; null for a unit that several blocks have a copy of. */
  readonly block: string | null;
  readonly ns: number;
}

/** `computeNs` and the costs in `links` add up to `lengthNs`. */
export interface CriticalPath {
  /**
   * What it, the blocks' busy times and all utilisations describe: a steady step of multiplications,
   * or the whole of an operation that computes between them. That one's segments are totals.
   */
  readonly span: "step" | "operation";
  readonly lengthNs: number;
  readonly computeNs: number;
  readonly links: Readonly<Record<string, LinkCosts>>;
  /** `segments` is a closed loop of this many steps; the figures above are its mean. */
  readonly steps: number;
  readonly segments: readonly PathSegment[];
}

export interface BlockRecord {
  readonly name: string;
  readonly array: number;
  readonly row: number;
  readonly column: number;
  /** In a machine of several chips: its place in `chips`. */
  readonly chip?: number;
  /** In a folded machine: the logical rows and columns whose blocks it plays in turn. */
  readonly plays?: { readonly rows: readonly number[]; readonly columns: readonly number[] };
  readonly host: string | undefined;
  /** All its units together, for one operation, in the critical path's span. */
  readonly busyNs: number;
  /** Of its busiest unit, where several values are under way. */
  readonly utilisation: number;
  /** In each steady step, on its own wires and on buses. */
  readonly bitsSent: number;
}

/** One physical link. The totals are for the slowest operation. */
export interface LinkRecord {
  readonly name: string;
  readonly group: string;
  /** The block that drives it; null for a bus, and for a chip's port. */
  readonly from: string | null;
  readonly widthBits: number;
  readonly messages: number;
  readonly bits: number;
  readonly busyNs: number;
  readonly utilisation: number;
}

export interface Limit {
  /** One part, or several joined by " + ". */
  readonly name: string;
  /** With it removed; null if nothing would be left. */
  readonly speedup: number | null;
}

/** Another design, on the same work. Each figure is above 1 where it is the better. */
export interface Alternative {
  readonly flag: string;
  readonly how?: string;
  /** Set if so many of it stand in for the machine. The first and the last figure are of them all. */
  readonly copies?: number;
  /** With as many in flight as this run had; with one; and with enough to saturate each. */
  readonly speedup: number;
  readonly latencySpeedup: number;
  readonly throughputSpeedup: number;
}

export interface Saturation {
  /** The fewest in flight that keep `busiest` 99% busy, and their registers; null if there cannot be so many. */
  readonly inFlight: number | null;
  readonly registerBits: number | null;
  /** The unit or wire that sets the peak rate, and how long one operation holds it in the critical path's span. */
  readonly busiest: string;
  readonly busyNs: number;
}

export interface ChipVerdict {
  readonly limit: string;
  readonly communication: boolean;
  readonly share: number;
  /** With that limit removed; null if nothing would be left. */
  readonly speedup: number | null;
  readonly text: string;
  /** Best first. */
  readonly limits: readonly Limit[];
  readonly alternatives: readonly Alternative[];
}

/** One direction of a chip's edge. */
export interface PortRecord {
  /** In one multiplication. */
  readonly bits: number;
  /** With one for each bit of each wire that crosses, and with as many as the port's rate needs. */
  readonly pins: number;
  readonly pinsAtRate: number;
  readonly utilisation: number;
}

/** One of a machine's several chips, with its part of every copy. */
export interface DieRecord {
  readonly name: string;
  readonly blocks: number;
  readonly areaMm2?: number;
  readonly dieMm2?: number;
  /** Of both ports together. */
  readonly pins: number;
  readonly pinsAtRate: number;
  readonly out: PortRecord;
  readonly in: PortRecord;
}

export interface ChipRecord extends Partial<ChipCost> {
  readonly multiplyNs: number;
  readonly inFlight: number;
  /** One operation's steady step, and the time between results, with `inFlight` of them on the chip. */
  readonly stepNs: number;
  readonly intervalNs: number;
  readonly operationNs: number;
  readonly operationSteps: number;
  /** With a pipeline: its clock, and `stepNs` and `operationNs` in cycles of that. */
  readonly clockMhz?: number;
  readonly stepCycles?: number;
  readonly operationCycles?: number;
  /** Sustained, of operations like the slowest. Null if none finished. */
  readonly operationsPerSecond: number | null;
  /** That times the machine's modulus size, as papers quote RSA. */
  readonly bitsPerSecond: number | null;
  /** Whether the operation is of the size that papers quote that rate for. */
  readonly fullSize: boolean;
  /** For all the operations in flight. */
  readonly registerBits: number;
  readonly saturation: Saturation;
  /** The common link rate at which a step takes twice as long as with no limit; null if no link has it. */
  readonly balanceBitsPerSecond: number | null;
  /** These two are of one multiplication. The first is null if no operation finished. */
  readonly channelMultiplications: number | null;
  readonly bitsMoved: number;
  /** Data pins on the block that has the most: with one for each bit, and with as many as each link's rate needs. */
  readonly pins: number;
  readonly pinsAtRate: number;
  readonly pinBitsPerSecond: number;
  /** With several chips: each of them, and the port rate at which a step takes twice as long as with no limit. */
  readonly chips?: readonly DieRecord[];
  readonly portBalanceBitsPerSecond?: number | null;
  /** With a technology: whether the largest chip is within a reticle, and if not, a remark on what would be. */
  readonly fitsDie?: boolean;
  readonly dieRemark?: string;
  /** With a device: what the fullest chip takes of it. */
  readonly resources?: Resources;
  /** Set if there are several. The interval, the rates, the registers and the area are of them all. */
  readonly copies?: number;
  readonly verdict: ChipVerdict;
  readonly criticalPath: CriticalPath;
  readonly blocks: readonly BlockRecord[];
  readonly links: readonly LinkRecord[];
}
