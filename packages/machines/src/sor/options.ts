import type { LinkCost, MachineDescription, MachineRequest } from "@systole/model";
import { oneOf, optional, toggle, whole } from "@systole/options";
import { grid } from "../grid.ts";
import {
  channels,
  clock,
  cycleOf,
  ESTIMATE_OPTIONS,
  LINK_OPTIONS,
  linkCostOf,
  ownBandwidth,
  ownCost,
  ownLatency,
  pipeline,
  width,
} from "../options.ts";
import { tech } from "../technology-option.ts";
import { readTimingProfile, type TimingDocument, timingDocument } from "./timing-document.ts";
import type { TimingProfile } from "./timing-profile.ts";
import { TOPOLOGY_OPTION } from "./topology.ts";

export const FEEDBACKS = ["ideal", "bus", "mesh"] as const;

export const SOR_OPTIONS = {
  width,
  blockChannels: optional(whole(1, 16), {
    group: "Machine",
    value: "n",
    help: "channels in a block (default: 4)",
    field: { label: "Block channels", usual: "4" },
    column: { cell: (value, machine?: MachineDescription) => machine?.blockChannels ?? value },
    axis: { title: "block size", label: "channels in a block" },
  }),
  channels,
  ...ESTIMATE_OPTIONS,
  fold: optional(grid, {
    group: "Machine",
    value: "RxC",
    help: "build R × C blocks, which play the whole array in turn (default: none)",
    field: { label: "Fold", section: "Chip", usual: "none", suggestions: ["1x1", "2x2", "2x4", "4x4"] },
  }),
  shareGamma: toggle(false, {
    group: "Machine",
    help: "one γ unit for each row of blocks, in place of one in every block",
    field: { label: "Share γ" },
  }),
  topology: TOPOLOGY_OPTION,
  feedback: oneOf(FEEDBACKS, {
    group: "Chip",
    help: `how results return to the rows: ${FEEDBACKS.join(", ")}`,
    field: { label: "Feedback", section: "Chip" },
  }),
  meshRouting: oneOf(["xy", "yx"], {
    group: "Chip",
    help: "xy goes along the bottom row first, yx up the column",
    field: { label: "Mesh routing" },
  }),
  ...LINK_OPTIONS,
  columnLatency: ownLatency("--column-latency", "the column links"),
  columnBandwidth: ownBandwidth("--column-bandwidth", "the column links"),
  feedbackLatency: ownLatency("--feedback-latency", "a feedback bus or mesh"),
  feedbackBandwidth: ownBandwidth("--feedback-bandwidth", "a feedback bus or mesh"),
  tech,
  timing: optional<TimingDocument, TimingDocument | string>(timingDocument, {
    group: "Chip",
    value: "file",
    help: "a profile of block delays (default: Kong's Virtex-5)",
    document: true,
    column: {
      cell: (value, machine?: MachineDescription) =>
        machine?.timingProfile ?? (value && readTimingProfile(value, "--timing").name),
    },
  }),
  clock,
  pipeline,
};

type Asked = MachineRequest<typeof SOR_OPTIONS>;

/** A request with its quantities as numbers. */
export interface SorOptions extends Omit<Asked, "timing"> {
  readonly link: LinkCost;
  readonly columnLink: LinkCost;
  readonly feedbackLink: LinkCost;
  readonly timing: TimingProfile | undefined;
  readonly cyclePs: number | undefined;
}

export function sorOptions(request: Asked): SorOptions {
  const timing = request.timing && readTimingProfile(request.timing, "--timing");
  const link = linkCostOf(request);
  const columnLink = ownCost(link, request.columnLatency, request.columnBandwidth);
  const feedbackLink = ownCost(link, request.feedbackLatency, request.feedbackBandwidth);
  return { ...request, link, columnLink, feedbackLink, timing, cyclePs: cycleOf(request) };
}
