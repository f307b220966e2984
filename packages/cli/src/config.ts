import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { SMALL_FILE_BYTES } from "@systole/formats/files";
import { loadModules } from "@systole/formats/modules";
import { documentPaths, withDocument } from "@systole/formats/option-files";
import type { OptionTable } from "@systole/options";
import { flagOf, isMapping, type Mapping } from "@systole/options";
import { printable, quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { OPTIONS, readSettings, SETTINGS, type Settings } from "@systole/runner";
import type { GridSource } from "@systole/study/sweep";
import { opOf, readStress, STRESS_OPTIONS, type Stress } from "@systole/workloads";
import type { Command, Option } from "commander";

/** A command's flags by camelCase name, with its --config underneath them. Values are not checked yet. */
export interface Flags {
  readonly values: Readonly<Record<string, unknown>>;
  /** The points of a sweep whose records are the config. `values` go over each of them. */
  readonly listed?: readonly Mapping[] | undefined;
  /** The users' modules that the command line names. `values` hold what they gave. */
  readonly modules?: readonly string[] | undefined;
  /** What an error calls a value: its flag, or its place in the config. */
  nameOf(name: string): string;
}

const CONFIG_FORMAT = 1;

/** Loaded on demand: the YAML parser would otherwise slow every start. */
export async function readDocument(path: string): Promise<unknown> {
  return (await import("@systole/formats/documents")).readDocument(path);
}

/** A record of a large machine, or of many results, is past the limit for a document. */
async function readConfigDocument(path: string): Promise<unknown> {
  const sizeBytes = (await stat(path).catch(() => undefined))?.size ?? 0;
  if (sizeBytes <= SMALL_FILE_BYTES) return readDocument(path);
  const records = await (await import("@systole/formats/records")).readRecords(path);
  return records.length === 1 ? records[0] : records;
}

function allOptions(command: Command): Option[] {
  return [...command.options, ...command.commands.flatMap(allOptions)];
}

/** block-channels, blockChannels, BLOCK_CHANNELS and --block-channels are one name. */
function findOption(options: readonly Option[], key: string): Option | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");
  return options.find((option) => plain(option.attributeName()) === plain(key));
}

function takesPath({ flags }: Option): boolean {
  return /[<[](file|dir)[>\]]/.test(flags);
}

/** No shell has expanded the ~ of a config, or that of --csv=~/s.csv. */
function atHome(item: unknown): unknown {
  return typeof item === "string" ? item.replace(/^~(?=$|[/\\])/, () => homedir()) : item;
}

function mapItems(value: unknown, change: (item: unknown) => unknown): unknown {
  return Array.isArray(value) ? value.map(change) : change(value);
}

/** One mapping, or one for each record of a sweep. */
async function readConfigs(path: string, command: Command): Promise<Mapping[]> {
  const document = await readConfigDocument(path);
  const areRecords =
    Array.isArray(document) && document.length > 0 && document.every((item) => isMapping(item?.settings));
  if (areRecords && document.length > 1 && command.name() !== "sweep") {
    throw new InputError(
      `${printable(path)} holds the ${document.length} records of a sweep; give it to sweep --config.`,
    );
  }
  return (areRecords ? document : [document]).map((one) => configValues(one, path, command));
}

function configValues(document: unknown, path: string, command: Command): Mapping {
  const file = printable(path);
  if (!isMapping(document)) throw new InputError(`${file} is not a mapping; write one "name: value" for each flag.`);
  const { format = CONFIG_FORMAT, ...rest } = document;
  if (Number(format) !== CONFIG_FORMAT) {
    throw new InputError(
      `${file} has format ${quote(String(format))}, but this Systole reads format ${CONFIG_FORMAT}; upgrade Systole.`,
    );
  }
  const { settings, workload } = document;
  const isRecord = isMapping(settings) && isMapping(workload);
  let root = command;
  while (root.parent) root = root.parent;
  const values: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(isRecord ? { ...settings, ...workload } : rest)) {
    const option = findOption(command.options, key);
    // One config can serve several commands, so another command's flag is no mistake.
    if (!option && !isRecord && !findOption(allOptions(root), key)) {
      throw new InputError(
        `${file} sets ${quote(key)}, which is no flag; see systole ${command.name()} --help for the names.`,
      );
    }
    if (!option || value === null) continue;
    const name = option.attributeName();
    if (name === "blockRtl")
      throw new InputError(`${file} names Verilog, which is code; give --block-rtl on the command line instead.`);
    if (name in values) throw new InputError(`${file} sets ${option.long} twice; keep one.`);
    const named = [...(OPTIONS[name]?.choices ?? []), "-", "default"];
    const located = (item: unknown): unknown =>
      typeof item === "string" && !named.includes(item) ? resolve(dirname(path), item) : item;
    values[name] = takesPath(option) ? mapItems(mapItems(value, atHome), located) : value;
  }
  return values;
}

export async function readFlags(command: Command): Promise<Flags> {
  const given = { ...command.opts() };
  for (const name of command.options.filter(takesPath).map((option) => option.attributeName())) {
    if (name in given) given[name] = mapItems(given[name], atHome);
  }
  const configs = typeof given.config === "string" ? await readConfigs(given.config, command) : [{}];
  const [config, listed] = configs.length === 1 ? [configs[0], undefined] : [{}, configs];
  const onCommandLine = (name: string): boolean => command.getOptionValueSource(name) === "cli";
  // Before the config is laid underneath, since only the command line may load code.
  const { values: loaded, paths: modules } = loadModules(OPTIONS, given);
  const values = { ...loaded, ...Object.fromEntries(Object.entries(config).filter(([name]) => !onCommandLine(name))) };
  const nameOf = (name: string): string =>
    configs.some((one) => name in one) && !onCommandLine(name)
      ? `${flagOf(name).slice(2)} in ${printable(given.config)}`
      : flagOf(name);
  // What Commander fills in for a --no- flag must not go over a record's own value.
  for (const name of listed ? Object.keys(values) : []) if (!onCommandLine(name)) delete values[name];
  // Commands that list or compare operations read `op` before the rest of the work.
  const op = findOption(command.options, "op") && opOf(values);
  if (op !== undefined) values.op = op;
  return { values, listed, modules, nameOf };
}

/** One flag's value, checked by `read`; undefined if it was not given. */
export function readFlag<T>(
  { values, nameOf }: Flags,
  name: string,
  read: (value: unknown, name: string) => T,
): T | undefined {
  return values[name] === undefined ? undefined : read(values[name], nameOf(name));
}

/** The values, with what a file holds in place of its path wherever an option of `table` takes a document. */
export async function loadFiles(values: Flags["values"], table: OptionTable = OPTIONS): Promise<Flags["values"]> {
  let loaded = values;
  for (const named of documentPaths(table, values))
    loaded = withDocument(table, loaded, named, await readDocument(named[1]));
  return loaded;
}

export async function settingsOf({ values, nameOf }: Flags): Promise<Settings> {
  return readSettings(await loadFiles(values, SETTINGS), nameOf);
}

/** The seeded work that the flags describe. */
export async function stressOf({ values, nameOf }: Flags, settings: Settings): Promise<Stress> {
  return readStress(await loadFiles(values, STRESS_OPTIONS), settings, nameOf);
}

/** For a command whose flags take lists. */
export function gridSource(flags: Flags): GridSource {
  const isPath = (name: string, text: string): boolean => flags.nameOf(name) !== flagOf(name) || existsSync(text);
  return { ...flags, isPath, loadFiles };
}
