import { bits, chipTime, count } from "./text/units.ts";

/** A number that a machine or a workload adds to a record. Summaries, pages and CSV columns derive from this. */
export interface Figure {
  readonly label: string;
  readonly unit: "count" | "bits" | "ns" | "ratio";
  /** Its CSV heading, which ends in its unit. Without one it has no column. */
  readonly heading?: string;
}

/** By the names of the fields that hold them. */
export type FigureTable<Part = Record<string, unknown>> = { readonly [Field in keyof Part]?: Figure };

const FORMATS: Readonly<Record<Figure["unit"], (amount: number) => string>> = {
  count,
  bits,
  ns: chipTime,
  ratio: (amount) => String(Number(amount.toPrecision(4))),
};

/** Undefined unless `part`, which may come from a user's file, has a number there. */
export function amountOf(part: unknown, field: string): number | undefined {
  const amount: unknown = Object(part)[field];
  return typeof amount === "number" && Number.isFinite(amount) ? amount : undefined;
}

export function showFigures(figures: FigureTable, part: unknown): [label: string, text: string][] {
  return Object.entries(figures).flatMap(([field, figure]): [string, string][] => {
    const amount = amountOf(part, field);
    return figure && amount !== undefined ? [[figure.label, FORMATS[figure.unit](amount)]] : [];
  });
}
