import {
  isMapping,
  MODULE_NAME,
  type Option,
  refuse,
  refuseModulePath,
  type UserModule,
  withDefault,
} from "@systole/options";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type ColumnWiring, chain, checkWiring, type Sources, tree } from "./wiring.ts";

export const TOPOLOGIES = ["chain", "tree", "row"] as const;

const TOPOLOGY_FORMAT = 1;
const MAX_ROWS = 2048;
const MAX_NAME_LENGTH = 255;

/** A user's topology as plain data, which is how a record keeps it. */
export interface OwnTopology {
  readonly format: typeof TOPOLOGY_FORMAT;
  /** Its module's file name. Nothing is ever opened by it. */
  readonly name: string;
  /** Of the module's text, which tells two topologies apart before either is planned. */
  readonly digest?: string | undefined;
  /** By the number of rows, for each size that was planned. */
  readonly wirings: Record<string, ColumnWiring>;
}

export type Topology = (typeof TOPOLOGIES)[number] | OwnTopology;

// The rows are known only once a machine is sized, so a module is asked then. It is kept beside
// the data and not in it, so that no copy of the settings, such as a record, leads back to code.
const modules = new WeakMap<object, UserModule>();

function backedBy(module: UserModule): OwnTopology {
  const topology: OwnTopology = {
    format: TOPOLOGY_FORMAT,
    name: printable(module.name).slice(-MAX_NAME_LENGTH),
    digest: module.digest,
    wirings: {},
  };
  modules.set(topology, module);
  return topology;
}

function readOwn(value: Readonly<Record<string, unknown>>, what: string): OwnTopology {
  // Each reading starts empty, so that a point of a sweep records no other point's sizes.
  const module = modules.get(value);
  if (module) return backedBy(module);
  const { format, name, digest, wirings } = value;
  const isNamed =
    typeof name === "string" && name.length <= MAX_NAME_LENGTH && MODULE_NAME.test(name) && printable(name) === name;
  const isSize = (rows: string): boolean => /^[1-9]\d*$/.test(rows) && Number(rows) <= MAX_ROWS;
  if (format !== TOPOLOGY_FORMAT || !isNamed || !isMapping(wirings) || !Object.keys(wirings).every(isSize)) {
    throw new InputError(
      `${what} is not a topology of format ${TOPOLOGY_FORMAT}. Take it unchanged from a record, or name its module on the command line.`,
    );
  }
  const checked = Object.entries(wirings).map(([rows, wiring]) => [rows, checkWiring(wiring, Number(rows), name)]);
  return {
    format,
    name,
    digest: typeof digest === "string" ? digest.slice(0, 16) : undefined,
    wirings: Object.fromEntries(checked),
  };
}

function builtIn(value: unknown, name: string): Topology {
  const word = typeof value === "string" ? value.trim().toLowerCase() : undefined;
  return (
    TOPOLOGIES.find((known) => known === word) ??
    refuse(name, value, `choose from ${TOPOLOGIES.join(", ")}, or name a FILE.mjs`)
  );
}

function readTopology(value: unknown, name: string): Topology {
  if (isMapping(value)) return readOwn(value, name);
  return typeof value === "string" && MODULE_NAME.test(value) ? refuseModulePath(value, name) : builtIn(value, name);
}

export function topologyName(topology: Topology): string {
  return typeof topology === "string" ? topology : topology.name;
}

export const TOPOLOGY_OPTION: Option<Topology, Topology | `${string}.${"js" | "mjs" | "cjs"}`> = withDefault<
  Topology,
  never
>(readTopology, "chain", {
  group: "Chip",
  value: "name",
  help: `${TOPOLOGIES.join(", ")}, or FILE.mjs for your own`,
  choices: TOPOLOGIES,
  module: backedBy,
  field: { label: "Topology", section: "Chip" },
  column: { cell: topologyName },
});

function wiringOf(topology: OwnTopology, rows: number): ColumnWiring {
  const { name, wirings } = topology;
  if (wirings[rows]) return wirings[rows];
  const module = modules.get(topology);
  if (!module) {
    const stored = Object.keys(wirings).join(", ") || "no";
    throw new InputError(
      `The stored topology ${name} is for ${stored} rows, but this machine has ${rows}; name its module with --topology.`,
    );
  }
  if (rows > MAX_ROWS)
    throw new InputError(`A topology of your own takes at most ${MAX_ROWS} rows; raise --block-channels.`);
  wirings[rows] = checkWiring(module.call(Array.from({ length: rows }, (_, row) => [row, rows])), rows, name);
  return wirings[rows];
}

/** How a column of that many rows is summed; undefined for the single row, which has no columns. */
export function sourcesOf(topology: Topology, rows: number): Sources | undefined {
  if (typeof topology === "string") return { chain, tree, row: undefined }[topology];
  const wiring = wiringOf(topology, rows);
  return (row) => wiring[row];
}
