import { area, bits, chipTime, count, energy, perSecond } from "@systole/options/text";
import type { ComparedDesign, Comparison } from "@systole/study/compare";

type Numeric = {
  [Key in keyof ComparedDesign]-?: ComparedDesign[Key] extends number | null | undefined ? Key : never;
}[keyof ComparedDesign];

/** A line of the comparison, the same in the terminal and on the page. */
export interface ComparedFigure {
  readonly label: string;
  /** Empty where the figure does not apply. */
  text(design: ComparedDesign): string;
  /** Set if it is worth a chart. */
  readonly charted?: Numeric | undefined;
}

const ESTIMATED: readonly Numeric[] = ["multiplyNs", "stepNs", "areaMm2", "areaTimeMm2Ns"];

function figure(label: string, key: Numeric, format: (value: number) => string, charted = false): ComparedFigure {
  const text = (design: ComparedDesign): string => {
    const value = design[key];
    if (value === null || value === undefined) return "";
    return `${design.estimated && ESTIMATED.includes(key) ? "≈ " : ""}${format(value)}`;
  };
  return { label, text, charted: charted ? key : undefined };
}

export const COST_FIGURES: readonly ComparedFigure[] = [
  {
    label: "right",
    text: ({ checked, wrong, error }) => (error ? "FAILED" : `${count(checked - wrong)}/${count(checked)}`),
  },
  figure("channels", "channels", count),
  figure("channel multiplications", "channelMultiplications", count, true),
  figure("multipliers", "multipliers", count, true),
  figure("ROM", "romBits", bits, true),
  figure("bits moved", "bitsMoved", count, true),
  figure("pins on a block", "pins", count, true),
];

const TECHNOLOGY_FIGURES: readonly ComparedFigure[] = [
  figure("area", "areaMm2", area, true),
  figure("area × time, mm²·µs", "areaTimeMm2Ns", (mm2Ns) => String(Number((mm2Ns / 1000).toPrecision(3))), true),
  figure("energy", "energyNj", energy, true),
];

export function timeFigures({ commonProfile, workload, settings }: Comparison): ComparedFigure[] {
  const op = String(workload.op);
  return [
    { label: "own profile", text: ({ timingProfile }) => timingProfile ?? "" },
    figure("multiplication", "multiplyNs", chipTime),
    figure("step", "stepNs", chipTime, true),
    figure(`whole ${op}`, "operationNs", chipTime, true),
    figure(`${op}/s`, "operationsPerSecond", perSecond, true),
    ...(settings.tech ? TECHNOLOGY_FIGURES : []),
    { label: "common profile", text: ({ commonStepNs }) => (commonStepNs === null ? "" : commonProfile) },
    figure("common multiplication", "commonMultiplyNs", chipTime),
    figure("common step", "commonStepNs", chipTime, true),
    figure(`common whole ${op}`, "commonOperationNs", chipTime, true),
    figure(`common ${op}/s`, "commonOperationsPerSecond", perSecond, true),
  ];
}

function notesOf({ error, notes }: ComparedDesign): readonly string[] {
  return error ? [error, ...notes] : notes;
}

/** What a reader of the figures must know. */
export function comparisonNotes({ designs }: Comparison): string[] {
  return [
    ...(designs.some(({ estimated }) => estimated)
      ? [
          "≈ marks an estimate from the operations' dependencies, for one operation at a time: that design has no netlist.",
        ]
      : []),
    "Under the common profile, every channel multiplication and every addition of two terms takes one cycle.",
    "A Montgomery machine's multiplication is a Montgomery one; a whole A·B mod M takes two, and its conversions.",
    "Its ROM includes the tables for conversion to and from digits, which the other designs leave to the host.",
    ...[...new Set(designs.flatMap(notesOf))].map((note) => {
      const names = designs.filter((design) => notesOf(design).includes(note)).map(({ name }) => name);
      return `${names.join(", ")}: ${note}`;
    }),
  ];
}
