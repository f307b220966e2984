import type { WordBytes } from "@systole/kernel";

/**
 * A machine as plain data. Work advances in steps: in each, every stage of the step's phase
 * fires once, in its component's order, and puts one frame on each of its outputs. A step's
 * stages form an acyclic graph, and only registers carry values from one step to the next.
 */
export interface Netlist {
  readonly wordBytes: WordBytes;
  /** Arrays that reduce side by side. A step's reductions are dealt out among them. */
  readonly ways: number;
  readonly blocks: readonly Block[];
  readonly components: readonly Component[];
  readonly links: readonly Link[];
}

/** The unit of placement: a host plays whole blocks. */
export interface Block {
  readonly name: string;
  readonly array: number;
  readonly row: number;
  readonly column: number;
  /** Which chip it is on, counted from 0. Missing in a machine of one chip. */
  readonly chip?: number;
  /** In a folded machine: the logical rows and columns whose blocks it plays in turn. */
  readonly plays?: { readonly rows: readonly number[]; readonly columns: readonly number[] };
  /**
   * A component that several blocks list is replicated: each has its own copy on the chip, but
   * the copies compute the same values, so a host runs one for all the blocks it plays.
   */
  readonly components: readonly number[];
  /** The links to look at for this block's values, by name. `--wires` records `z`. */
  readonly probes: Readonly<Record<string, number>>;
}

export interface Component {
  readonly id: number;
  readonly name: string;
  /** The channels for which it holds the program's registers. Its ROM then has their `moduli`. */
  readonly channels: readonly number[];
  readonly stages: readonly Stage[];
  /** How many wires it drives. */
  readonly ports: number;
  /** Set if it is a chip's port. Its stages each pass one link on, and do so in whatever order the values come. */
  readonly edge?: "out" | "in";
}

export interface Stage {
  /** A name in `OPERATIONS`. */
  readonly operation: string;
  readonly args: readonly number[];
  /** The hardware that takes the time, as the verdict names it. */
  readonly label: string;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  readonly delayPs: number;
  /**
   * Set in a pipelined unit, which takes its next value after this long, while the last one drains.
   * It is at most `delayPs`. With 0 the stage is a pure delay, which neither waits for the unit nor holds it.
   */
  readonly intervalPs?: number;
  /** It needs nothing of the stage before it, and so starts after that one's interval, not after its delay. */
  readonly overlaps?: boolean;
  /** The stage fires only in steps of this phase. A plain multiplication is phase 0. */
  readonly phase: number;
  /**
   * Consecutive stages with no round trip through another component between them are a run, and
   * are timed together. This is the run's rank in its phase: it reads only from lower ones.
   */
  readonly run: number;
  /** Set on the stage that runs a step's channel-local instructions: how long one of each holds the unit. */
  readonly local?: { readonly multiplyPs: number; readonly addPs: number };
  /** A step's result is ready when the last stage with this mark is done. */
  readonly result?: boolean;
}

export interface Field {
  readonly name: string;
  readonly words: number;
  readonly wordBits: number;
}

/** One value a step, from one writer to any number of readers. */
export interface Link {
  readonly id: number;
  /** Unique, and safe in a NATS subject. */
  readonly name: string;
  readonly writer: number;
  readonly fields: readonly Field[];
  /** Null inside a block, where a value costs nothing and is never a message. */
  readonly wire: Wire | null;
  /** Set if a chip's port writes it: the link whose value it takes to another chip. */
  readonly carries?: number;
}

/** The physical connection under a link. Links that share a wire take turns on it. */
export interface Wire {
  readonly name: string;
  /** The critical path is split by these, which each machine names for itself. */
  readonly group: string;
  /** Which of the writer's wires this is. */
  readonly port: number;
  readonly latencyPs: number;
  readonly serialPs: number;
  /** How long a transfer keeps the next one waiting. */
  readonly holdPs: number;
  /** Infinity for one as wide as its values. */
  readonly bitsPerSecond: number;
  /** Its rate over the one that all links have by default. Missing if it has a rate of its own. */
  readonly rateFactor?: number | undefined;
  /** Blocks take turns to drive it, although the netlist gives it one writer inside one of them. */
  readonly bus?: boolean;
  /** It only hands a value to a bus or a mesh, so records count the bits there and not here. */
  readonly stub?: boolean;
  /** Set on a chip's port if the machine has a clock: a value waits for it a whole number of these. */
  readonly cyclePs?: number | undefined;
  /** A value crosses it word by word, so it is as wide as one of them. */
  readonly wordWide?: boolean;
}

/** A component's constants, by table name. */
export type Rom = Readonly<Record<string, BigUint64Array>>;

/** How long one value keeps a stage's unit from the next, without any channel-local instructions. */
export function intervalOf({ delayPs, intervalPs = delayPs }: Stage): number {
  return intervalPs;
}

/** Whether a link's value never leaves `component`, which reads it. */
export function staysIn({ writer, wire }: Link, component: number): boolean {
  return writer === component && wire === null;
}

/** The name of the wire under a link. A port's name would not tell its values apart, so they are named after their own wires. */
export function routeName(links: readonly Link[], id: number): string {
  const { wire, carries } = links[id];
  return carries === undefined ? (wire?.name ?? "") : `${links[carries].wire?.name}.crossing`;
}

export function linkWords(link: Pick<Link, "fields">): number {
  return link.fields.reduce((sum, field) => sum + field.words, 0);
}

export function linkBits(link: Pick<Link, "fields">): number {
  return link.fields.reduce((sum, field) => sum + field.words * field.wordBits, 0);
}

/** The width of the wire that a link needs. */
export function wireBits(link: Pick<Link, "fields" | "wire">): number {
  return linkBits(link) / (link.wire?.wordWide ? linkWords(link) : 1);
}
