import type { ChipRecord, Footprint, Job, LoadedMachine, MachineDescription, Needs } from "@systole/model";
import type { FigureTable, OptionTable, UserModule, ValuesOf } from "@systole/options";
import type { FieldNames, PublishedRecord, Skipped } from "./published.ts";
import type { Seeder } from "./seeder.ts";

/** One number, or a list of them. */
export type Answer = bigint | readonly bigint[];

/** Whatever takes a lane. */
export interface WorkloadCase {
  /** Its workload's name. */
  readonly op: string;
  readonly id: string;
  readonly m: bigint;
  /** The answer that a file of cases gives. */
  readonly expected?: Answer | undefined;
}

/** What seeded cases are drawn from, besides the workload's own options. */
export interface Seeding {
  /** The size of the modulus. */
  readonly bits: number;
  readonly count: number;
  readonly seed: string | number;
  /** It replaces the random one. */
  readonly modulus?: bigint | undefined;
  /** A random modulus shares no factor with this. */
  readonly coprimeTo?: bigint | undefined;
}

/** What a workload may know when it decides how to run. */
export interface Bench<Options> {
  /** Those of its options that are in the group Chip. The others travel in its cases. */
  readonly settings: Partial<ValuesOf<Options>>;
  /** Whether the machine that the user asked for is proven for these needs. */
  proves(needs: Needs): boolean;
  /** The chip's figures for another case, from the model alone; undefined if its machine cannot be built. */
  estimate(item: WorkloadCase): ChipRecord | undefined;
}

/** How all the cases of one kind run. */
export interface Recipe<Case, Part> {
  readonly needs: Pick<Needs, "demand" | "ways" | "registers">;
  /** Set if `job` takes cases of several moduli: it then uses `loaded` only for what the machine fixes. */
  readonly mixesModuli?: boolean;
  /** An upper bound, since the lane count must be chosen before the job exists. */
  footprint(cases: readonly Case[]): Footprint;
  job(cases: readonly Case[], loaded: LoadedMachine): Job;
  /** Goes into the record under the workload's name. */
  part?(chip: ChipRecord): Part;
}

/** A key on an elliptic curve. */
export interface CurveKey {
  /** As its file names it. */
  readonly curve: string;
  /** The private key's bytes in hex. */
  readonly secret?: string | undefined;
  /** The public key, as a user might type it. */
  readonly point?: string | undefined;
}

/** A case as plain data, so that a host can make or check it. Its id and what it expects stay behind. */
export interface Portable<Case, Packed = unknown> {
  pack(item: Case): Packed;
  unpack(packed: Packed): Case;
}

/** The files that a command may read, and its warnings, since a workload has no I/O of its own. */
export interface CommandFiles {
  /** YAML or JSON. */
  document(path: string): Promise<unknown>;
  /** Runs a user's code, so the path must be one of the command's arguments. */
  module(path: string): Promise<UserModule>;
  key(path: string): Promise<CurveKey>;
  /** What a message calls the path. */
  name(path: string): string;
  /** What a record calls it. */
  absolute(path: string): string;
  warn(sentence: string): void;
  /** Warns of a decimal number that may have been meant as hex. */
  checkZeros(text: string, name: string): void;
}

/** A command, named after the workload, that runs cases of the user's own and prints their values. */
export interface WorkloadCommand<Case, Options> {
  readonly description: string;
  /** In commander's form: "<A>", "[FILE]" or "<INPUT...>". */
  readonly arguments: readonly (readonly [name: string, help: string])[];
  /** Its flags, besides those of every run. */
  readonly options: Options;
  /** Without the leading "systole". */
  readonly examples: readonly string[];
  /** Set if not all its digits are numbers, so that `read` calls `checkZeros` on those that are. */
  readonly checksZeros?: boolean;
  /** `recorded` goes into the record's `workload`. */
  read(
    args: readonly string[],
    options: ValuesOf<Options>,
    sources: CommandFiles,
  ): Promise<{ readonly cases: readonly Case[]; readonly recorded: Readonly<Record<string, unknown>> }>;
  /** What to print for a list without numbers. */
  readonly empty?: string;
}

/** A kind of operation, as it describes itself to everything outside its folder. */
export interface Workload<
  Case extends WorkloadCase = WorkloadCase,
  Options extends OptionTable = OptionTable,
  Part extends object = object,
> {
  readonly name: Case["op"];
  /** Its place in lists; the lowest is the default. Those without one come last. */
  readonly rank?: number;
  readonly options: Options;
  /** The options without which it has no seeded cases. */
  readonly required?: readonly string[];
  readonly command?: WorkloadCommand<Case, OptionTable>;
  /** Set if the workload brings its own modulus, so that the user gives no size. */
  modulus?(options: ValuesOf<Options>): bigint;
  /** With a seeder, hosts make their own cases. Otherwise the coordinator makes them all, in turn. */
  seeded(request: Seeding & ValuesOf<Options>): Seeder<Case> | Iterable<Case>;
  /** Without this, the coordinator's own thread converts and checks the cases that come from no seeder. */
  readonly portable?: Portable<Case>;
  /** The case in a record of a file that `run` reads; undefined if the record is not this workload's. */
  published?(record: PublishedRecord): Case | Skipped | undefined;
  /** Those that `published` reads from a user's row. */
  readonly fields?: FieldNames;
  /** Cases share a recipe and a batch only if this is the same. By default, all do. */
  kind?(item: Case): string;
  /** Set if some cases take more steps than others: a number that grows with them. */
  length?(item: Case): number;
  /** Whether it is the operation for which papers quote bits a second, on a machine of this size. */
  fullSize?(item: Case, bits: number): boolean;
  recipe(item: Case, bench: Bench<Options>): Recipe<Case, Part>;
  /** Set if a clocked core plays it: a case's operands as a list of numbers. */
  readonly operands?: {
    /** In their order: "the base and the exponent". */
    readonly names: string;
    of(item: Case): readonly bigint[];
    /** A case of the same kind with these operands, and this modulus. It refuses bad ones. */
    with(item: Case, operands: readonly bigint[], m: bigint): Case;
  };
  /** The answer, from the program's outputs. By default, they are it. */
  answer?(outputs: readonly bigint[], item: Case): Answer;
  /** The right answer, by arithmetic that shares nothing with the emulated blocks. */
  reference(item: Case): Answer;
  /** What a list is held to by a case that expects a single number. */
  brief?(answer: readonly bigint[]): bigint | undefined;
  /** An answer as bytes in hex, if the case was written that way. */
  bytes?(answer: Answer, item: Case): string | undefined;
  /** What the case expects instead, if that is a known variant of the right answer: "the answer's cube". */
  variant?(answer: Answer, item: Case): string | undefined;
  /** What a message calls an entry of a list: "the coefficient of w". */
  entryName?(index: number): string;
  /** Among the fields of its part of the record. */
  readonly figures?: FigureTable<Part>;
  /** That part for the terminal, if a list of its figures will not do. */
  describe?(part: Part, machine: MachineDescription): string[];
}
