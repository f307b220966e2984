import { createHash } from "node:crypto";
import { mkdir, mkdtemp, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { cacheKey, withCached } from "@systole/cache";
import { type Execution, execute, TOOLS, type ToolCommand, type ToolName } from "./execute.ts";

export type Files = Readonly<Record<string, string>>;

/** Tools run in turn in a folder of their own. */
export interface ToolJob<Result> extends Pick<Execution, "subject" | "onLine"> {
  readonly files: Readonly<Record<string, string | Uint8Array>>;
  readonly commands: readonly ToolCommand[];
  /** Plain names of files that they write, which `read` then gets. */
  readonly keep?: readonly string[];
  /** Reads what they printed, and throws if a figure is missing. */
  readonly read: (output: string, kept: Readonly<Record<string, Buffer>>) => Result;
}

const OUTPUT = "printed.txt";

/** Yosys hands ABC whole paths without quotes, and Make takes none. So a folder with a space or the like will not do. */
async function scratchRoot(): Promise<string> {
  const folder = await realpath(tmpdir());
  return process.platform === "win32" || /^[\w./+-]+$/.test(folder) ? folder : "/tmp";
}

/** Runs outside tools, and keeps what they make by a hash of all that they were given. */
export class Tools {
  /** Such as "Yosys 0.23 and OpenSTA 2.0.17". */
  readonly versions: string;
  /** Jobs that the cache has answered. */
  cached = 0;
  private readonly signal: AbortSignal | undefined;

  private constructor(versions: string, signal: AbortSignal | undefined) {
    this.versions = versions;
    this.signal = signal;
  }

  /** Fails with a hint on how to install the first that is missing. */
  static async find(signal?: AbortSignal, names: readonly ToolName[] = ["yosys", "sta"]): Promise<Tools> {
    const found: string[] = [];
    for (const name of names) {
      const { title, version } = TOOLS[name];
      const printed = await execute([name, version], { cwd: tmpdir(), signal, subject: version });
      found.push(`${title} ${/\d+\.\d[\w.+-]*/.exec(printed)?.[0] ?? printed.split("\n")[0].trim()}`);
    }
    const last = found.pop() ?? "";
    return new Tools(found.length > 0 ? `${found.join(", ")} and ${last}` : last, signal);
  }

  run<Result>(job: ToolJob<Result>): Promise<Result> {
    this.signal?.throwIfAborted();
    const { files, commands, keep = [], read } = job;
    const hashes = Object.entries(files).map(([path, data]) => [path, createHash("sha256").update(data).digest("hex")]);
    const readEntry = async (entry: string): Promise<Result> => {
      const kept: Record<string, Buffer> = {};
      for (const name of keep) kept[name] = await promisify(gunzip)(await readFile(join(entry, `${name}.gz`)));
      return read(await readFile(join(entry, OUTPUT), "utf8"), kept);
    };
    let fresh: Result;
    return withCached(
      `tools/${cacheKey(this.versions, hashes, commands, keep)}`,
      async (entry) => {
        await this.fill(entry, job);
        // Read here, so that output without its figures is never kept.
        fresh = await readEntry(entry);
      },
      (entry, wasCached) => {
        if (!wasCached) return fresh;
        this.cached++;
        return readEntry(entry);
      },
    );
  }

  private async fill(entry: string, { files, commands, keep = [], subject, onLine }: ToolJob<unknown>): Promise<void> {
    const cwd = await mkdtemp(join(await scratchRoot(), "systole-synthesis-"));
    try {
      for (const [path, data] of Object.entries(files)) {
        await mkdir(dirname(join(cwd, path)), { recursive: true });
        await writeFile(join(cwd, path), data);
      }
      let output = "";
      for (const command of commands) output += await execute(command, { cwd, signal: this.signal, subject, onLine });
      await writeFile(join(entry, OUTPUT), output);
      for (const name of keep)
        await writeFile(
          join(entry, `${name}.gz`),
          await promisify(gzip)(await readFile(join(cwd, name)), { level: 1 }),
        );
    } finally {
      await rm(cwd, { recursive: true, force: true, maxRetries: 3 });
    }
  }
}
