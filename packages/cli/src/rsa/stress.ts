import { resolve } from "node:path";
import { readModulus } from "@systole/formats/rsa";
import { values } from "@systole/options";
import { hex, InputError } from "@systole/rns";
import type { Settings } from "@systole/runner";
import { stressTask, type Task } from "@systole/runner";
import { type Flags, readFlag, stressOf } from "../config.ts";
import { refuseOverwrite } from "../overwrite.ts";

/** The workload of `stress --key`; undefined without that flag. The record names the file, never the exponent. */
export async function keyStressTask(flags: Flags, settings: Settings): Promise<Task | undefined> {
  const path = readFlag(flags, "key", values.text);
  const keyId = readFlag(flags, "keyId", values.text);
  if (path === undefined && keyId !== undefined)
    throw new InputError("--key-id chooses among a file's keys; add --key FILE.");
  if (path === undefined) return undefined;
  if (flags.values.mod !== undefined) throw new InputError("--key and --mod both give the modulus; keep one.");
  await refuseOverwrite(flags, [path]);
  const { modulus, exponent } = await readModulus(path, keyId);
  const stress = await stressOf({ ...flags, values: { ...flags.values, mod: hex(modulus) } }, settings);
  const work = stressTask({ ...stress, exponent: stress.exponentBits === undefined ? exponent : undefined });
  return { ...work, workload: { ...work.workload, mod: undefined, key: path === "-" ? path : resolve(path), keyId } };
}
