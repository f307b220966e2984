import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** As a shell would: a name with a slash is a path, and any other is looked for on PATH. */
export function findExecutable(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const found = (name.includes("/") ? [name] : folders.map((folder) => join(folder, name))).find(isExecutable);
  return found && resolve(found);
}
