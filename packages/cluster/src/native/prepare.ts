import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { cacheFolder, fillCache, whyCacheRunsNothing } from "@systole/cache";
import { messageOf } from "@systole/fabric";
import { InputError } from "@systole/rns";
import type { KernelChoice } from "../data-messages.ts";
import { cachedKernel, KERNEL_ENTRY, KERNEL_FILE, loadAddon } from "./addon.ts";
import { COMPILE_TIMEOUT_MS, compileAddon, findCompiler } from "./compile.ts";

type Notify = (message: string) => void;

const POLL_MS = 100;
// For this long, `auto` does not try a compiler again that has failed.
const FAILURE_KEPT_MS = 3_600_000;

function read(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function ageMs(path: string): number {
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
}

function isAbandoned(lock: string): boolean {
  try {
    // Until its owner has signed it, this process stands in.
    process.kill(Number(read(join(lock, "pid"))) || process.pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ESRCH") return true;
  }
  return ageMs(lock) > COMPILE_TIMEOUT_MS;
}

/** False while another process holds it. */
function take(lock: string): boolean {
  try {
    mkdirSync(lock);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    if (isAbandoned(lock)) rmSync(lock, { recursive: true, force: true });
    return false;
  }
  writeFileSync(join(lock, "pid"), String(process.pid));
  return true;
}

/** Of all the processes that share a cache, one compiles and the rest wait for it. Returns why there is no kernel. */
async function buildOnce(insist: boolean, notify: Notify, stop?: AbortSignal): Promise<string | undefined> {
  const compiler = findCompiler();
  if (!compiler)
    return process.env.CC ? `CC names ${process.env.CC}, which was not found` : "there is no C compiler on PATH";
  const barred = whyCacheRunsNothing();
  if (barred) {
    if (!insist) notify(`Using WebAssembly, because ${barred.cause}; ${barred.remedy}.`);
    return `${barred.cause}, and XDG_CACHE_HOME can name another folder`;
  }
  const target = join(cacheFolder(), KERNEL_ENTRY);
  const [lock, failure] = [`${target}.lock`, `${target}.failed`];
  const heading = `${compiler.join(" ")} failed`;
  mkdirSync(cacheFolder(), { recursive: true });
  for (
    const untilMs = Date.now() + 2 * COMPILE_TIMEOUT_MS;
    !take(lock);
    await delay(POLL_MS, undefined, { signal: stop })
  ) {
    if (cachedKernel()) return undefined;
    if (Date.now() > untilMs) return `${lock} is still held`;
  }
  try {
    if (cachedKernel()) return undefined;
    if (!insist && read(failure).startsWith(heading) && ageMs(failure) < FAILURE_KEPT_MS) return heading;
    const built = join(lock, KERNEL_FILE);
    await compileAddon(compiler, lock, built, stop);
    // Even a whole entry goes: it did not load, as after a change of C library.
    rmSync(target, { recursive: true, force: true });
    await fillCache(KERNEL_ENTRY, (folder) => renameSync(built, join(folder, KERNEL_FILE)));
    loadAddon();
    rmSync(failure, { force: true });
    return undefined;
  } catch (error) {
    stop?.throwIfAborted();
    writeFileSync(failure, `${heading}:\n${messageOf(error)}\n`);
    if (!insist) notify(`Using WebAssembly, because the native kernel did not build; see ${failure}.`);
    return `${heading}, as ${failure} shows`;
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}

/** Puts the native kernel into the cache, where hosts look for it. Only `native` makes it an error that this fails. */
export async function prepareKernel(
  choice: KernelChoice,
  notify: Notify = () => {},
  stop?: AbortSignal,
): Promise<void> {
  if (choice === "wasm" || cachedKernel()) return;
  const why = await buildOnce(choice === "native", notify, stop).catch(
    (error) => `the cache failed (${messageOf(error)})`,
  );
  if (why && choice === "native" && !stop?.aborted)
    throw new InputError(`Cannot build the native kernel: ${why}; put that right, or use --kernel auto.`);
}
