import { existsSync } from "node:fs";
import type { OptionTable } from "@systole/options";
import { printable } from "@systole/options/text";
import { PLACES } from "../documents/places.ts";

type Values = Readonly<Record<string, unknown>>;

/** The options whose values name a YAML or JSON file, each with its path. */
export function documentPaths(table: OptionTable, values: Values): [name: string, path: string][] {
  return Object.entries(table).flatMap(([name, { document, choices }]): [string, string][] => {
    const value = values[name];
    if (!document || typeof value !== "string" || choices?.includes(value)) return [];
    // A bare word that is no file is a mistyped choice, which `read` answers with the list of them.
    return choices && /^\w+$/.test(value) && !existsSync(value) ? [] : [[name, value]];
  });
}

/** `values` with a file's document in place of its path. It is checked here, so that an error names the file. */
export function withDocument(
  table: OptionTable,
  values: Values,
  [name, path]: readonly [string, string],
  document: unknown,
): Values {
  const locate = PLACES.get(Object(document));
  if (locate) table[name].checkFile?.(document, locate);
  table[name].read(document, printable(path));
  return { ...values, [name]: document };
}
