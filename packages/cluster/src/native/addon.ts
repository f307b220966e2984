import { join } from "node:path";
import { cacheFolder, findCached } from "@systole/cache";
import { NATIVE_HASH, type NativeKernel } from "@systole/kernel";
import { InputError } from "@systole/rns";

/** A kernel for each instruction set that this processor has, the fastest first. */
export type Addon = Readonly<Record<string, NativeKernel>>;

const loaded = new Map<string, Addon>();

/** The kernel's entry in the cache, and the one file in it. */
export const KERNEL_ENTRY = `kernel-${NATIVE_HASH}-${process.platform}-${process.arch}`;
export const KERNEL_FILE = "kernel.node";

export function addonPath(): string {
  return join(cacheFolder(), KERNEL_ENTRY, KERNEL_FILE);
}

/** Throws if the file is missing, or is no addon for this machine. */
export function loadAddon(path = addonPath()): Addon {
  const module = { exports: loaded.get(path) ?? {} };
  if (!loaded.has(path)) process.dlopen(module, path);
  loaded.set(path, module.exports);
  return module.exports;
}

/** The native kernel, if it is in the cache. This never compiles, so any number of hosts may ask. */
export function cachedKernel(): NativeKernel | undefined {
  // Loading a damaged file can kill the process, where no catch would help.
  if (!loaded.has(addonPath()) && !findCached(KERNEL_ENTRY)) return undefined;
  let addon: Addon;
  try {
    addon = loadAddon();
  } catch {
    return undefined;
  }
  const sets = Object.keys(addon);
  const wanted = process.env.SYSTOLE_INSTRUCTION_SET || sets[0];
  if (sets.includes(wanted)) return addon[wanted];
  throw new InputError(
    `SYSTOLE_INSTRUCTION_SET is ${wanted}, but this processor has ${sets.join(", ")}; choose one or unset it.`,
  );
}
