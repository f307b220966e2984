// The public types stand alone, so that no internal type becomes part of the API.

/** The machine and chip flags of the CLI, in camelCase. */
export interface MachineOptions {
  readonly arch?: "sor" | "cox-rower" | "bajard";
  readonly preset?: string;
  /** Left out, a cluster sizes a machine for each modulus. */
  readonly bits?: number;
  readonly width?: number;
  readonly blockChannels?: number;
  readonly channels?: number;
  readonly alphaBits?: number;
  readonly delta?: number;
  readonly topology?: "chain" | "tree" | "row";
  readonly feedback?: "ideal" | "bus" | "mesh";
  /** With its unit, such as "2ns". */
  readonly linkLatency?: string;
  /** With its unit, such as "10Gb/s". */
  readonly linkBandwidth?: string;
  readonly schedule?: "left-to-right" | "right-to-left" | "window";
}

export interface ClusterOptions extends MachineOptions {
  readonly allowUnproven?: boolean;
  readonly hosts?: number | "per-block" | "auto";
  readonly transport?: "nats" | "hybrid" | "memory";
  readonly lanes?: number | "auto";
  /** A broker's URL, or a comma list. Left out, the cluster starts its own. */
  readonly nats?: string;
  readonly attach?: boolean;
}

/** Part of a run record's `machine`. */
export interface MachinePlan {
  readonly arch: string;
  readonly bits: number;
  readonly width: number;
  readonly channels: number;
  readonly blockChannels: number;
  readonly rows: number;
  readonly columns: number;
  readonly blocks: number;
  /** Ascending, as 0x strings. */
  readonly moduli: readonly string[];
  readonly alphaBits: number;
  readonly delta: number;
  readonly proven: boolean;
  readonly conditions: readonly {
    readonly statement: string;
    readonly value: number;
    readonly limit: number;
    readonly holds: boolean;
  }[];
}

/** Calls that are made together, as in `Promise.all`, share lanes. Every answer is checked. */
export interface Cluster {
  /** a·b mod m. */
  multiply(a: bigint, b: bigint, m: bigint): Promise<bigint>;
  /** base^exponent mod m. */
  exponentiate(base: bigint, exponent: bigint, m: bigint): Promise<bigint>;
  /** Stops the hosts and the broker. Calls still in flight are rejected. */
  close(): Promise<void>;
}
