import type { Base } from "@systole/rns";
import type { Bill, Path } from "./bill.ts";
import type { MachineDescription } from "./description.ts";
import type { Netlist, Rom } from "./netlist.ts";
import type { Operation } from "./operation.ts";
import type { Job } from "./program.ts";
import type { PlacedNetlist } from "./technology/place.ts";

export interface Machine<Description extends MachineDescription = MachineDescription> {
  readonly description: Description;
  /** For an unproven design: what would be proven instead. */
  readonly remedy: string | undefined;
  /** Said beside a broken bound on the error of an estimate. */
  readonly aside?: string | undefined;
  /** Roughly how many links the netlist has, known without building it. */
  readonly linkCount: number;
  /** How to get one with fewer links, should it be too large to hold. */
  readonly fewerLinks?: string | undefined;
  /** What its stages compute, by the names in its netlist. */
  readonly operations: Readonly<Record<string, Operation>>;
  /** Built on first use: `plan` also describes machines that are too large to hold. */
  netlist(): Netlist;
  /** With a technology: that netlist on its floorplan. */
  readonly placed?: (() => PlacedNetlist) | undefined;
  /** With --pipeline: the same machine as hardware. */
  readonly core?: Core | undefined;
  /** Whether `load` can take this modulus, given that it is not too long. */
  suits(modulus: bigint): boolean;
  load(modulus: bigint): LoadedMachine;
  /** What the verdict calls a group of wires, where the group's own name will not do. */
  readonly wireNames?: Readonly<Record<string, string>> | undefined;
  /** Other designs for the same work, which the verdict compares with for latency and for throughput. */
  readonly alternatives?: readonly OtherDesign[] | undefined;
  /** With a technology: flags that bring each chip within a reticle, and the size that it then has. */
  readonly smaller?: (() => readonly string[]) | undefined;
}

export interface OtherDesign {
  readonly flag: string;
  /** Follows the flag in the verdict, after a comma. */
  readonly how?: string;
  /** How many of it would stand in for the machine, if more than one. */
  readonly copies?: number;
  readonly netlist: () => Netlist;
}

/** What a program must know of a machine's reduction, which takes x to x/R mod M. */
export interface Reducer {
  /** R: 1 for Sum of Residues, and a base's range for Montgomery reduction. */
  readonly radix: bigint;
  /** z, as the machine's proof passes it to the demand; at least M − 1. */
  readonly largestResult: bigint;
}

/** Which of a job's values the machine multiplies by R on the way in, and by R⁻¹ on the way out. */
export interface EdgeForm {
  entering(register: number): boolean;
  readonly leaving: boolean;
}

/** A machine with one modulus in its ROM. */
export interface LoadedMachine {
  readonly machine: Machine;
  readonly modulus: bigint;
  /** By component id. They are made when first asked for, since a coordinator may leave that to others. */
  roms(): readonly Rom[];
  readonly reducer: Reducer;
  /**
   * A machine that converts on the chip needs this around every job. It adds the steps that turn
   * per-lane inputs into residues, and outputs into corrected digits. Without `form`, the job must
   * leave each output as the result of a reduction. Constants stay as they are given.
   */
  wrap?(job: Job, form?: EdgeForm): Job;
  /** The moduli of a probe's words, where its writer's ROM does not tell. `own` are those of that ROM. */
  probeModuli?(probe: string, own: readonly string[] | undefined): readonly string[] | undefined;
  /** Set if the two below are plain conversion in this base. The edges then do all lanes at once. */
  readonly base?: Base;
  /** A register's contents as one word a channel. A `constant` is one value for all lanes. */
  toChannels(value: bigint, constant?: boolean): readonly bigint[];
  /** An output register's words as the answer, reduced mod M. */
  fromChannels(words: readonly bigint[]): bigint;
  /** Why the design itself gets this lane wrong, if it does. */
  explain(job: Job, lane: number): string | undefined;
}

/** A setting that the model can time, but that the Verilog does not have. */
export interface Refusal {
  /** As a message names it: "--feedback mesh". */
  readonly what: string;
  /** "choose --feedback ideal". */
  readonly remedy: string;
}

/** A clocked machine as hardware. */
export interface Core {
  /** Empty if it can be exported. */
  readonly refusals: readonly Refusal[];
  /** The logic between registers, for each kind of stage. The slowest sets a device's clock. */
  readonly paths: readonly Path[];
  /** What the whole of one copy is made of. A job adds what its program needs; see `build`. */
  bill(job?: Job): Bill;
  /**
   * The core that plays this job, which has one lane. It also plays the same workload for any other operands, and
   * for any other modulus that the machine suits. It throws an InputError for a job that it cannot play.
   */
  build(job: Job): CoreBuild;
}

/** One of a core's AXI-Stream ports. */
export interface CorePort {
  /** The width of `tdata`. */
  readonly bits: number;
  /** What a packet holds, in a sentence or two for the export's README. */
  readonly packet: string;
}

/**
 * A core's Verilog, and the words on its ports. Every job here has one lane. A packet ends with `tlast`.
 *
 * The top module has the ports clk, rst (synchronous, high), and s_constants_*, s_operands_* and m_results_*, each
 * with tdata, tvalid, tready and tlast. After a reset it waits for constants, and it takes new ones between
 * operations. If the last operand word is taken at one rising edge, `m_results_tvalid` is first high at the edge
 * `chip.operationCycles` later.
 */
export interface CoreBuild {
  /** The module's name. The export calls it systole_core, and replaces `systole_` everywhere with its prefix. */
  readonly top: string;
  /** Paths below packages/hardware/rtl. Each file holds one module, and has its name. */
  readonly sources: readonly string[];
  /** They become the top's defaults. Text is a Verilog literal. */
  readonly parameters: Readonly<Record<string, number | string>>;
  /** For $readmemh, by file name. A name starts with `systole_`, and the file lies where the tools run. */
  readonly images?: Readonly<Record<string, string>>;
  readonly ports: Readonly<Record<"constants" | "operands" | "results", CorePort>>;
  /** The packet that loads a modulus. It must not depend on the job's operands. */
  constants(loaded: LoadedMachine, job: Job): bigint[];
  operands(loaded: LoadedMachine, job: Job): bigint[];
  /** The result packet, given the program's outputs as the emulation holds them: for each, a word a channel. */
  results(outputs: readonly (readonly bigint[])[]): bigint[];
  /** The reverse of `results`, as far as `fromChannels` needs it. */
  outputs(results: readonly bigint[]): bigint[][];
}
