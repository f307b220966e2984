import type { Cost } from "./cost.ts";

// docs/technology.md describes every field. Fields may be added; none may change or go.

export const TECHNOLOGY_FORMAT = 1;

/** Each table's sizes, and the power of each by which area and energy grow if the table has only one value of it. */
export const TABLES = {
  multiplier: { width: 2 },
  fold: { width: 1, by: 1 },
  adderTree: { width: 1, terms: 1 },
  modularAdder: { width: 1 },
  subtractor: { width: 1 },
  romRead: { words: 1 },
} as const;

/** Primitives with one set of figures: for a bit, or for a millimetre of one bit's wire. */
export const UNITS = ["romBit", "registerBit", "wireMm", "wireTap"] as const;

/** Stands in for a technology's own `density`. */
export const USUAL_DENSITY = 0.65;

export type TableName = keyof typeof TABLES;
export type UnitName = (typeof UNITS)[number];
export type Sizes<Name extends TableName> = Readonly<Record<keyof (typeof TABLES)[Name], number>>;

interface Sourced {
  /** Where the figures came from. */
  readonly source: string;
}

export interface WidthTable<Name extends TableName> extends Sourced {
  /** One for each combination of the sizes that occur. */
  readonly points: readonly (Sizes<Name> & Cost)[];
}

/** A memory block. Its delay runs from the clock's edge to the word, and its energy is that of one read. */
export interface Macro extends Cost {
  readonly name: string;
  readonly width: number;
  readonly words: number;
}

/** A process and cell library, as the delay, area and energy of the primitives that every machine is built from. */
export interface Technology extends Sourced, Readonly<Record<UnitName, Cost & Sourced>> {
  readonly format: typeof TECHNOLOGY_FORMAT;
  readonly name: string;
  readonly multiplier: WidthTable<"multiplier">;
  /** Without it, a multiplier with as many partial products stands in. */
  readonly fold?: WidthTable<"fold">;
  readonly adderTree: WidthTable<"adderTree">;
  readonly modularAdder: WidthTable<"modularAdder">;
  /** Without it, a modular adder stands in. */
  readonly subtractor?: WidthTable<"subtractor">;
  readonly romRead: WidthTable<"romRead">;
  /** Without it, every memory is flip-flops and a multiplexer. */
  readonly memory?: Sourced & { readonly macros: readonly Macro[] };
  /** What a flip-flop takes in a cycle in which it keeps its value. Without it, half of `registerBit` stands in. */
  readonly clockPj?: number;
  /** The share of a die that cells fill. */
  readonly density?: number;
}
