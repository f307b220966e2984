// An entry is a folder in the cache, such as "synthesis/3fa9…". It holds whatever its maker put there,
// and a list of those files with their checksums.
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { checksum, readSealed, syncFile, syncFolder, writeSealed } from "./durable.ts";
import { cacheFolder } from "./folder.ts";

const LIST = ".contents";
const LIST_FORMAT = 1;
const UNFINISHED = ".part-";
/** No tool runs for this long, so an unfinished entry of this age was left by a process that was killed. */
const ABANDONED_MS = 24 * 3_600_000;

/** Writes an entry's files into an empty folder, which is then moved. So they must not hold its path. */
export type EntryMaker = (folder: string) => Promise<void> | void;

/** A name for an entry, from all that its content depends on: tools' versions, arguments and sources. */
export function cacheKey(...inputs: readonly unknown[]): string {
  const text = JSON.stringify(inputs, (_, part) => (typeof part === "bigint" ? `${part}n` : part));
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}

function fingerprint(path: string): string {
  const { size, mode } = statSync(path);
  return `${size} ${checksum(readFileSync(path))} ${mode & 0o100 ? "program" : "data"}`;
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** The entry's folder, if every file in it is as it was made. */
export function findCached(name: string): string | undefined {
  try {
    const folder = join(cacheFolder(), name);
    const { format, files } = JSON.parse(String(readSealed(join(folder, LIST))));
    const isWhole = Object.entries(files).every(([path, print]) => fingerprint(join(folder, path)) === print);
    return format === LIST_FORMAT && isWhole ? folder : undefined;
  } catch {
    return undefined;
  }
}

function seal(folder: string): void {
  const files: Record<string, string> = {};
  for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const whole = join(folder, path);
    if (statSync(whole, { throwIfNoEntry: false })?.isFile()) {
      files[path] = fingerprint(whole);
      syncFile(whole);
    } else syncFolder(whole);
  }
  writeSealed(join(folder, LIST), Buffer.from(JSON.stringify({ format: LIST_FORMAT, files })));
}

function startEntry(name: string): string {
  const target = join(cacheFolder(), name);
  mkdirSync(dirname(target), { recursive: true });
  for (const other of readdirSync(dirname(target)).filter((other) => other.includes(UNFINISHED))) {
    const path = join(dirname(target), other);
    if (Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > ABANDONED_MS) remove(path);
  }
  // mkdtemp's folder is private, and a cache may be shared, so the entry is made inside it.
  const work = join(mkdtempSync(target + UNFINISHED), "entry");
  mkdirSync(work);
  return work;
}

/** Only a whole entry gets its name. Of processes that make the same one at once, the first wins. */
function finishEntry(name: string, work: string): string {
  const target = join(cacheFolder(), name);
  seal(work);
  if (findCached(name)) return target;
  try {
    renameSync(target, join(dirname(work), "damaged"));
  } catch {
    // There was none.
  }
  try {
    renameSync(work, target);
  } catch (error) {
    if (!findCached(name)) throw error;
  }
  syncFolder(dirname(target));
  return target;
}

/** Makes the entry, in place of a damaged one, and returns its folder. Throws if the cache cannot be written. */
export async function fillCache(name: string, make: EntryMaker): Promise<string> {
  const work = startEntry(name);
  try {
    await make(work);
    return finishEntry(name, work);
  } finally {
    remove(dirname(work));
  }
}

function attempt(step: () => string): string | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/**
 * Hands `use` the entry's folder, and makes it first if it is missing or damaged. Nothing is kept if `make`
 * throws. A cache that cannot be written only costs time: the folder is then a temporary one.
 */
export async function withCached<Result>(
  name: string,
  make: EntryMaker,
  use: (folder: string, wasCached: boolean) => Promise<Result> | Result,
): Promise<Result> {
  const found = findCached(name);
  if (found) return use(found, true);
  const inCache = attempt(() => startEntry(name));
  const work = inCache ?? mkdtempSync(join(tmpdir(), "systole-uncached-"));
  try {
    await make(work);
    return await use((inCache && attempt(() => finishEntry(name, work))) || work, false);
  } finally {
    remove(inCache ? dirname(work) : work);
  }
}
