import type { Architecture, Machine, Needs, Preset } from "@systole/model";
import { flagFor, flagOf, isChosen, type OptionTable, readOptions } from "@systole/options";
import { InputError } from "@systole/rns";
import {
  ARCHITECTURES,
  architectureOf,
  MACHINE_OPTIONS,
  type MachineRecord,
  type MachineSettings,
  PRESET_NAMES,
} from "./architectures.ts";
import { onChips } from "./chips/on-chips.ts";
import { withRefusals } from "./exportable.ts";
import { onDevice } from "./on-device.ts";

function findPreset(name: string): Preset & { readonly arch: string } {
  for (const { name: arch, presets = {} } of ARCHITECTURES)
    if (Object.hasOwn(presets, name)) return { ...presets[name], arch };
  throw new InputError(`There is no preset "${name}"; choose from ${PRESET_NAMES.join(", ")}.`);
}

/** The modulus size that the settings fix, by --bits or by a preset. */
export function fixedBits({ bits, preset }: Partial<Pick<MachineSettings, "bits" | "preset">>): number | undefined {
  return bits ?? (preset === undefined ? undefined : findPreset(preset).bits);
}

/** What a modulus must be coprime to under this preset. */
export function presetRadix(name: string | undefined): bigint {
  return (name === undefined ? undefined : findPreset(name).radix) ?? 1n;
}

function chooseArchitecture(settings: MachineSettings): Architecture {
  const owner = settings.preset === undefined ? undefined : findPreset(settings.preset).arch;
  const name = settings.arch ?? owner;
  if (owner !== undefined && owner !== name)
    throw new InputError(`The preset ${settings.preset} is a ${owner} machine; leave out --arch ${name}.`);
  if (name !== undefined) return architectureOf(name);
  return ARCHITECTURES.find(({ impliedBy }) => impliedBy?.(settings)) ?? ARCHITECTURES[0];
}

/** The options that some architecture has, and this one does not. */
export function foreignOptions({ options }: Architecture): OptionTable {
  const all = ARCHITECTURES.flatMap((other) => Object.entries(other.options));
  return Object.fromEntries(all.filter(([name]) => !Object.hasOwn(options, name)));
}

function unheeded(architecture: Architecture, settings: Readonly<Record<string, unknown>>): string[] {
  const flags = Object.entries(foreignOptions(architecture)).flatMap(([name, option]) =>
    isChosen(option, settings[name]) ? [flagFor(name, option)] : [],
  );
  if (flags.length === 0) return [];
  const { name, shapedBy } = architecture;
  return [
    `${flags.join(", ")} ${flags.length > 1 ? "have" : "has"} no effect on a ${name} machine${shapedBy ? `; ${shapedBy}` : ""}.`,
  ];
}

const DEFAULTS = readOptions(MACHINE_OPTIONS, {}, flagOf);

/** Sizes and proves a machine. An unproven design is returned too; see `requireProven`. */
export function planMachine(given: Partial<MachineSettings>, needs: Needs = {}): Machine<MachineRecord> {
  const settings = { ...DEFAULTS, ...given };
  const architecture = chooseArchitecture(settings);
  const bits = fixedBits(settings) ?? needs.bits;
  if (bits === undefined) throw new InputError("The machine has no size; give --bits N or --preset NAME.");
  const whole = onDevice(architecture, settings, (timing) =>
    architecture.plan({ ...settings, ...timing, ...needs, bits }),
  );
  const planned = onChips(whole, architecture, settings, (changes) => planMachine({ ...settings, ...changes }, needs));
  const notes = [...unheeded(architecture, settings), ...planned.description.notes];
  const machine: Machine = {
    ...planned,
    core: withRefusals(planned, { ...settings, ...needs }),
    description: { ...planned.description, notes },
    load: (modulus) => ({ ...planned.load(modulus), machine }),
  };
  return machine;
}

export function requireProven({ description, remedy, aside }: Machine): void {
  const broken = description.conditions.filter((condition) => !condition.holds);
  if (broken.length === 0) return;
  const bounds = broken.map(({ statement, value, limit, unit }) => {
    const show = (figure: number): string => (unit === "bits" ? `2^${figure.toFixed(2)}` : figure.toFixed(4));
    const beside = unit === "" && aside ? `; ${aside}` : "";
    return `"${statement}" (${show(value)} against ${show(limit)}${beside})`;
  });
  throw new InputError(
    `The design is unproven: it breaks the bound ${bounds.join(" and the bound ")}. ` +
      `${remedy} To run it anyway, add --allow-unproven.`,
  );
}
