import type { PortCost } from "@systole/model";
import {
  bitsPerSecond,
  choice,
  durationPs,
  optional,
  quantity,
  type ValuesOf,
  whole,
  withDefault,
} from "@systole/options";
import { grid } from "../grid.ts";

const CHIP_LINKS = ["slr", "ucie", "aurora", "ethernet"] as const;

/** For a machine without a clock, whose links between an FPGA's dies still need one. */
const SLR_CYCLE_PS = 2000;

// docs/chips.md says where the figures come from.
const PRESETS: Readonly<Record<(typeof CHIP_LINKS)[number], (cyclePs: number) => PortCost>> = {
  slr: (cyclePs) => ({ latencyPs: 2 * cyclePs, bitsPerSecond: (8500 * 1e12) / cyclePs }),
  ucie: () => ({ latencyPs: 2000, bitsPerSecond: 896e9 }),
  aurora: () => ({ latencyPs: 350_000, bitsPerSecond: 10e9 }),
  ethernet: () => ({ latencyPs: 535_000, bitsPerSecond: 100e9 }),
};

export const MAX_COPIES = 4096;

/** How any machine is dealt out to chips. */
export const CHIP_OPTIONS = {
  copies: withDefault(whole(1, MAX_COPIES), 1, {
    group: "Machine",
    value: "n",
    help: "whole machines side by side, each with operations of its own",
    field: { label: "Copies" },
    axis: { title: "copies", label: "machines side by side", log: true },
  }),
  chips: withDefault(grid, "1x1", {
    group: "Chip",
    value: "RxC",
    help: "cut the blocks into R bands of rows and C of columns; Rowers, into R·C groups",
    field: { label: "Chips", section: "Chip", suggestions: ["1x2", "1x4", "2x2", "4x1"] },
  }),
  chipLink: optional(choice(CHIP_LINKS), {
    group: "Chip",
    value: "name",
    choices: CHIP_LINKS,
    help: `a usual latency and rate between chips: ${CHIP_LINKS.join(", ")}`,
    field: { label: "Chip link", section: "Chip", usual: "free" },
  }),
  chipLatency: optional(quantity(durationPs), {
    group: "Chip",
    value: "time",
    help: "chip time from one chip to another (default: 0ns, or --chip-link's)",
    field: { label: "Chip latency", usual: "as chip link", suggestions: ["2ns", "100ns", "350ns"] },
    column: { heading: "chip_link_latency_ns", cell: (value) => value && durationPs(value, "--chip-latency") / 1000 },
    axis: { title: "chip latency", label: "latency between chips, ns" },
  }),
  chipBandwidth: optional(quantity(bitsPerSecond), {
    group: "Chip",
    value: "rate",
    help: "the rate of a chip's port out, and of its port in (default: unlimited, or --chip-link's)",
    field: { label: "Chip bandwidth", usual: "as chip link", suggestions: ["10Gb/s", "100Gb/s", "1Tb/s"] },
    column: {
      heading: "chip_link_bandwidth_gbit_per_s",
      cell: (value) => value && bitsPerSecond(value, "--chip-bandwidth") / 1e9,
    },
    axis: { title: "chip bandwidth", label: "rate of a chip's port, Gb/s", log: true },
  }),
};

export type ChipSettings = ValuesOf<typeof CHIP_OPTIONS>;

/** What one copy of the machine pays to cross. The copies on a chip have equal shares of its ports. */
export function portCostOf(settings: ChipSettings, cyclePs: number | undefined): PortCost {
  const { chipLink, chipLatency, chipBandwidth, copies } = settings;
  const preset = chipLink && PRESETS[chipLink](cyclePs ?? SLR_CYCLE_PS);
  const rate = chipBandwidth ? bitsPerSecond(chipBandwidth, "--chip-bandwidth") : preset?.bitsPerSecond;
  return {
    latencyPs: chipLatency ? durationPs(chipLatency, "--chip-latency") : (preset?.latencyPs ?? 0),
    bitsPerSecond: (rate ?? Number.POSITIVE_INFINITY) / copies,
    cyclePs,
  };
}
