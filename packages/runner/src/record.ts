import type { BrokerCounters } from "@systole/cluster";
import type { MachineRecord } from "@systole/machines";
import type { ChipRecord } from "@systole/model";
import { hex } from "@systole/rns";
import type { Result, WorkloadParts } from "@systole/workloads";
import manifest from "../../../package.json" with { type: "json" };
import type { Settings } from "./settings/settings.ts";
import type { WallLimit } from "./wall-limit.ts";

// docs/formats.md describes every field. Fields may be added; none may change or go.

export const RECORD_FORMAT = 1;
export const VERSION: string = manifest.version;

/** A machine's slowest operation. */
export interface MachineTime {
  readonly bits: number;
  readonly blocks: number;
  readonly operationNs: number;
  readonly operationSteps: number;
}

export interface HostRecord {
  readonly name: string;
  readonly computer: string;
  readonly pid: number | null;
  readonly alive: boolean;
  readonly computeSeconds: number;
  readonly codecSeconds: number;
  /** The NATS client, sockets, garbage collection, and being off the processor while runnable. */
  readonly clientSeconds: number;
  /** In its clerk's thread: making, converting and checking cases. Older records lack it. */
  readonly caseSeconds?: number | undefined;
  readonly waitingSeconds: number;
  readonly messages: number;
  readonly bytes: number;
}

export interface WallAnalysis {
  readonly hosts: readonly HostRecord[];
  readonly hopLatencyUs: {
    readonly p50: number;
    readonly p90: number;
    readonly p99: number;
    readonly clockErrorUs: number;
  } | null;
  readonly broker: Omit<BrokerCounters, "started"> | null;
  readonly verdict: string;
}

export interface WallRecord extends WallAnalysis {
  readonly startupSeconds: number;
  readonly runSeconds: number;
  readonly verifySeconds: number;
  readonly multiplications: number;
  readonly multiplicationsPerSecond: number;
  /** What held the emulation back most. */
  readonly limit: WallLimit;
}

export interface TrafficRecord {
  readonly messages: number;
  readonly bytes: number;
  readonly controlMessages: number;
  readonly refusedFrames: number;
  /** Frame bytes, counted once for each other computer that read them. */
  readonly crossingBytes: number;
}

/** The part that a user's own Verilog had in a run. */
export interface RtlRecord {
  /** By name. */
  readonly blocks: readonly string[];
  /** The longest wait from in_valid to out_valid. Null until a batch has finished. */
  readonly cycles: number | null;
}

export interface ResultRecord {
  readonly id: string;
  readonly value: string | string[] | null;
  /** The value as bytes in hex, if its case was written that way. */
  readonly bytes?: string | undefined;
  readonly ok: boolean;
  readonly note?: string | undefined;
}

/** What was run, by the names of the command's flags. */
export type WorkloadRecord = Readonly<{ command: string } & Record<string, unknown>>;

export interface Tally {
  readonly checked: number;
  readonly wrong: number;
  readonly skipped: number;
  /** The first few wrong results. */
  readonly failures: readonly ResultRecord[];
}

export interface RunRecord extends Tally, WorkloadParts {
  readonly format: typeof RECORD_FORMAT;
  readonly version: string;
  readonly status: "complete" | "interrupted" | "failed";
  readonly error?: string | undefined;
  readonly workload: WorkloadRecord;
  readonly settings: Settings;
  /** The largest of the machines, when moduli of several sizes each got their own. */
  readonly machine: MachineRecord;
  readonly cluster: {
    readonly transport: string;
    /** In all the replicas together. */
    readonly hosts: number;
    /** The most that were at work at once. */
    readonly replicas: number;
    /** Those whose hosts took part, with any that were lost on the way. */
    readonly computers: number;
    /** Theirs together. A CPU quota counts as a fraction of one. */
    readonly cores: number;
    readonly lanes: number;
    /** The slowest that any host ran. Missing if no batch ran. */
    readonly kernel?: "native" | "wasm" | "bigint" | undefined;
    readonly recoveries: number;
    readonly recoveryCauses: readonly string[];
    /** With a journal: the results that came from it. They are in `checked`, but not in `wall` or `traffic`. */
    readonly resumed?: number | undefined;
  };
  readonly results?: readonly ResultRecord[] | undefined;
  /** Of `machine` alone. */
  readonly chip: ChipRecord;
  /** The smaller machines that also ran, largest first. */
  readonly otherMachines?: readonly MachineTime[] | undefined;
  readonly rtl?: RtlRecord | undefined;
  readonly wall: WallRecord;
  readonly traffic: TrafficRecord;
}

export function resultRecord({ id, value, bytes, ok, note }: Result): ResultRecord {
  return {
    id,
    value: typeof value === "bigint" ? hex(value) : (value?.map(hex) ?? null),
    ok,
    note,
    ...(bytes && { bytes }),
  };
}
