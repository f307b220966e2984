import type { ChipRecord } from "@systole/model";
import type { FigureTable } from "@systole/options";
import { bits, chipTime, plural } from "@systole/options/text";
import type { Recipe } from "../workload.ts";
import type { Compiled, Counts } from "./compile.ts";

/** What one run of a compiled program costs. */
export interface ProgramCost extends Counts {
  readonly lazy: boolean;
  /** Over all links between blocks. */
  readonly bitsMoved: number;
  readonly chipNs: number;
}

/** All of a recipe but its part of the record. */
export function compiledRecipe<Case>(
  { program, slots, demand, job }: Compiled,
  inputsOf: (item: Case) => readonly bigint[],
  choicesOf?: (item: Case) => bigint,
): Omit<Recipe<Case, never>, "part"> {
  const needs = { demand, registers: program.registers };
  return {
    needs,
    footprint: () => ({ registers: program.registers, slots, steps: program.schedule.length }),
    job(cases, loaded) {
      const bare = job(cases.map(inputsOf), loaded.reducer, choicesOf && cases.map(choicesOf));
      return loaded.wrap?.(bare) ?? bare;
    },
  };
}

export function costOf({ counts }: Compiled, lazy: boolean, chip: ChipRecord): ProgramCost {
  return {
    lazy,
    ...counts,
    steps: chip.operationSteps,
    bitsMoved: chip.links.reduce((sum, link) => sum + link.bits, 0),
    chipNs: chip.operationNs,
  };
}

/** `op` starts the CSV headings, and `one` is what a label calls one operation. */
export function costFigures(op: string, one: string): FigureTable<ProgramCost> {
  return {
    multiplications: { label: `Products in ${one}`, unit: "count" },
    reductions: { label: "Its reductions", unit: "count", heading: `${op}_reductions` },
    bitsMoved: { label: "Its traffic", unit: "bits", heading: `${op}_moved_bits` },
  };
}

export function describeCost({ lazy, multiplications, reductions, steps, bitsMoved, chipNs }: ProgramCost): string {
  return (
    `${lazy ? "lazy" : "not lazy"}: ${plural(multiplications, "multiplication")}, ${plural(reductions, "reduction")} ` +
    `in ${plural(steps, "step")}, ${bits(bitsMoved)} moved, ${chipTime(chipNs)} of chip time`
  );
}
