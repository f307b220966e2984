import { invariant } from "@systole/rns";
import type { UserModule } from "./user-module.ts";
import { choice, flag, type Locate, type Reader, withoutCycles } from "./values.ts";

/** A record keeps the first group under `workload`, and the others under `settings`. */
export const OPTION_GROUPS = ["Workload", "Machine", "Chip", "Cluster", "Broker", "Recovery", "Faults"] as const;
export type OptionGroup = (typeof OPTION_GROUPS)[number];

export type Cell = string | number | boolean | null | undefined;

/**
 * Something that users set. Its flag, config key, sweep axis, CSV column, form field and API type
 * all derive from this. Values are kept as users write them, so that a record shows their units.
 */
export interface Option<Value = unknown, Input = Value> {
  readonly group: OptionGroup;
  /** The placeholder in --help; empty for a switch. A config's path is relative to it if this is "file". */
  readonly value: string;
  readonly help: string;
  readonly read: Reader<Value>;
  readonly initial?: Value;
  readonly choices?: readonly string[];
  /** Text that is not among `choices` names a YAML or JSON file, and `read` gets what it holds. */
  readonly document?: boolean;
  /** Checks such a file before `read` does, to name the line of a fault. */
  checkFile?(document: unknown, locate: Locate): void;
  /** Set if a path may name a user's module. A front end opens it, and `read` gets what this makes of it. */
  module?(module: UserModule): unknown;
  /** Makes it a field of the dashboard's form. A page can set nothing else, so never give one to a path or an address. */
  readonly field?: {
    readonly label: string;
    /** What happens when it is left empty, if `initial` does not say. */
    readonly usual?: string;
    /** The legend above it. Without one, it is among the further settings. */
    readonly section?: "Work" | "Chip" | "Cluster";
    readonly suggestions?: readonly string[];
    readonly maxLength?: number;
  };
  /** By default the heading is its name in snake_case, and the cell its value. */
  readonly column?: {
    readonly heading?: string;
    /** In the heading's unit. `machine` is a record's, and is missing if the point failed before it had one. */
    cell?(value: Value, machine: object | undefined): Cell;
  };
  /** How a chart shows its column along x. */
  readonly axis?: { readonly title: string; readonly label: string; readonly log?: boolean };
  /** Never set: it carries the type that the library accepts, where that is wider than `Value`. */
  readonly accepts?: Input;
}

export type OptionTable = Readonly<Record<string, Option>>;

/** What a table's options are once they are read. */
export type ValuesOf<Table> = {
  readonly [Name in keyof Table]: Table[Name] extends { readonly read: Reader<infer Value> } ? Value : never;
};

/** What a script may pass for them. */
export type InputsOf<Table> = {
  readonly [Name in keyof Table]?: Table[Name] extends { readonly accepts?: infer Input } ? Input | undefined : never;
};

/** One type with the members of all in a union. */
export type Merged<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

type Spec<Value> = Omit<Option<Value | undefined>, "read" | "initial" | "accepts">;

export function optional<Value, Input = Value>(
  read: Reader<Value>,
  spec: Spec<NoInfer<Value>>,
): Option<Value | undefined, Input> {
  return { ...spec, read };
}

export function withDefault<Value, Input = Value>(
  read: Reader<Value>,
  initial: NoInfer<Value>,
  spec: Omit<Option<NoInfer<Value>>, "read" | "initial" | "accepts">,
): Option<Value, Input> {
  return { ...spec, read, initial };
}

/** The first choice is the default. */
export function oneOf<const Name extends string>(
  choices: readonly Name[],
  spec: Omit<Spec<NoInfer<Name>>, "value">,
): Option<Name> {
  return withDefault(choice(choices), choices[0], { ...spec, value: "name", choices });
}

/** One that starts as true has the flag --no-NAME. */
export function toggle(initial: boolean, spec: Omit<Spec<boolean>, "value">): Option<boolean> {
  return withDefault(flag, initial, { ...spec, value: "" });
}

/** Checks raw values by camelCase name, and fills in the defaults. Other names are left alone. */
export function readOptions<Table extends OptionTable>(
  table: Table,
  raw: Readonly<Record<string, unknown>>,
  nameOf: (name: string) => string,
): ValuesOf<Table> {
  const entries = Object.entries(table).map(([name, { read, initial, group, value: kind }]) => {
    const isChipTime = group === "Chip" && kind === "time";
    const value = isChipTime ? withoutCycles(raw[name], nameOf(name), raw.clock, nameOf("clock")) : raw[name];
    return [name, value === undefined || value === null ? initial : read(value, nameOf(name))];
  });
  return Object.fromEntries(entries) as ValuesOf<Table>;
}

/** Whether a value asks for anything that leaving the option out would not. */
export function isChosen({ initial = false }: Option, value: unknown): boolean {
  return value !== undefined && value !== null && value !== initial;
}

/** The options of several tables, group by group. Tables that share a name must share the option. */
export function mergeOptions(tables: readonly OptionTable[]): OptionTable {
  const merged = new Map<string, Option>();
  for (const [name, option] of tables.flatMap((table) => Object.entries(table))) {
    invariant((merged.get(name) ?? option) === option, `one option is named ${name}`);
    merged.set(name, option);
  }
  const rank = ({ group }: Option): number => OPTION_GROUPS.indexOf(group);
  return Object.fromEntries([...merged].sort(([, a], [, b]) => rank(a) - rank(b)));
}
