import { fstatSync, type Stats } from "node:fs";
import { stat } from "node:fs/promises";
import { InputError } from "@systole/rns";
import type { Flags } from "./config.ts";
import { printable } from "./input/quote.ts";

const OUTPUT_FLAGS = ["csv", "out", "wires", "trace", "vcd", "html"];

async function regularFile(path: string): Promise<Stats | undefined> {
  const found = path === "-" ? fstatSync(0) : await stat(path).catch(() => undefined);
  return found?.isFile() ? found : undefined;
}

/** A slip of the shell's completion must not cost a key or a file of cases, under whatever name or link. */
export async function refuseOverwrite(
  flags: Flags,
  inputs: readonly string[],
  more: readonly string[] = [],
): Promise<void> {
  const read = await Promise.all(inputs.map(regularFile));
  for (const name of [...OUTPUT_FLAGS, ...more]) {
    const path = flags.values[name];
    if (typeof path !== "string" || path === "-") continue;
    const written = await regularFile(path);
    if (written && read.some((input) => input?.dev === written.dev && input.ino === written.ino)) {
      throw new InputError(
        `${flags.nameOf(name)} would overwrite ${printable(path)}, which is an input; choose another path.`,
      );
    }
  }
}
