import type { Architecture, Machine } from "@systole/model";
import { ceilLog2 } from "@systole/rns";
import { MONTGOMERY_TRAITS } from "../montgomery/describe.ts";
import type { MontgomeryDescription } from "../montgomery/description.ts";
import { baseSizeOf, montgomeryMachine } from "../montgomery/machine.ts";
import { MONTGOMERY_OPTIONS, type RowerOptions } from "../montgomery/options.ts";
import { searchedRowers } from "../montgomery/searched.ts";
import { proveBajard, searchBajard } from "./proof.ts";
import { redundantSteering } from "./redundant.ts";

const arch = "bajard";

function plan(options: RowerOptions): Machine<MontgomeryDescription> {
  const { bits, width = 32, modulus, demand } = options;
  const request = { bits, width, baseSize: baseSizeOf(options, arch, 1), modulus, demand };
  const design = searchBajard(request);
  const n = design.a.length;
  return montgomeryMachine(
    {
      arch,
      lead: "redundant",
      design,
      redundant: design.redundant,
      // The uncorrected t is below n·B, so a result is below (n + 1)·M.
      rounds: ceilLog2(n + 1),
      resultFactor: n + 2,
      conditions: proveBajard(design, request),
      alphaBits: 0,
      delta: 0,
      estimate: (_xi, extension) => (extension === "first" ? 0n : undefined),
      steering: (layout) => redundantSteering(layout, design),
      search: (other) => {
        const found = searchBajard(other);
        return { design: found, conditions: proveBajard(found, other) };
      },
    },
    options,
  );
}

export const BAJARD: Architecture<typeof arch, typeof MONTGOMERY_OPTIONS, MontgomeryDescription> = {
  ...MONTGOMERY_TRAITS,
  name: arch,
  summary: "Bajard's Montgomery multiplier, with a redundant channel",
  rank: 2,
  options: MONTGOMERY_OPTIONS,
  plan,
  searched: searchedRowers,
};
