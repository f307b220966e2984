import type { LinkCost, MachineDescription } from "@systole/model";
import {
  bitsPerSecond,
  cyclePs,
  durationPs,
  fraction,
  hertz,
  type Option,
  optional,
  quantity,
  type ValuesOf,
  whole,
  withDefault,
} from "@systole/options";
import type { MontgomeryDescription } from "./montgomery/description.ts";
import { MAX_CHANNELS, MAX_WIDTH, MIN_WIDTH } from "./sor/search.ts";

// Options that several machines list among their own.

export const width = optional(whole(MIN_WIDTH, MAX_WIDTH), {
  group: "Machine",
  value: "n",
  help: "bits in a channel (default: 32)",
  field: { label: "Channel bits", usual: "32" },
  column: { heading: "width_bits", cell: (value, machine?: MachineDescription) => machine?.width ?? value },
  axis: { title: "channel width", label: "bits in a channel" },
});

export const channels = optional(whole(1, MAX_CHANNELS), {
  group: "Machine",
  value: "n",
  help: "channels in all (default: solved for)",
  field: { label: "Channels", usual: "solved" },
  column: { cell: (value, machine?: MachineDescription) => machine?.channels ?? value },
  axis: { title: "channels", label: "channels" },
});

/** Of a machine that estimates α from the top bits of its channels. */
export const ESTIMATE_OPTIONS = {
  alphaBits: optional(whole(1, 52), {
    group: "Machine",
    value: "q",
    help: "bits of each γ in the α estimate (default: solved for)",
    field: { label: "α bits", usual: "solved" },
    column: { cell: (value, machine?: MachineDescription) => machine?.alphaBits ?? value },
  }),
  delta: optional(fraction, {
    group: "Machine",
    value: "Δ",
    help: "offset of the α estimate (default: solved for)",
    field: { label: "Δ", usual: "solved" },
    column: { cell: (value, machine?: MachineDescription) => machine?.delta ?? value },
  }),
};

export const LINK_OPTIONS = {
  linkLatency: withDefault(quantity(durationPs), "0ns", {
    group: "Chip",
    value: "time",
    help: "chip time that a link adds, such as 2ns",
    field: { label: "Link latency", section: "Chip", suggestions: ["500ps", "2ns", "10ns"] },
    column: { heading: "link_latency_ns", cell: (value) => durationPs(value, "--link-latency") / 1000 },
    axis: { title: "link latency", label: "link latency, ns" },
  }),
  linkBandwidth: withDefault(quantity(bitsPerSecond), "unlimited", {
    group: "Chip",
    value: "rate",
    help: "a link's rate, such as 10Gb/s",
    field: { label: "Link bandwidth", section: "Chip", suggestions: ["1Gb/s", "10Gb/s", "100Gb/s"] },
    column: { heading: "link_bandwidth_gbit_per_s", cell: (value) => bitsPerSecond(value, "--link-bandwidth") / 1e9 },
    axis: { title: "link bandwidth", label: "link bandwidth, Gb/s", log: true },
  }),
};

export function linkCostOf({ linkLatency, linkBandwidth }: ValuesOf<typeof LINK_OPTIONS>): LinkCost {
  return {
    latencyPs: durationPs(linkLatency, "--link-latency"),
    bitsPerSecond: bitsPerSecond(linkBandwidth, "--link-bandwidth"),
    rateFactor: 1,
  };
}

/** The latency of one group of links. `flag` is its option's, and `what` the links. */
export function ownLatency(flag: string, what: string): Option<string | undefined> {
  const name = flag.slice(2).replace("-", " ");
  return optional(quantity(durationPs), {
    group: "Chip",
    value: "time",
    help: `--link-latency for ${what} alone`,
    field: { label: name[0].toUpperCase() + name.slice(1), usual: "as links" },
    column: { heading: `${name.replace(" ", "_")}_ns`, cell: (value) => value && durationPs(value, flag) / 1000 },
    axis: { title: name, label: `${name}, ns` },
  });
}

export function ownBandwidth(flag: string, what: string): Option<string | undefined> {
  const name = flag.slice(2).replace("-", " ");
  return optional(quantity(bitsPerSecond), {
    group: "Chip",
    value: "rate",
    help: `--link-bandwidth for ${what} alone`,
    field: { label: name[0].toUpperCase() + name.slice(1), usual: "as links" },
    column: {
      heading: `${name.replace(" ", "_")}_gbit_per_s`,
      cell: (value) => value && bitsPerSecond(value, flag) / 1e9,
    },
    axis: { title: name, label: `${name}, Gb/s`, log: true },
  });
}

/** `link`, but for what a group has of its own. Both have been read already. */
export function ownCost(link: LinkCost, latency: string | undefined, bandwidth: string | undefined): LinkCost {
  const latencyPs = latency === undefined ? link.latencyPs : durationPs(latency, "a latency");
  return bandwidth === undefined
    ? { ...link, latencyPs }
    : { latencyPs, bitsPerSecond: bitsPerSecond(bandwidth, "a rate") };
}

export const clock = optional(quantity(cyclePs), {
  group: "Chip",
  value: "rate",
  help: "one channel operation a cycle (default: 100MHz; for sor, --timing)",
  field: { label: "Clock", usual: "default" },
  column: {
    heading: "clock_mhz",
    cell(value, machine: Partial<MontgomeryDescription> | undefined) {
      return value ? hertz(value, "--clock") / 1e6 : machine?.montgomery && 1000 / machine.montgomery.cycleNs;
    },
  },
  axis: { title: "clock", label: "clock, MHz", log: true },
});

export const MAX_PIPELINE = 32;

export const pipeline = optional(whole(1, MAX_PIPELINE), {
  group: "Chip",
  value: "n",
  help: "give the machine a clock, with n register stages in a multiply-accumulate (default: none)",
  field: { label: "Pipeline stages", section: "Chip", usual: "none", suggestions: ["2", "4", "6", "8"] },
  axis: { title: "pipeline", label: "register stages in a multiply-accumulate" },
});

/** One cycle, in which a unit does one channel multiplication or addition. */
export function cycleOf(options: { readonly clock: string | undefined }): number | undefined {
  return options.clock === undefined ? undefined : cyclePs(options.clock, "--clock");
}
