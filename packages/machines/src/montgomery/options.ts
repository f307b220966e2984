import type { MachineRequest } from "@systole/model";
import { optional, whole } from "@systole/options";
import { channels, clock, LINK_OPTIONS, pipeline, width } from "../options.ts";
import { MAX_CHANNELS } from "../sor/search.ts";
import { tech } from "../technology-option.ts";
import type { MontgomeryDescription } from "./description.ts";

export const MONTGOMERY_OPTIONS = {
  width,
  channels,
  rowers: optional(whole(1, MAX_CHANNELS), {
    group: "Machine",
    value: "n",
    help: "Rowers of a Montgomery machine (default: one for each pair of channels)",
    field: { label: "Rowers", usual: "all" },
    column: {
      cell: (value, machine: Partial<MontgomeryDescription> | undefined) =>
        machine ? machine.montgomery?.rowers : value,
    },
    axis: { title: "Rowers", label: "Rowers", log: true },
  }),
  ...LINK_OPTIONS,
  tech,
  clock,
  pipeline,
};

export type RowerOptions = MachineRequest<typeof MONTGOMERY_OPTIONS>;
