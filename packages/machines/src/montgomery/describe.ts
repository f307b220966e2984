import type { Section } from "@systole/model";
import { count, plural } from "@systole/options/text";
import type { GridSize } from "../grid.ts";
import { describeShortConstants } from "./describe-constants.ts";
import type { MontgomeryDescription } from "./description.ts";
import { MONTGOMERY_OPERATIONS } from "./operations.ts";

/** The blocks, channels and clock of a Montgomery machine, for its one-line description. */
function headline({ width, montgomery, pipeline }: MontgomeryDescription): string {
  const { rowers, baseSize, redundant, cycleNs } = montgomery;
  const lead = redundant ? "a redundant channel" : "a Cox";
  const clock = `${Number((1000 / cycleNs).toPrecision(4))} MHz`;
  const stages = pipeline ? ` of ${plural(pipeline.stages, "stage")}` : "";
  return `${plural(rowers, "Rower")}${stages} and ${lead} on one bus, two bases of ${count(baseSize)} × ${width} bits, ${clock}`;
}

function describeBases(machine: MontgomeryDescription): string[] {
  const { a, b, redundant } = machine.montgomery;
  const { width, alphaBits, delta, blockChannels } = machine;
  const span = (moduli: readonly string[]): string => {
    const sorted = moduli.map(BigInt).sort((x, y) => Number(x - y));
    return sorted.length > 1 ? `${sorted[0]} … ${sorted.at(-1)}` : `${sorted[0]}`;
  };
  const gap = Number((1n << BigInt(width)) - BigInt(machine.moduli[0]));
  return [
    `base a: ${span(a)}`,
    `base b: ${span(b)}; its product B is the Montgomery radix`,
    redundant
      ? `n = ${a.length}, m_r = ${BigInt(redundant)}; up to ${blockChannels} channels to a Rower`
      : `n = ${a.length}, ε = 2^${(Math.log2(gap) - width).toFixed(2)}, q = ${alphaBits}, α = ${delta}; up to ${blockChannels} channels to a Rower`,
  ];
}

/** What the Montgomery architectures say of themselves alike. */
export const MONTGOMERY_TRAITS = {
  shapedBy: "--rowers and --clock shape it",
  operations: MONTGOMERY_OPERATIONS,
  headline,
  line: ({ montgomery }: MontgomeryDescription): { units: number; unit: string } => ({
    units: montgomery.rowers,
    unit: "Rower",
  }),
  shrunk: ({ columns }: GridSize): { rowers: number } => ({ rowers: columns }),
  sections: (machine: MontgomeryDescription): Section[] => [
    ["Moduli", describeBases(machine)],
    ["Extend", describeShortConstants(machine)],
  ],
  multipliers: ({ montgomery }: MontgomeryDescription): number => montgomery.rowers + (montgomery.redundant ? 1 : 0),
};
