import { accessSync, constants, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "./folder.ts";

/** If the cache is mounted noexec, a clause that says so and the remedy. Ask before putting a program there. */
export function whyCacheRunsNothing(): { readonly cause: string; readonly remedy: string } | undefined {
  let trial: string | undefined;
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    trial = mkdtempSync(join(cacheFolder(), "trial.part-"));
    writeFileSync(join(trial, "program"), "", { mode: 0o755 });
    accessSync(join(trial, "program"), constants.X_OK);
    return undefined;
  } catch (error) {
    // A cache that cannot be written is another fault, which shows when it is filled.
    if ((error as NodeJS.ErrnoException).syscall !== "access") return undefined;
    return {
      cause: `the cache ${cacheFolder()} is on a file system that runs no programs (noexec)`,
      remedy: "set XDG_CACHE_HOME to a folder on another",
    };
  } finally {
    if (trial) rmSync(trial, { recursive: true, force: true });
  }
}
