import { type Architecture, type MachineDescription, ranked } from "@systole/model";
import { choice, type Merged, mergeOptions, optional, type ValuesOf, whole } from "@systole/options";
import { InputError } from "@systole/rns";
import { CHIP_OPTIONS } from "./chips/options.ts";
import { DEVICE_OPTIONS } from "./on-device.ts";
import * as registry from "./registry.ts";
import { MAX_MODULUS_BITS } from "./sor/search.ts";

type Registered = (typeof registry)[keyof typeof registry];

/** The `machine` of a run record, with the fields of whichever architecture it is. */
export type MachineRecord = MachineDescription & Partial<Merged<ReturnType<Registered["plan"]>["description"]>>;

export const ARCHITECTURES: readonly Architecture[] = ranked<Architecture>(Object.values(registry));
export const ARCH_NAMES = ARCHITECTURES.map(({ name }) => name) as readonly Registered["name"][];
export const PRESET_NAMES: readonly string[] = ARCHITECTURES.flatMap(({ presets = {} }) => Object.keys(presets));

export function architectureOf(name: string): Architecture {
  const found = ARCHITECTURES.find((architecture) => architecture.name === name);
  if (!found) throw new InputError(`There is no architecture "${name}"; choose from ${ARCH_NAMES.join(", ")}.`);
  return found;
}

const CHOOSING = {
  arch: optional(choice(ARCH_NAMES), {
    group: "Machine",
    value: "name",
    choices: ARCH_NAMES,
    help: `${ARCHITECTURES.map(({ name, summary }) => `${name} (${summary})`).join(", ")} (default: ${ARCH_NAMES[0]})`,
    field: { label: "Architecture", section: "Work", usual: ARCH_NAMES[0] },
    column: { cell: (value, machine?: MachineDescription) => machine?.arch ?? value },
  }),
  preset: optional(choice(PRESET_NAMES), {
    group: "Machine",
    value: "name",
    choices: PRESET_NAMES,
    help: `a published design: ${PRESET_NAMES.join(", ")}`,
    field: { label: "Preset", usual: "none" },
  }),
  bits: optional(whole(1, MAX_MODULUS_BITS), {
    group: "Machine",
    value: "n",
    help: "the largest modulus, in bits (default: that of the modulus)",
    field: { label: "Modulus bits", section: "Work", suggestions: ["128", "256", "1024", "2048", "4096"] },
    column: { cell: (value, machine?: MachineDescription) => machine?.bits ?? value },
    axis: { title: "size", label: "modulus bits", log: true },
  }),
};

/** The options that choose a machine, and those of every architecture. */
export const MACHINE_OPTIONS = mergeOptions([
  CHOOSING,
  ...ARCHITECTURES.map(({ options }) => options),
  CHIP_OPTIONS,
  DEVICE_OPTIONS,
]) as typeof CHOOSING & typeof CHIP_OPTIONS & typeof DEVICE_OPTIONS & Merged<Registered["options"]>;

export type MachineSettings = ValuesOf<typeof MACHINE_OPTIONS>;
