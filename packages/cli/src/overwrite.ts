import { type BigIntStats, fstatSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { Flags } from "./config.ts";

const INPUT_FLAGS = ["config", "timing", "key", "in", "natsCreds", "natsNkey", "natsCa", "natsCert", "natsKey"];
const OUTPUT_FLAGS = ["out", "csv", "wires", "trace", "vcd", "html", "journal"];

/** Undefined for a pipe or a device, which holds nothing to lose. Windows' file ids do not fit a double. */
function identityOf(found: BigIntStats): string | undefined {
  return found.isFile() ? `${found.dev}:${found.ino}` : undefined;
}

/** Undefined also where the system cannot tell: on Windows, fstat fails for some kinds of handle. */
function identityOfStream(fd: number): string | undefined {
  try {
    return identityOf(fstatSync(fd, { bigint: true }));
  } catch {
    return undefined;
  }
}

/** The same for every name and link of a file, also of one that is yet to be made. */
async function identify(path: string): Promise<string | undefined> {
  if (path === "-") return identityOfStream(0);
  const found = await stat(path, { bigint: true }).catch(() => undefined);
  if (found) return identityOf(found);
  return join(await realpath(dirname(path)).catch(() => resolve(dirname(path))), basename(path));
}

/**
 * A slip of the shell's completion must not cost a key, a config or a file of cases, and no two
 * outputs may share a file. `inputs` are read besides the flags' files; `more` are further output flags.
 */
export async function refuseOverwrite(
  flags: Flags,
  inputs: readonly string[],
  more: readonly string[] = [],
): Promise<void> {
  const named = INPUT_FLAGS.flatMap((name) => flags.values[name]).filter((path) => typeof path === "string");
  const read = new Map<string | undefined, string>();
  for (const path of [...inputs, ...named]) read.set(await identify(path), path);
  read.delete(undefined);
  const appended = read.get(identityOfStream(1));
  if (appended)
    throw new InputError(`Stdout goes to ${printable(appended)}, which is an input; redirect it elsewhere.`);

  const written = new Map<string, string>();
  for (const name of new Set([...more, ...OUTPUT_FLAGS])) {
    const path = flags.values[name];
    if (typeof path !== "string" || path === "-") continue;
    const [file, flag] = [await identify(path), flags.nameOf(name)];
    if (file === undefined) continue;
    if (read.has(file))
      throw new InputError(`${flag} would overwrite ${printable(path)}, which is an input; choose another path.`);
    if (written.has(file))
      throw new InputError(`${flag} names the same file as ${written.get(file)}; choose another path.`);
    written.set(file, flag);
  }
}
