import type { Architecture } from "@systole/model";
import { gridName } from "../grid.ts";
import { type SorDescription, sorHeadline, sorSections } from "./description.ts";
import { planSor } from "./machine.ts";
import { SOR_OPERATIONS } from "./operations.ts";
import { SOR_OPTIONS, sorOptions } from "./options.ts";
import { SOR_PRESETS } from "./presets.ts";
import { searchedArrays } from "./searched.ts";

export const SOR: Architecture<"sor", typeof SOR_OPTIONS, SorDescription> = {
  name: "sor",
  summary: "Kong's Sum-of-Residues array",
  rank: 0,
  options: SOR_OPTIONS,
  shapedBy: "--block-channels shapes it",
  presets: SOR_PRESETS,
  operations: SOR_OPERATIONS,
  figures: {
    kongBound: { label: "Kong's bound", unit: "ratio", heading: "kong_bound" },
    beats: { label: "Beats", unit: "count", heading: "beats" },
    idleSlots: { label: "Idle slots", unit: "count", heading: "idle_slots" },
    blockMemoryBits: { label: "Memory a block", unit: "bits", heading: "block_memory_bits" },
  },
  plan: (request) => planSor(sorOptions(request)),
  shrunk: (size) => ({ fold: gridName(size) }),
  searched: searchedArrays,
  headline: sorHeadline,
  sections: sorSections,
};
