import {
  ACTIVITY,
  type Cost,
  type Macro,
  readTechnology,
  type TableName,
  TECHNOLOGY_FORMAT,
  type Technology,
} from "@systole/model/technology";
import type { Library, Metal } from "../kit/index.ts";
import { rtlFile } from "../sources/index.ts";
import { Tools } from "../tools/tools.ts";
import { type Circuit, REGISTERS, synthesise } from "./synthesise.ts";
import { measureWire } from "./wire.ts";

export interface CharacteriseOptions {
  readonly name?: string | undefined;
  readonly metal: Metal;
  readonly macros?: readonly Macro[];
  readonly density?: number | undefined;
  /** Called with a sentence about a figure that cannot be trusted. */
  readonly onNote?: (note: string) => void;
  readonly signal?: AbortSignal | undefined;
  /** Called before each circuit. */
  readonly onProgress?: (progress: { done: number; total: number; cached: number; circuit: string }) => void;
}

type Sizes = Readonly<Record<string, number>>;

interface Recipe {
  readonly top: string;
  readonly sizes: readonly Sizes[];
  readonly parameters: (sizes: Sizes) => Circuit["parameters"];
  /** The figures are for one of this many bits. */
  readonly bits?: number;
}

const MEMORY_SOURCE = "The macros' Liberty files: the delay from clock to data, and the clock pin's energy in a read";
const WORD = 32;
const widths = (...values: number[]): Sizes[] => values.map((width) => ({ width }));
const grid = (first: readonly Sizes[], axis: string, values: readonly number[]): Sizes[] =>
  first.flatMap((sizes) => values.map((value) => ({ ...sizes, [axis]: value })));
const CHANNEL_WIDTHS = widths(4, 8, 12, 16, 24, 32, 48, 64);

export const RECIPES: Readonly<Record<TableName, Recipe>> = {
  multiplier: { top: "sor_multiply", sizes: CHANNEL_WIDTHS, parameters: ({ width }) => ({ X_BITS: width }) },
  fold: {
    top: "sor_fold",
    sizes: grid(widths(4, 8, 16, 32, 64), "by", [2, 4, 8, 16]),
    parameters: ({ width, by }) => ({ HIGH_BITS: width, MU_BITS: by, LOW_BITS: width, BITS: width + by }),
  },
  adderTree: {
    top: "sor_sum",
    sizes: grid(widths(4, 8, 16, 32, 64, 128), "terms", [2, 4, 8, 16, 32]),
    parameters: ({ width, terms }) => ({ W: width, TERMS: terms }),
  },
  modularAdder: { top: "sor_add", sizes: CHANNEL_WIDTHS, parameters: ({ width }) => ({ W: width }) },
  subtractor: { top: "sor_subtract", sizes: CHANNEL_WIDTHS, parameters: ({ width }) => ({ W: width }) },
  romRead: {
    top: "sor_lookup",
    sizes: grid([{}], "words", [2, 4, 16, 64, 256]),
    parameters: ({ words }) => ({ W: WORD, WORDS: words }),
    bits: WORD,
  },
};

const rounded = (figure: number): number => Number(figure.toPrecision(4));

function tidy<T extends Cost>(cost: T): T {
  return { ...cost, delayNs: rounded(cost.delayNs), areaUm2: rounded(cost.areaUm2), energyPj: rounded(cost.energyPj) };
}

/** Synthesises and times each primitive of the RTL at a range of sizes. */
export async function characterise(library: Library, options: CharacteriseOptions): Promise<Technology> {
  const tools = await Tools.find(options.signal);
  const total = Object.values(RECIPES).reduce((sum, { sizes }) => sum + sizes.length, 3);
  let [done, cached] = [0, 0];
  let lacksInternal = false;
  const starting = (circuit: string): void => options.onProgress?.({ done: done++, total, cached, circuit });
  const measure = async (circuit: Omit<Circuit, "files">, bits = 1): Promise<Cost> => {
    const { top, parameters } = circuit;
    starting([top, ...Object.entries(parameters).map((entry) => entry.join("="))].join(" "));
    const files = { [`rtl/${top}.v`]: rtlFile(`primitives/${top}.v`) };
    const before = tools.cached;
    const { areaUm2, delaysNs, energyPj, internalPj } = await synthesise(tools, library, { ...circuit, files });
    if (tools.cached > before) cached++;
    if (!(internalPj > 0) && !lacksInternal) {
      lacksInternal = true;
      options.onNote?.(
        `OpenSTA finds no internal power in ${top}, so energies count only the charging of pins, and are too low.`,
      );
    }
    return tidy({ delayNs: delaysNs.reduce((a, b) => a + b, 0), areaUm2: areaUm2 / bits, energyPj: energyPj / bits });
  };

  // The quick ones go first, so that a library that lacks a flip-flop fails at once.
  const paths = [["fed*", REGISTERS] as const, [REGISTERS, "*"] as const];
  const register = await measure({ top: "sor_register", parameters: { W: WORD }, clock: "clk", paths }, WORD);
  const rom = await measure(
    { top: "sor_rom", parameters: { W: WORD }, clock: "load_clk", paths: [], activity: 0 },
    WORD,
  );
  starting("wire");
  const { wireMm, wireTap } = await measureWire(tools, library, options.metal);
  const tables: Record<string, object> = {};
  for (const [name, { top, sizes, parameters, bits }] of Object.entries(RECIPES)) {
    const points = [];
    for (const size of sizes)
      points.push({ ...size, ...(await measure({ top, parameters: parameters(size), paths: [["*", "*"]] }, bits)) });
    tables[name] = { source: bits ? `${top}, for one bit of ${bits}` : top, points };
  }
  const { macros = [], density } = options;
  const document = {
    format: TECHNOLOGY_FORMAT,
    name: options.name ?? library.name,
    source: `systole characterise on ${library.name}, with ${tools.versions}. Cells only: no placement or clock tree. Energy is OpenSTA's at ${ACTIVITY} transitions a net${lacksInternal ? ", and lacks the cells' internal power" : ""}`,
    ...tables,
    romBit: { source: "sor_rom: a flip-flop, whose clock stops once the modulus is loaded", ...rom, energyPj: 0 },
    registerBit: {
      source: `sor_register, for one bit of ${WORD}. The delay is set-up plus clock to output`,
      ...register,
    },
    wireMm: tidy(wireMm),
    wireTap: tidy(wireTap),
    clockPj: rom.energyPj,
    ...(macros.length > 0 && { memory: { source: MEMORY_SOURCE, macros: macros.map(tidy) } }),
    ...(density !== undefined && { density }),
  };
  return readTechnology(document, () => `The figures from ${library.name}`);
}
