import type { BlockRtl } from "@systole/cluster";
import { readDocumentSync } from "@systole/formats/documents";
import { loadModules } from "@systole/formats/modules";
import { documentPaths, withDocument } from "@systole/formats/option-files";
import { flagOf, isMapping, type Mapping, type OptionTable, respell } from "@systole/options";
import { InputError } from "@systole/rns";
import { OPTIONS } from "@systole/runner";
import { GOAL_OPTIONS } from "@systole/study/explore-options";

/** A script's options, once their names are known to be in `table` or among `more`. */
export function knownOptions(options: unknown, table: OptionTable, more: readonly string[] = []): Mapping {
  if (!isMapping(options)) throw new InputError("The options are not an object; pass one such as { bits: 1024 }.");
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(table, name) && !more.includes(name));
  if (unknown) throw new InputError(`There is no option ${unknown}; the options are the CLI's flags in camelCase.`);
  return options;
}

/** As `knownOptions`, for a function that takes `signal` and `onProgress` too. */
export function controlledOptions(
  options: unknown,
  table: OptionTable = OPTIONS,
  more: readonly string[] = [],
): Mapping {
  const { signal, onProgress, ...values } = knownOptions(options, table, ["signal", "onProgress", ...more]);
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw new InputError("The option signal is not an AbortSignal; pass that of an AbortController.");
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw new InputError("The option onProgress is not a function; pass one, or leave it out.");
  signal?.throwIfAborted();
  // Here too, so that all the points of a sweep share one reading of a module.
  return loadModules(OPTIONS, values).values;
}

/** Opens the Verilog that a script's `blockRtl` names. */
export async function blockRtlOf(value: unknown, signal?: AbortSignal): Promise<BlockRtl | undefined> {
  if (value === undefined) return undefined;
  const files = [value].flat();
  if (files.length === 0 || !files.every((file) => typeof file === "string"))
    throw new InputError("The option blockRtl is not a path or a list of paths; name your Verilog files.");
  return (await import("@systole/hardware/block")).openBlockRtl({ files, signal });
}

export const nameOf = (name: string): string => `The option ${flagOf(name)}`;

/** The values, with what a file holds in place of its path. */
export function loadFiles(values: Mapping): Mapping {
  return documentPaths(OPTIONS, values).reduce(
    (loaded, named) => withDocument(OPTIONS, loaded, named, readDocumentSync(named[1])),
    loadModules(OPTIONS, values).values,
  );
}

/** Throws the error again, with its flags written as a script writes options. */
export function rethrow(error: unknown): never {
  if (error instanceof InputError) {
    const message = respell(error.message, { ...OPTIONS, ...GOAL_OPTIONS }, (name, value, { value: placeholder }) => {
      if (value === undefined) return name;
      return `{ ${name}: ${placeholder === "" || /^([\d.]+|[A-Z]+)$/.test(value) ? value : `"${value}"`} }`;
    });
    error.stack = error.stack?.replace(error.message, () => message);
    error.message = message;
  }
  throw error;
}

export function inScriptWords<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    return rethrow(error);
  }
}
