import { plural, printable, quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { readLibertyFile } from "./files.ts";
import { type Group, groupsOf, libertyText, textOf, within } from "./liberty-syntax.ts";
import { mergeLibraries } from "./merge.ts";

export interface Buffer {
  readonly cell: string;
  readonly input: string;
  readonly output: string;
  readonly inputPf: number;
  readonly areaUm2: number;
}

/** The standard cells that synthesis may use. */
export interface Library {
  readonly name: string;
  /** Every file that was read. */
  readonly paths: readonly string[];
  /** One Liberty file, in a form that Yosys, ABC and OpenSTA all read alike. */
  readonly text: string;
  readonly cells: readonly Group[];
  readonly volts: number;
  /** One of the library's own units. */
  readonly unitNs: number;
  readonly unitPf: number;
  /** Smallest first. */
  readonly buffers: readonly Buffer[];
  /** What was left out or is missing, as sentences for the user. */
  readonly notes: readonly string[];
}

const POWER_FLAGS = ["is_isolation_cell", "is_level_shifter", "always_on"];
const POWER_KINDS = ["switch_cell_type", "retention_cell", "power_gating_cell"];
/** Some of sky130's power-gating and probe cells have only their names to tell them by. */
const POWER_NAMES = /(^|_)(lpflow|probec?)_/;
/** Wire loads are guesses that OpenSTA's versions apply differently. No figure here needs the rest. */
const DROPPED = /wire_load|^(leakage_power|input_voltage|output_voltage|test_cell)$|driver_waveform/;
const MOST_NAMED = 3;

const isSet = (group: Group, name: string): boolean => textOf(group, name)?.toLowerCase() === "true";
const pinsOf = (cell: Group, way: string): Group[] =>
  groupsOf(cell, "pin").filter((pin) => textOf(pin, "direction") === way);

function managesPower(cell: Group): boolean {
  return (
    POWER_NAMES.test(cell.names[0]) ||
    POWER_FLAGS.some((name) => isSet(cell, name)) ||
    POWER_KINDS.some((name) => textOf(cell, name) !== undefined) ||
    groupsOf(cell, "pg_pin").some((pin) => /^(backup|internal)_/.test(textOf(pin, "pg_type") ?? ""))
  );
}

/** Names that would need quoting in a script are left out too. */
function isForLogic(cell: Group): boolean {
  const special = ["dont_use", "pad_cell", "is_macro_cell"].some((name) => isSet(cell, name));
  return !special && groupsOf(cell, "memory", "latch").length === 0 && /^\w+$/.test(cell.names[0] ?? "");
}

/** `*` stands for any text, and `?` for one character. */
function matcher(pattern: string): RegExp {
  const escaped = pattern.replace(/[^\w*?]/g, "\\$&");
  return new RegExp(`^${escaped.replace(/\*+/g, ".*").replaceAll("?", ".")}$`);
}

function trimmed(group: Group): Group {
  return {
    ...group,
    attributes: group.attributes.filter(({ name }) => !DROPPED.test(name)),
    groups: group.groups.filter(({ kind }) => !DROPPED.test(kind)).map(trimmed),
  };
}

/**
 * OpenSTA takes a supply to be 0 V, and then drops its power, unless a table names the supply's pin or the library
 * has default operating conditions.
 */
function withConditions(library: Group, voltage: string): Group {
  const name = "nominal_supply";
  const figures = {
    process: textOf(library, "nom_process") ?? "1",
    temperature: textOf(library, "nom_temperature") ?? "25",
    voltage,
  };
  const attributes = Object.entries(figures).map(([key, value]) => ({ name: key, value }));
  const others = library.attributes.filter((attribute) => attribute.name !== "default_operating_conditions");
  return {
    ...library,
    attributes: [...others, { name: "default_operating_conditions", value: name }],
    groups: [{ kind: "operating_conditions", names: [name], attributes, groups: [] }, ...library.groups],
  };
}

function bufferOf(cell: Group, unitPf: number): Buffer[] {
  const [[input], [output]] = [pinsOf(cell, "input"), pinsOf(cell, "output")];
  if (groupsOf(cell, "pin").length !== 2 || !input || !output || !/^\w+$/.test(input.names[0] + output.names[0]))
    return [];
  if (textOf(output, "function")?.replace(/[()\s]/g, "") !== input.names[0]) return [];
  const inputPf = Number(textOf(input, "capacitance") ?? textOf(input, "rise_capacitance")) * unitPf;
  const areaUm2 = Number(textOf(cell, "area"));
  return inputPf > 0 ? [{ cell: cell.names[0], input: input.names[0], output: output.names[0], inputPf, areaUm2 }] : [];
}

function listed(cells: readonly Group[]): string {
  const names = cells.slice(0, MOST_NAMED).map(({ names: [name] }) => name);
  return `${plural(cells.length, "cell")} (${names.join(", ")}${cells.length > MOST_NAMED ? ", …" : ""})`;
}

/** The cells that may be used, and a sentence on each kind that may not. */
function chooseCells(all: readonly Group[], dontUse: readonly string[]): { cells: Group[]; notes: string[] } {
  const matches = (pattern: string, cell: Group): boolean => matcher(pattern).test(cell.names[0]);
  const idle = dontUse.find((pattern) => !all.some((cell) => matches(pattern, cell)));
  if (idle !== undefined)
    throw new InputError(`--dont-use ${quote(idle)} matches no cell; give a whole name, with * for any text.`);
  const reasons: Readonly<Record<string, (cell: Group) => boolean>> = {
    "by --dont-use": (cell) => dontUse.some((pattern) => matches(pattern, cell)),
    "as meant for power management or probing": managesPower,
    "for want of an area": (cell) => !(Number(textOf(cell, "area")) > 0),
  };
  let cells = all.filter(isForLogic);
  const notes: string[] = [];
  for (const [reason, bans] of Object.entries(reasons)) {
    if (cells.some(bans)) notes.push(`Left out ${reason}: ${listed(cells.filter(bans))}.`);
    cells = cells.filter((cell) => !bans(cell));
  }
  const powerless = cells.filter(
    (cell) => within(cell, "cell_rise").length > 0 && within(cell, "internal_power").length === 0,
  );
  if (powerless.length > 0) notes.push(`There is no internal power for ${listed(powerless)}, so energies are too low.`);
  return { cells, notes };
}

/** Reads a library from the files that it is spread over, without the cells that match a pattern of `dontUse`. */
export async function readLibrary(paths: readonly string[], dontUse: readonly string[] = []): Promise<Library> {
  const files = [];
  for (const path of paths) files.push(...(await readLibertyFile(path)));
  const [{ unitNs, unitPf, unitVolts }] = files;
  const merged = trimmed(mergeLibraries(files));
  const { cells, notes } = chooseCells(groupsOf(merged, "cell"), dontUse);
  const lacks = (what: string, remedy: string): InputError =>
    new InputError(`${paths.map(printable).join(" with ")} has no ${what}; ${remedy}.`);
  const remedy = `give every file of the standard-cell library, each with --liberty${dontUse.length > 0 ? ", and check --dont-use" : ""}`;
  const buffers = cells.flatMap((cell) => bufferOf(cell, unitPf)).sort((a, b) => a.areaUm2 - b.areaUm2);
  if (buffers.length === 0) throw lacks("buffer cell with an area and an input capacitance", remedy);
  if (!cells.some((cell) => groupsOf(cell, "ff").length > 0)) throw lacks("flip-flop", remedy);
  if (!cells.some((cell) => pinsOf(cell, "input").length > 1 && groupsOf(cell, "ff").length === 0))
    throw lacks("gate with two inputs", remedy);

  const corners = groupsOf(merged, "operating_conditions");
  const conditions = corners.find(({ names }) => names[0] === textOf(merged, "default_operating_conditions"));
  const voltage = textOf(merged, "nom_voltage") ?? textOf(conditions ?? corners[0], "voltage") ?? "";
  if (!(Number(voltage) > 0)) throw lacks("nom_voltage, which energy needs", "add it to the library");
  const chosen = { ...merged, groups: [...merged.groups.filter(({ kind }) => kind !== "cell"), ...cells] };
  return {
    name: merged.names[0] ?? "library",
    paths: files.flatMap((file) => file.paths),
    text: libertyText(conditions ? chosen : withConditions(chosen, voltage)),
    cells,
    volts: Number(voltage) * unitVolts,
    unitNs,
    unitPf,
    buffers,
    notes,
  };
}
