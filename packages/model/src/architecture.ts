import type { FigureTable, OptionTable, ValuesOf } from "@systole/options";
import type { MachineDescription } from "./description.ts";
import type { Machine } from "./machine.ts";
import type { Operation } from "./operation.ts";
import type { Demand } from "./proof.ts";

/** What a workload asks of a machine. */
export interface Needs {
  /** The size to build, if the settings fix none. */
  readonly bits?: number | undefined;
  /** The modulus that will be loaded, for machines whose base must suit it. */
  readonly modulus?: bigint | undefined;
  /** Set for programs that reduce more than one product at a time. */
  readonly demand?: Demand | undefined;
  /** Reductions of a step that should run side by side, on hardware of their own. Defaults to 1. */
  readonly ways?: number | undefined;
  /** The values that one operation holds, and how many operations share the chip. A technology gives them an area. */
  readonly registers?: number | undefined;
  readonly inFlight?: number | undefined;
}

/** What the user and the workload asked for. A preset, or else the search, fills in what is left out. */
export type MachineRequest<Options> = ValuesOf<Options> &
  Needs & { readonly bits: number; readonly preset?: string | undefined };

export interface Preset {
  readonly bits: number;
  /** What a modulus must be coprime to, if the preset fixes that. */
  readonly radix?: bigint;
}

export type Section = readonly [heading: string, lines: readonly string[]];

/** Values by the names of options. */
type SearchedShape = Readonly<Record<string, unknown>>;

export interface SearchTerms {
  readonly linksCost: boolean;
  readonly onDevice: boolean;
  /** The options that the user gave. */
  readonly given: ReadonlySet<string>;
}

export interface SearchSpace {
  /** Each option's values. Numbers are in order, and of the others the likeliest is first. */
  readonly values: Readonly<Record<string, readonly unknown[]>>;
  /** Where the search starts. */
  readonly seeds: readonly SearchedShape[];
  /** The options that decide how many logical blocks or units it has. */
  readonly dimensions: readonly string[];
  /** Drops the options that do nothing in this shape. Undefined for a shape that cannot be built. */
  tidy(shape: SearchedShape, isOneBlock: boolean): SearchedShape | undefined;
}

/** A kind of machine, as it describes itself to everything outside its folder. */
export interface Architecture<
  Name extends string = string,
  Options extends OptionTable = OptionTable,
  Description extends MachineDescription = MachineDescription,
> {
  readonly name: Name;
  /** A few words for --help. */
  readonly summary: string;
  /** Its place in lists; the lowest is the default. Those without one come last. */
  readonly rank?: number;
  /** All that it heeds. Any other machine's option gets a note that it has no effect. */
  readonly options: Options;
  /** Ends that note: "--rowers shapes it". */
  readonly shapedBy?: string;
  readonly presets?: Readonly<Record<string, Preset>>;
  /** By the names in its netlists. Architectures that share a name must share the operation. */
  readonly operations: Readonly<Record<string, Operation>>;
  /** Among its own fields of the description. */
  readonly figures?: FigureTable;
  /** Whether these values choose it when no architecture is named. */
  impliedBy?(values: ValuesOf<Options>): boolean;
  /** Sizes and proves. An unproven design is returned too. */
  plan(request: MachineRequest<Options>): Machine<Description>;
  /** What a search for the best design tries, apart from the sizes that `shrunk` gives. */
  searched?(terms: SearchTerms): SearchSpace;
  /** Set if its blocks end in a line of like units, which --chips cuts into R·C groups. */
  line?(description: Description): { readonly units: number; readonly unit: string };
  /** The values of its options that build it of only so many blocks, or units of its line. */
  shrunk?(size: { readonly rows: number; readonly columns: number }): Partial<ValuesOf<Options>>;
  /** Its shape, in part of a line. */
  headline(description: Description): string;
  /** What `plan` prints of it. Lines under "Proof" follow the conditions. */
  sections?(description: Description): Section[];
  /** Its multipliers, if fewer than one for each channel multiplication. */
  multipliers?(description: Description): number;
}

/** A registry's entries in the order of their ranks. */
export function ranked<Entry extends { readonly name: string; readonly rank?: number }>(
  entries: readonly Entry[],
): Entry[] {
  const rank = (entry: Entry): number => entry.rank ?? Number.MAX_SAFE_INTEGER;
  return entries.toSorted((a, b) => rank(a) - rank(b));
}
