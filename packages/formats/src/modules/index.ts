import { existsSync } from "node:fs";
import { type Mapping, MODULE_NAME, type Option, type OptionTable } from "@systole/options";
import { openModule } from "./module.ts";

export { openModule } from "./module.ts";

/** A sweep's list may be text with commas, unless that text is one file's name. */
function entriesOf(value: unknown): unknown[] {
  if (typeof value !== "string") return [value].flat();
  return existsSync(value) ? [value] : value.split(",").map((entry) => entry.trim());
}

function isModulePath(entry: unknown, { choices }: Option): entry is string {
  return typeof entry === "string" && (choices ? MODULE_NAME.test(entry) : entry !== "" && entry !== "default");
}

/**
 * `values` with what each module gives in place of its path, and those paths. This runs users' code,
 * so `values` must come from the command line or an API call, never from a config, a record or a page.
 */
export function loadModules(table: OptionTable, values: Mapping): { values: Mapping; paths: string[] } {
  const [loaded, paths] = [{ ...values }, [] as string[]];
  for (const [name, option] of Object.entries(table)) {
    const entries = option.module ? entriesOf(values[name]) : [];
    if (!entries.some((entry) => isModulePath(entry, option))) continue;
    const list = entries.map((entry) => {
      if (!isModulePath(entry, option)) return entry;
      paths.push(entry);
      return option.module?.(openModule(entry));
    });
    loaded[name] = list.length > 1 || Array.isArray(values[name]) ? list : list[0];
  }
  return { values: loaded, paths };
}
