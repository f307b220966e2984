import type { Locate } from "@systole/options";
import { InputError } from "@systole/rns";
import type { Cost } from "./cost.ts";
import { type Macro, TABLES, type TableName, TECHNOLOGY_FORMAT, type Technology, UNITS } from "./technology.ts";

type Path = Parameters<Locate>[0];
type Mapping = Readonly<Record<string, unknown>>;

const FIGURES = { delayNs: 1e4, areaUm2: 1e9, energyPj: 1e9 } as const;
const NUMBERS = { clockPj: [0, 1000], density: [0.1, 1] } as const;
const OPTIONAL: readonly string[] = ["fold", "subtractor", "memory", ...Object.keys(NUMBERS)];
const MOST_POINTS = 256;
const MOST_SIZE = 65_536;
const MOST_WORDS = 2 ** 24;
const MOST_TEXT = 600;

function shown(value: unknown): string {
  if (typeof value === "object") return value === null ? "empty" : Array.isArray(value) ? "a list" : "a mapping";
  return JSON.stringify(String(value).slice(0, 40));
}

class TechnologyReader {
  private readonly locate: Locate;

  constructor(locate: Locate) {
    this.locate = locate;
  }

  refuse(path: Path, cause: string): never {
    const field = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
    throw new InputError(`${this.locate(path)}: ${field.slice(1) || "the technology"} ${cause}.`);
  }

  mapping(value: unknown, path: Path, known: readonly string[]): Mapping {
    const listed = `use a mapping with ${known.join(", ")}`;
    if (typeof value !== "object" || value === null || Array.isArray(value))
      this.refuse(path, `cannot be ${shown(value)}; ${listed}`);
    const unknown = Object.keys(value).find((key) => !known.includes(key));
    if (unknown !== undefined)
      throw new InputError(`${this.locate([...path, unknown])}: there is no field ${shown(unknown)}; ${listed}.`);
    const missing = known.find((key) => !Object.hasOwn(value, key) && !OPTIONAL.includes(key) && key !== "source");
    if (missing) this.refuse(path, `has no ${missing}; add it`);
    return value as Mapping;
  }

  text(value: unknown, path: Path): string {
    const given = typeof value === "number" ? String(value) : value;
    if (typeof given !== "string" || given.trim() === "" || given.length > MOST_TEXT)
      this.refuse(path, `cannot be ${shown(value)}; give some text, of at most ${MOST_TEXT} characters`);
    return given.trim().replace(/\s+/g, " ").replace(/\p{C}/gu, "?");
  }

  source(given: Mapping, path: Path): string {
    return this.text(given.source ?? "not stated", [...path, "source"]);
  }

  /** Logic that took no time or area would win every search. */
  cost(given: Mapping, path: Path, logic: boolean): Cost {
    const figure = (key: keyof Cost): number => {
      const value = given[key];
      const least = logic && key !== "energyPj" ? 0.001 : 0;
      if (typeof value === "number" && value >= least && value <= FIGURES[key]) return value;
      const remedy = `use a number from ${least} to ${FIGURES[key]}, without a unit`;
      return this.refuse([...path, key], `cannot be ${shown(value)}; ${remedy}`);
    };
    return { delayNs: figure("delayNs"), areaUm2: figure("areaUm2"), energyPj: figure("energyPj") };
  }

  unit(value: unknown, name: string): object {
    const given = this.mapping(value, [name], ["source", ...Object.keys(FIGURES)]);
    return { source: this.source(given, [name]), ...this.cost(given, [name], false) };
  }

  size(value: unknown, path: Path, most = MOST_SIZE): number {
    if (typeof value === "number" && Number.isInteger(value) && value >= 1 && value <= most) return value;
    return this.refuse(path, `cannot be ${shown(value)}; use a whole number from 1 to ${most}`);
  }

  list(value: unknown, path: Path): readonly unknown[] {
    if (Array.isArray(value) && value.length > 0 && value.length <= MOST_POINTS) return value;
    return this.refuse(path, `must be a list of 1 to ${MOST_POINTS} ${path.at(-1)}`);
  }

  memory(value: unknown): object {
    const given = this.mapping(value, ["memory"], ["source", "macros"]);
    const macros = this.list(given.macros, ["memory", "macros"]).map((entry, i): Macro => {
      const path = ["memory", "macros", i];
      const macro = this.mapping(entry, path, ["name", "width", "words", ...Object.keys(FIGURES)]);
      return {
        name: this.text(macro.name, [...path, "name"]),
        width: this.size(macro.width, [...path, "width"]),
        words: this.size(macro.words, [...path, "words"], MOST_WORDS),
        ...this.cost(macro, path, true),
      };
    });
    return { source: this.source(given, ["memory"]), macros };
  }

  number(value: unknown, name: keyof typeof NUMBERS): number {
    const [least, most] = NUMBERS[name];
    if (typeof value === "number" && value >= least && value <= most) return value;
    return this.refuse([name], `cannot be ${shown(value)}; use a number from ${least} to ${most}`);
  }

  table(value: unknown, name: TableName): object {
    const given = this.mapping(value, [name], ["source", "points"]);
    const axes = Object.keys(TABLES[name]);
    const seen = new Set<string>();
    const label = (sizes: readonly unknown[]): string => axes.map((axis, i) => `${axis} ${sizes[i]}`).join(" and ");
    const points = this.list(given.points, [name, "points"]).map((entry, i): Mapping => {
      const path = [name, "points", i];
      const point = this.mapping(entry, path, [...axes, ...Object.keys(FIGURES)]);
      const sizes = axes.map((axis) => this.size(point[axis], [...path, axis]));
      if (seen.has(label(sizes))) this.refuse(path, `repeats ${label(sizes)}; keep one`);
      seen.add(label(sizes));
      return { ...Object.fromEntries(axes.map((axis, j) => [axis, sizes[j]])), ...this.cost(point, path, true) };
    });
    for (const first of points) {
      for (const second of points) {
        const wanted = label(axes.map((axis, i) => (i === 0 ? first : second)[axis]));
        if (!seen.has(wanted))
          this.refuse([name, "points"], `has no point with ${wanted}; give every combination of the sizes`);
      }
    }
    return { source: this.source(given, [name]), points };
  }
}

/** Checks a technology as users store it. */
export function readTechnology(document: unknown, locate: Locate): Technology {
  const reader = new TechnologyReader(locate);
  const format = (document as Mapping | null)?.format;
  if (typeof format === "number" && format > TECHNOLOGY_FORMAT)
    reader.refuse(["format"], `is ${format}, but this Systole reads format ${TECHNOLOGY_FORMAT}; upgrade Systole`);
  const tables = Object.keys(TABLES) as TableName[];
  const numbers = Object.keys(NUMBERS) as (keyof typeof NUMBERS)[];
  const given = reader.mapping(document, [], ["format", "name", "source", ...tables, ...UNITS, "memory", ...numbers]);
  if (format !== TECHNOLOGY_FORMAT) reader.refuse(["format"], `cannot be ${shown(format)}; use ${TECHNOLOGY_FORMAT}`);
  return {
    format,
    name: reader.text(given.name, ["name"]),
    source: reader.source(given, []),
    ...Object.fromEntries([
      ...tables.flatMap((name) => (Object.hasOwn(given, name) ? [[name, reader.table(given[name], name)]] : [])),
      ...UNITS.map((name) => [name, reader.unit(given[name], name)]),
      ...(Object.hasOwn(given, "memory") ? [["memory", reader.memory(given.memory)]] : []),
      ...numbers.flatMap((name) => (Object.hasOwn(given, name) ? [[name, reader.number(given[name], name)]] : [])),
    ]),
  };
}
