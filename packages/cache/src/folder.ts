import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";

/** Where Systole keeps what it fetches, compiles or synthesises. */
export function cacheFolder(): string {
  // The XDG specification says to ignore a relative path, which would load programs from the current folder.
  const setting = process.env.XDG_CACHE_HOME ?? "";
  return join(isAbsolute(setting) ? setting : join(homedir(), ".cache"), "systole");
}
