import type { Cell } from "@systole/options";
import { cellOf, headingOf } from "@systole/runner";
import { stringify } from "csv-stringify/sync";
import { SPACE_OPTIONS } from "../explore-options/index.ts";
import type { Exploration, ExploredDesign } from "./explore.ts";

// Scripts read these by name, so columns may be added but never renamed.
const FIGURES: Readonly<Record<string, Exclude<keyof ExploredDesign, "settings">>> = {
  blocks: "blocks",
  chip_area_mm2: "areaMm2",
  chip_step_ns: "stepNs",
  chip_interval_ns: "intervalNs",
  chip_energy_nj: "energyNj",
  chip_pins: "pins",
  chip_exponentiation_ns: "exponentiationNs",
  on_front: "onFront",
  within_budget: "withinBudget",
  checked: "checked",
  wrong: "wrong",
  chip_operation_ns: "operationNs",
  chip_operation_interval_ns: "operationIntervalNs",
};

/** One row a design. */
export function explorationCsv({ designs, best }: Exploration): string {
  const names = Object.keys(SPACE_OPTIONS).filter((name) => designs.some(({ settings }) => name in settings));
  const rows = designs.map((design, i): Cell[] => [
    i,
    ...names.map((name) => cellOf(name, { settings: design.settings, workload: {} })),
    ...Object.values(FIGURES).map((key) => design[key]),
    i === best,
  ]);
  return stringify([["design", ...names.map(headingOf), ...Object.keys(FIGURES), "best"], ...rows], {
    escape_formulas: true,
    cast: { boolean: String, number: (value) => (value === Infinity ? "inf" : String(value)) },
  });
}
