import { resourcesOn } from "@systole/machines";
import {
  analyseChip,
  type ChipRecord,
  type Job,
  type LoadedMachine,
  type Machine,
  type TimedOperation,
} from "@systole/model";
import { type Recipe, type Runnable, workloadOf } from "@systole/workloads";
import { chipUseOf } from "./settings/chip-options.ts";
import type { Settings } from "./settings/settings.ts";

interface Recipes {
  recipeFor(item: Runnable): Recipe<Runnable, object>;
}

export type Slowest = TimedOperation & { readonly item: Runnable };

/** The slowest of a batch's operations, which the chip's figures are about, and its case. */
export function slowestOf(cases: readonly Runnable[], loaded: LoadedMachine, job: Job): Slowest {
  const { laneSteps, program } = job;
  const { length, fullSize } = workloadOf(cases[0].op);
  // Where all lanes leave together, it is the longest case that keeps them.
  const order = (a: number, b: number): number =>
    laneSteps[a] - laneSteps[b] || (length ? length(cases[a]) - length(cases[b]) : 0);
  const lane = cases.reduce((slowest, _, other) => (order(other, slowest) > 0 ? other : slowest), 0);
  const item = cases[lane];
  const { bits } = loaded.machine.description;
  return { item, loaded, program, steps: laneSteps[lane], fullSize: fullSize?.(item, bits) };
}

/** The chip's figures for an operation; without one, for plain multiplications. */
export function chipOf(machine: Machine, slowest: Slowest | null, workshop: Recipes, settings: Settings): ChipRecord {
  const use = chipUseOf(settings);
  const onDevice = (job?: Job): Pick<ChipRecord, "resources"> => {
    const resources = resourcesOn(settings.device, machine, job);
    return resources ? { resources } : {};
  };
  if (!slowest) return { ...analyseChip(machine, null, use), ...onDevice() };
  const { item, loaded, program } = slowest;
  // A batch has the registers that any of its lanes needs, and lanes are no part of the chip.
  const alone = workshop.recipeFor(item).job([item], loaded);
  const { registers } = alone.program;
  return { ...analyseChip(machine, { ...slowest, program: { ...program, registers } }, use), ...onDevice(alone) };
}
