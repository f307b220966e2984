import type { Architecture, Machine, MachineRequest } from "@systole/model";
import { flag, optional } from "@systole/options";
import { InputError } from "@systole/rns";
import { MONTGOMERY_TRAITS } from "../montgomery/describe.ts";
import type { MontgomeryDescription } from "../montgomery/description.ts";
import { baseSizeOf, montgomeryMachine } from "../montgomery/machine.ts";
import { MONTGOMERY_OPTIONS } from "../montgomery/options.ts";
import { searchedRowers } from "../montgomery/searched.ts";
import { ESTIMATE_OPTIONS } from "../options.ts";
import { chooseCloseBases } from "./close-bases.ts";
import { coxEstimate, coxSteering } from "./cox.ts";
import { COX_ROWER_PRESETS, type CoxRowerPreset } from "./presets.ts";
import { type CoxRowerRequest, proveCoxRower, searchCoxRower } from "./proof.ts";

const arch = "cox-rower";

const OPTIONS = {
  ...MONTGOMERY_OPTIONS,
  ...ESTIMATE_OPTIONS,
  closeBases: optional(flag, {
    group: "Machine",
    value: "",
    help: "cox-rower on close moduli, whose extension constants are short",
    field: { label: "Close bases" },
  }),
};

type CoxRowerOptions = MachineRequest<typeof OPTIONS>;

function requestOf(options: CoxRowerOptions, preset: CoxRowerPreset | undefined): CoxRowerRequest {
  const { bits, modulus, demand } = options;
  const { width = preset?.width ?? 32, alphaBits: coxBits = preset?.coxBits, delta: alpha = preset?.alpha } = options;
  const baseSize = baseSizeOf(options, arch, 0) ?? preset?.baseSize;
  if (preset && (width !== preset.width || baseSize !== preset.baseSize)) {
    throw new InputError(
      `The preset ${options.preset} has ${2 * preset.baseSize} channels of ${preset.width} bits; leave out --width and --channels, or --preset.`,
    );
  }
  return { bits, width, baseSize, coxBits, alpha, modulus, demand };
}

function plan(options: CoxRowerOptions): Machine<MontgomeryDescription> {
  const preset = options.preset === undefined ? undefined : COX_ROWER_PRESETS[options.preset];
  const request = requestOf(options, preset);
  const fixed = options.closeBases && !preset?.bases ? chooseCloseBases(request) : preset;
  const design = searchCoxRower({ ...request, bases: fixed?.bases });
  return montgomeryMachine(
    {
      arch,
      lead: "cox",
      design,
      rounds: 1,
      short: fixed?.short,
      resultFactor: 2,
      conditions: proveCoxRower(design, request),
      alphaBits: design.coxBits,
      delta: design.alpha,
      cyclePs: preset?.cyclePs,
      estimate: coxEstimate(design),
      steering: (layout) => coxSteering(layout, design),
      search: (other) => {
        const found = searchCoxRower(other);
        return { design: found, conditions: proveCoxRower(found, other) };
      },
    },
    options,
  );
}

export const COX_ROWER: Architecture<typeof arch, typeof OPTIONS, MontgomeryDescription> = {
  ...MONTGOMERY_TRAITS,
  name: arch,
  summary: "Kawamura's Montgomery multiplier",
  rank: 1,
  options: OPTIONS,
  impliedBy: ({ closeBases }) => closeBases === true,
  presets: COX_ROWER_PRESETS,
  plan,
  searched: searchedRowers,
};
