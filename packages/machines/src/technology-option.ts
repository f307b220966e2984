import type { Needs } from "@systole/model";
import {
  Parts,
  readTechnology,
  TECHNOLOGY_NAMES,
  type Technology,
  type TechnologyName,
  technologyOf,
} from "@systole/model/technology";
import { optional, type Reader, refuse } from "@systole/options";

type Setting = TechnologyName | Technology;

/** A front end that may read files has replaced a path by the file's contents. */
const read: Reader<Setting> = (value, name) =>
  typeof value === "object"
    ? readTechnology(value, () => name)
    : (TECHNOLOGY_NAMES.find((known) => known === value) ??
      refuse(name, value, `choose from ${TECHNOLOGY_NAMES.join(", ")}`));

export const tech = optional<Setting, string | Technology>(read, {
  group: "Chip",
  value: "file",
  choices: TECHNOLOGY_NAMES,
  help: `delays, area and energy from a technology: ${TECHNOLOGY_NAMES.join(", ")} or a file (default: none)`,
  document: true,
  checkFile: readTechnology,
  field: { label: "Technology", section: "Chip", usual: "none" },
  column: { cell: (value) => (typeof value === "object" ? value.name : value) },
});

/** What a machine must have registers for. */
export interface Holding {
  /** Values of one operation. */
  readonly registers: number;
  readonly inFlight: number;
}

export function holdingOf({ registers = 2, inFlight = 1 }: Needs): Holding {
  return { registers, inFlight };
}

export function partsOf(setting: Setting | undefined): Parts | undefined {
  return setting && new Parts(technologyOf(setting));
}

/** For the flags that would have set the delays. */
export function overruledNotes(flags: Readonly<Record<string, unknown>>): string[] {
  return Object.entries(flags).flatMap(([flag, value]) =>
    value === undefined ? [] : [`--tech gives this machine's delays, so ${flag} has no effect.`],
  );
}
