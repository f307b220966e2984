import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { LibertyFile } from "./files.ts";
import { type Group, groupsOf, libertyText, textOf } from "./liberty-syntax.ts";

const TEMPLATES = ["lu_table_template", "power_lut_template"];
/** Tables from libraries that differ in these cannot be mixed. */
const CORNER = /^(nom_voltage|nom_temperature|slew_derate_from_library|\w+_threshold_pct_(rise|fall))$/;

function checkAlike(first: LibertyFile, other: LibertyFile): void {
  const units = { unitNs: "time_unit", unitPf: "capacitive_load_unit", unitVolts: "voltage_unit" } as const;
  const unit = Object.entries(units).find(
    ([key]) => first[key as keyof typeof units] !== other[key as keyof typeof units],
  );
  const differs = ({ name, value }: Group["attributes"][number]): boolean =>
    CORNER.test(name) && Number(value) !== Number(textOf(first.library, name) ?? value);
  const name = unit?.[1] ?? other.library.attributes.find(differs)?.name;
  if (name)
    throw new InputError(
      `${first.file} and ${other.file} differ in ${name}; give the files of one corner of one library.`,
    );
}

/** Each file has its own names for its tables' templates, and two may mean different things by one name. */
function withOwnTemplates(library: Group, suffix: string): Group {
  const own = new Set(groupsOf(library, ...TEMPLATES).map(({ names }) => names[0]));
  const renamed = (group: Group): Group => {
    const isTable = TEMPLATES.includes(group.kind) || textOf(group, "values") !== undefined;
    const names = isTable && own.has(group.names[0]) ? [group.names[0] + suffix] : group.names;
    return { ...group, names, groups: group.groups.map(renamed) };
  };
  return renamed(library);
}

/** The files of one library as one group, since ABC maps to a single file. */
export function mergeLibraries(files: readonly LibertyFile[]): Group {
  const [first] = files;
  const attributes = new Map<string, Group["attributes"][number]>();
  const groups = new Map<string, Group>();
  const homes = new Map<string, { readonly file: string; readonly cell: Group }>();
  for (const [i, part] of files.entries()) {
    checkAlike(first, part);
    for (const cell of groupsOf(part.library, "cell")) {
      const home = homes.get(cell.names[0]);
      if (home && libertyText(home.cell) !== libertyText(cell))
        throw new InputError(
          `${home.file} and ${part.file} both have a cell ${printable(cell.names[0])}; give the files of one corner of one library.`,
        );
      homes.set(cell.names[0], { file: part.file, cell });
    }
    const library = i === 0 ? part.library : withOwnTemplates(part.library, `_file${i + 1}`);
    for (const attribute of library.attributes) {
      const key = /^(define|voltage_map)/.test(attribute.name)
        ? `${attribute.name} ${attribute.value}`
        : attribute.name;
      if (!attributes.has(key)) attributes.set(key, attribute);
    }
    for (const group of library.groups) {
      const key = `${group.kind} ${group.names}`;
      if (!groups.has(key)) groups.set(key, group);
    }
  }
  const isCell = ({ kind }: Group): number => Number(kind === "cell");
  return {
    ...first.library,
    attributes: [...attributes.values()],
    groups: [...groups.values()].sort((a, b) => isCell(a) - isCell(b)),
  };
}
