import type { Macro } from "@systole/model/technology";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type LibertyFile, readLibertyFile } from "./files.ts";
import { type Group, groupsOf, itemsOf, textOf, within } from "./liberty-syntax.ts";

export interface Memories {
  readonly macros: readonly Macro[];
  /** Every file that was read. */
  readonly paths: readonly string[];
  readonly notes: readonly string[];
}

/** A state of the enable pins that takes less than this share of the costliest is an idle one. */
const IDLE_SHARE = 0.25;

const numbers = (items: readonly string[]): number[] => items.flatMap((item) => item.split(",")).map(Number);

/** A table's value at this load, in the library's units, and at the sharpest edge of the clock. */
function lookUp(table: Group, library: Group, load: number): number {
  const templates = groupsOf(library, "lu_table_template", "power_lut_template");
  const template = templates.find(({ names }) => names[0] === table.names[0]);
  const index = (axis: number): number[] =>
    numbers(itemsOf(textOf(table, `index_${axis}`) ? table : template, `index_${axis}`));
  const values = numbers(itemsOf(table, "values"));
  const axis = [1, 2].find((n) => textOf(template, `variable_${n}`) === "total_output_net_capacitance");
  const loads = axis ? index(axis) : [];
  if (loads.length < 2) return values[0];
  const stride = axis === 1 ? Math.max(1, index(2).length) : 1;
  const above = loads.findIndex((known) => known >= load);
  const upper = above < 0 ? loads.length - 1 : Math.max(1, above);
  const [low, high] = [values[(upper - 1) * stride], values[upper * stride]];
  return low + ((high - low) * (load - loads[upper - 1])) / (loads[upper] - loads[upper - 1]);
}

/** Liberty does not say which state of the enable pins is a read. It is the cheapest that is not idle. */
function readEnergy(clock: Group | undefined, library: Group): number {
  const states = new Map<string, number>();
  for (const power of groupsOf(clock, "internal_power")) {
    const when = textOf(power, "when") ?? "";
    // A table called `power` holds for both edges.
    const energy = power.groups.reduce(
      (sum, table) => sum + (table.kind === "power" ? 2 : 1) * lookUp(table, library, 0),
      0,
    );
    states.set(when, (states.get(when) ?? 0) + energy);
  }
  const most = Math.max(0, ...states.values());
  return Math.min(most, ...[...states.values()].filter((energy) => energy >= IDLE_SHARE * most));
}

/** Liberty gives only the address's width. A depth that is no power of two shows in the name, as in `sram_96x32`. */
function wordsOf(name: string, width: number, addressBits: number): number {
  const sizes = (/(\d+)x(\d+)/i.exec(name) ?? []).slice(1).map(Number);
  const named = sizes.includes(width) ? sizes[1 - sizes.indexOf(width)] : 0;
  return Math.ceil(Math.log2(named)) === addressBits ? named : 2 ** addressBits;
}

function macroOf(cell: Group, { file, library, unitNs, unitPf, unitVolts }: LibertyFile, loadPf: number): Macro {
  const [name] = cell.names;
  const need = (figure: number, what: string): number => {
    if (figure > 0 && Number.isFinite(figure)) return figure;
    throw new InputError(`${file} gives no ${what} for ${printable(name)}; use the macro's own Liberty file.`);
  };
  const [memory] = groupsOf(cell, "memory");
  const [width, addressBits] = ["word_width", "address_width"].map((key) => need(Number(textOf(memory, key)), key));
  const arcs = within(cell, "timing").filter((arc) => /^(rising|falling)_edge$/.test(textOf(arc, "timing_type") ?? ""));
  const delays = arcs.flatMap((arc) =>
    groupsOf(arc, "cell_rise", "cell_fall").map((table) => lookUp(table, library, loadPf / unitPf)),
  );
  const clock = within(cell, "pin").find(({ names }) => names[0] === textOf(arcs[0], "related_pin"));
  return {
    name,
    width,
    words: wordsOf(name, width, addressBits),
    delayNs: need(Math.max(...delays) * unitNs, "delay from its clock to its data"),
    areaUm2: need(Number(textOf(cell, "area")), "area"),
    energyPj: readEnergy(clock, library) * unitPf * unitVolts ** 2,
  };
}

/** The memory macros in these Liberty files, each with `loadPf` on its outputs. */
export async function readMemories(files: readonly string[], loadPf: number): Promise<Memories> {
  const macros = new Map<string, Macro>();
  const paths: string[] = [];
  for (const path of files) {
    const parts = await readLibertyFile(path);
    const isMemory = (cell: Group): boolean => groupsOf(cell, "memory").length > 0;
    const found = parts.flatMap((part) =>
      groupsOf(part.library, "cell")
        .filter(isMemory)
        .map((cell) => macroOf(cell, part, loadPf)),
    );
    if (found.length === 0)
      throw new InputError(`${parts[0].file} has no cell with a memory group; give --memory a macro's Liberty file.`);
    for (const macro of found) {
      if (JSON.stringify(macros.get(macro.name) ?? macro) !== JSON.stringify(macro))
        throw new InputError(
          `${parts[0].file} has ${printable(macro.name)} again, with other figures; give one corner.`,
        );
      macros.set(macro.name, macro);
    }
    paths.push(...parts[0].paths);
  }
  const sorted = [...macros.values()].sort((a, b) => a.areaUm2 - b.areaUm2);
  const powerless = sorted.filter(({ energyPj }) => energyPj === 0);
  const notes = powerless.map(({ name }) => `${printable(name)} has no internal power, so its reads take no energy.`);
  return { macros: sorted, paths, notes };
}
