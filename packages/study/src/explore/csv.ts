import type { Cell } from "@systole/options";
import { cellOf, headingOf } from "@systole/runner";
import { stringify } from "csv-stringify/sync";
import { SPACE_OPTIONS } from "../explore-options/index.ts";
import type { Exploration, ExploredDesign } from "./exploration.ts";

// Scripts read these by name, so columns may be added but never renamed.
const FIGURES: Readonly<Record<string, Exclude<keyof ExploredDesign, "settings" | "resources">>> = {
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

/** These follow `best`, where the first release ended. */
const LATER_FIGURES: Readonly<Record<string, (design: ExploredDesign) => Cell>> = {
  physical_blocks: (design) => design.physicalBlocks,
  chip_clock_mhz: (design) => design.clockMhz,
  chip_share: (design) => design.chipShare,
  memory_share: (design) => design.memoryShare,
  luts: ({ resources }) => resources?.luts,
  flip_flops: ({ resources }) => resources?.flipFlops,
  dsps: ({ resources }) => resources?.dsps,
  block_rams: ({ resources }) => resources?.blockRams,
  exportable: (design) => design.exportable,
};
const LATER_OPTIONS = [
  "fold",
  "shareGamma",
  "pipeline",
  "copies",
  "chips",
  "chipLink",
  "chipLatency",
  "chipBandwidth",
  "device",
];

/** One row a design. */
export function explorationCsv({ designs, best }: Exploration): string {
  const used = Object.keys(SPACE_OPTIONS).filter((name) => designs.some(({ settings }) => name in settings));
  const [names, later] = [false, true].map((isLater) =>
    used.filter((name) => LATER_OPTIONS.includes(name) === isLater),
  );
  const rows = designs.map((design, i): Cell[] => [
    i,
    ...names.map((name) => cellOf(name, { settings: design.settings, workload: {} })),
    ...Object.values(FIGURES).map((key) => design[key]),
    i === best,
    ...later.map((name) => cellOf(name, { settings: design.settings, workload: {} })),
    ...Object.values(LATER_FIGURES).map((cell) => cell(design)),
  ]);
  const headings = ["design", ...names.map(headingOf), ...Object.keys(FIGURES), "best"];
  return stringify([[...headings, ...later.map(headingOf), ...Object.keys(LATER_FIGURES)], ...rows], {
    escape_formulas: true,
    cast: { boolean: String, number: (value) => (value === Infinity ? "inf" : String(value)) },
  });
}
