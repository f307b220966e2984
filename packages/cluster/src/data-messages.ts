// The data path's messages: slices, batches, state, taps and checkpoints.

import type { KernelName, WordBytes } from "@systole/kernel";
import type { Clock, Component, Link, Program } from "@systole/model";
import type { OwnBlocks } from "./own-block/block-rtl.ts";
import type { RomSet } from "./packed-roms.ts";

/** How one host handles a link. */
export interface Route {
  readonly link: Link;
  readonly publishes: boolean;
  /** Otherwise, readers on this host get the value straight from its writer. */
  readonly subscribes: boolean;
  /** How many other computers read what this host publishes on it. */
  readonly crossings: number;
}

export interface HostedComponent {
  readonly component: Component;
  /** Of the hosts that run a replicated component, one reports its clock and its taps. */
  readonly primary: boolean;
  /** Components with the same channels hold the same registers: one bank. -1 without any. */
  readonly bank: number;
  readonly reportsBank: boolean;
}

/** One host's part of a netlist. */
export interface Slice {
  readonly wordBytes: WordBytes;
  readonly ways: number;
  readonly components: readonly HostedComponent[];
  readonly routes: readonly Route[];
}

/** Faults for users' studies. They act on the frames that are messages. */
export interface LinkFaults {
  readonly lossRate: number;
  readonly delayMs: number;
  readonly seed: string;
}

/** One bit of lane 0, counted through the link's words from the lowest. */
export interface BitFlip {
  readonly link: number;
  readonly step: number;
  readonly word: number;
  readonly bit: number;
}

/** What hosts record of a batch, in steps `fromStep` ≤ step < `toStep`. */
export interface Tap {
  readonly fromStep: number;
  readonly toStep: number;
  /** Null for all. */
  readonly links: readonly number[] | null;
  /** Values are kept for this many lanes, from lane 0. */
  readonly lanes: number;
  /** Events are kept for this many of the operations in flight, from the first. 1 if left out. */
  readonly positions?: number | undefined;
  readonly stages: boolean;
}

export interface LinkEvent {
  readonly link: number;
  readonly step: number;
  readonly slot: number;
  /** Which of the operations in flight: lane i is at i mod `inFlight`. */
  readonly position: number;
  readonly readyPs: number;
  readonly arrivalPs: number;
  /** The link's words, as planes for the tapped lanes. */
  readonly planes: Uint8Array;
}

export interface StageEvent {
  readonly component: number;
  /** Its index in the component. */
  readonly stage: number;
  readonly step: number;
  readonly slot: number;
  /** Which of the operations in flight: lane i is at i mod `inFlight`. */
  readonly position: number;
  readonly startPs: number;
  readonly donePs: number;
}

/** The state between two steps. No frame is in flight across that line, so this is all of it. */
export interface State {
  readonly step: number;
  /** Registers by bank. Those beyond the bytes given are zero. */
  readonly banks: readonly (readonly [bank: number, bytes: Uint8Array])[];
  readonly clocks: readonly (readonly [component: number, clock: Clock])[];
}

export interface BatchCommand {
  readonly type: "batch";
  readonly id: number;
  readonly rom: number;
  readonly program: Program;
  readonly lanes: number;
  /** Operations that share the chip. A position without a lane is timed like the others. */
  readonly inFlight: number;
  readonly state: State;
  readonly checkpointSteps: number;
  readonly tap?: Tap | undefined;
  readonly flip?: BitFlip | undefined;
  /** Added to this host's clock, it gives the coordinator's. */
  readonly clockOffsetMs: number;
}

/** Says which cases are meant, as plain data. Only a clerk looks inside. */
export type Order = object;

/** What the coordinator must know of a batch whose cases it never sees. */
export interface BatchOutline {
  readonly steps: number;
  readonly multiplications: number;
  readonly slowestLane: number;
}

/** A batch for a host that plays the whole machine, and makes the program and the first registers itself. */
export interface OrderCommand extends Omit<BatchCommand, "type" | "program" | "lanes" | "state"> {
  readonly type: "order";
  readonly order: Order;
  /** The checkpoint to go on from, if there is one. */
  readonly state: State | undefined;
  /** Set if the host is to make the batch's ROM too, for these components of this netlist. */
  readonly romFor?: { readonly netlist: number; readonly components: readonly number[] } | undefined;
}

export const KERNEL_CHOICES = ["auto", "wasm", "native"] as const;
export type KernelChoice = (typeof KERNEL_CHOICES)[number];

export interface NetlistCommand {
  readonly type: "netlist";
  readonly id: number;
  readonly slice: Slice;
  /** For hosts that have no choice of their own. */
  readonly kernel: KernelChoice;
  readonly faults?: LinkFaults | undefined;
  /** Set if the host's own Verilog is to play some of these blocks. */
  readonly own?: OwnBlocks | undefined;
}

/** It has the slice's components, in their order. */
export interface RomCommand extends RomSet {
  readonly type: "rom";
  readonly id: number;
  readonly netlist: number;
}

/** What a host's blocks are told. */
export type DataCommand =
  | NetlistCommand
  | RomCommand
  | BatchCommand
  | OrderCommand
  /** Lets a batch run up to a step, which bounds what hosts produce before it is collected. */
  | { readonly type: "advance"; readonly id: number; readonly untilStep: number }
  | { readonly type: "drop"; readonly id: number };

export interface Checkpoint {
  readonly type: "checkpoint";
  readonly batch: number;
  /** After the last step, the banks hold only the program's outputs. */
  readonly state: State;
  /** When each step since the last checkpoint had its result on this host. */
  readonly resultPs: Float64Array;
  readonly links: readonly LinkEvent[];
  readonly stages: readonly StageEvent[];
  /** The longest latency so far of a block that a user's Verilog plays. */
  readonly rtlCycles?: number | undefined;
  /** After the last step of an order, in place of the banks. */
  readonly answers?: Uint8Array | undefined;
}

/** Totals since the host joined the run. */
export interface HostCounters {
  frames: number;
  bytes: number;
  /** Frame bytes, counted once for each other computer that reads them. */
  crossingBytes: number;
  controlMessages: number;
  /** Malformed, repeated or stale frames. */
  refusedFrames: number;
  computeMs: number;
  codecMs: number;
  activeMs: number;
  /** Making, reading and checking cases, which is done in another thread. */
  caseMs: number;
  /** Only while the host has a batch. */
  idleMs: number;
  /** A histogram of hop times; see hop-latency.ts. */
  hops: number[];
}

export type LinkMark = readonly [batch: number, link: string, step: number];

export interface Ready {
  readonly type: "ready";
  readonly batch: number;
  readonly kernel: KernelName;
  /** For an order. */
  readonly outline?: BatchOutline | undefined;
}

export type DataReport = Ready | Checkpoint;
