import { homedir } from "node:os";
import { join } from "node:path";

/** Where Systole keeps what it fetches, compiles or synthesises. */
export function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "systole");
}
