import type * as shapes from "./shapes.ts";

// Options are the CLI's flags in camelCase. Times and rates are text with their units, such as "2ns".

/** The machine and chip flags. */
export type MachineOptions = typeof shapes.machineOptions;
/** Those, and the cluster's. Without `bits`, a cluster sizes a machine for each modulus. */
export type ClusterOptions = typeof shapes.clusterOptions & OwnVerilog;

export type Progress = typeof shapes.progress;

export interface Control<Report = Progress> {
  /** Ends the work, and every process that it started, with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Report) => void) | undefined;
}

export type EstimateOptions = typeof shapes.estimateOptions & Control;
export type StressOptions = typeof shapes.stressOptions & Control & OwnVerilog;

/** `point` counts from 0. */
export type SweepProgress = Progress & { readonly point: number; readonly points: number };

/** An option may be a list, or text such as "256,1024". In a list, undefined leaves the option out. */
export type SweepOptions = {
  readonly [Name in keyof typeof shapes.stressOptions]?:
    | (typeof shapes.stressOptions)[Name]
    | readonly (typeof shapes.stressOptions)[Name][]
    | string;
} & Control<SweepProgress>;

export type ExploreProgress = typeof shapes.exploreProgress;

/** A machine's option, as one value or a list, replaces the values that the search would try. */
export type ExploreOptions = typeof shapes.exploreOptions &
  Pick<SweepOptions, Exclude<keyof MachineOptions, "bits" | "tech" | "device" | (typeof shapes.unsearched)[number]>> &
  Pick<MachineOptions, "bits" | "tech"> &
  Omit<typeof shapes.estimateOptions, keyof MachineOptions | "count" | "exponentBits"> &
  Control<ExploreProgress>;

type Explored = (typeof shapes.exploration)["designs"][number];
type ExplorationWith<Field extends keyof Explored> = Omit<typeof shapes.exploration, "designs"> & {
  readonly designs: readonly (Explored & { readonly [Name in Field]-?: NonNullable<Explored[Name]> })[];
};

/** What `explore --json` prints. */
export type Exploration = ExplorationWith<"areaMm2" | "energyNj">;

/** A search on an FPGA, whose designs have resources in place of an area. */
export type DeviceExploreOptions = ExploreOptions & { readonly device: NonNullable<MachineOptions["device"]> };
export type DeviceExploration = ExplorationWith<"resources">;

/** A run record's `machine`. */
export type MachinePlan = typeof shapes.machinePlan;
/** A run's `machine` and `chip`, from the model alone. */
export type Estimate = typeof shapes.estimate;
export type RunRecord = typeof shapes.runRecord;
/** A point that fails before it has a machine has only `status`, `error` and what was asked for. */
export type SweepRecord = RunRecord | typeof shapes.failedRecord;

/** Calls that are made together, as in `Promise.all`, share lanes. Every answer is checked. */
export interface Cluster {
  /** a·b mod m. */
  multiply(a: bigint, b: bigint, m: bigint): Promise<bigint>;
  /** base^exponent mod m. */
  exponentiate(base: bigint, exponent: bigint, m: bigint): Promise<bigint>;
  /** Stops the hosts and the broker. Calls still in flight are rejected. */
  close(): Promise<void>;
}

/** The flags of `export verilog` that shape a clocked core. Its manifest has them as `options`. */
export type CoreOptions = Omit<typeof shapes.estimateOptions, "count">;

/** One operation on a clocked core. */
export interface CoreOperation {
  /** The packet for `s_operands`. */
  readonly operands: readonly bigint[];
  /** From the last of those words until the result is ready. */
  readonly cycles: number;
  readonly resultWords: number;
  /** The answer in a packet from `m_results`: a number, or a list for a formula or a point. */
  read(words: readonly bigint[]): bigint | readonly bigint[];
}

/** The words on a clocked core's ports. A modulus that is left out is the one in the options. */
export interface CoreDriver {
  /** The width of each port's `tdata`. */
  readonly portBits: { readonly constants: number; readonly operands: number; readonly results: number };
  /** The packet for `s_constants`. */
  constants(modulus?: bigint): readonly bigint[];
  /** For `mul`, A and B; for `pow`, the base and the exponent; a formula's inputs; for `ecmul`, K and the point. */
  operation(operands: readonly bigint[], modulus?: bigint): CoreOperation;
}

interface OwnVerilog {
  /** The files of your own `systole_block`, which Verilator compiles and runs. */
  readonly blockRtl?: string | readonly string[] | undefined;
}
