import { spawn } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { cacheKey, withCached } from "@systole/cache";
import { InputError } from "@systole/rns";

export type Files = Readonly<Record<string, string>>;

/** Tools run in turn in a folder of their own. */
export interface ToolJob<Result> {
  readonly files: Files;
  readonly commands: readonly (readonly [tool: "yosys" | "sta", ...args: string[]])[];
  /** Reads what they printed, and throws if a figure is missing. */
  readonly read: (output: string) => Result;
}

const PACKAGES = { yosys: "yosys", sta: "opensta" } as const;

function execute(
  [tool, ...args]: ToolJob<unknown>["commands"][number],
  cwd: string,
  signal: AbortSignal | undefined,
): Promise<string> {
  return new Promise((resolve, reject) => {
    // Yosys starts ABC, so an interrupt goes to a process group of their own, and their scratch files to `cwd`.
    const env = { ...process.env, TMPDIR: cwd };
    const child = spawn(tool, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
    const stop = (): void => {
      if (child.pid && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    };
    signal?.addEventListener("abort", stop);
    child.on("error", () =>
      reject(new InputError(`Cannot run ${tool}; install it (on Debian: apt-get install ${PACKAGES[tool]}).`)),
    );
    child.on("close", (status, killer) => {
      signal?.removeEventListener("abort", stop);
      const complaint = /^.*\berror:.*$/im.exec(output)?.[0].trim().slice(0, 300);
      if (signal?.aborted) reject(signal.reason);
      else if (status === 0 && !complaint) resolve(output);
      else
        reject(new InputError(`${tool} failed on this library: ${complaint ?? `it ended with ${killer ?? status}`}`));
    });
  });
}

/** Runs Yosys and OpenSTA, and keeps what they print by a hash of all that they were given. */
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

  static async find(signal?: AbortSignal): Promise<Tools> {
    const yosys = await execute(["yosys", "-V"], tmpdir(), signal);
    const sta = await execute(["sta", "-version"], tmpdir(), signal);
    return new Tools(`${yosys.split(" (")[0].trim()} and OpenSTA ${sta.trim()}`, signal);
  }

  async run<Result>({ files, commands, read }: ToolJob<Result>): Promise<Result> {
    this.signal?.throwIfAborted();
    return withCached(
      `synthesis/${cacheKey(this.versions, files, commands)}`,
      async (folder) => {
        const output = await this.inFolder(files, commands);
        // Output that lacks a figure is not kept.
        read(output);
        await writeFile(join(folder, "output"), output);
      },
      async (folder, wasCached) => {
        if (wasCached) this.cached++;
        return read(await readFile(join(folder, "output"), "utf8"));
      },
    );
  }

  private async inFolder(files: Files, commands: ToolJob<unknown>["commands"]): Promise<string> {
    const folder = await mkdtemp(join(tmpdir(), "systole-synthesis-"));
    try {
      for (const [path, text] of Object.entries(files)) {
        await mkdir(dirname(join(folder, path)), { recursive: true });
        await writeFile(join(folder, path), text);
      }
      let output = "";
      for (const command of commands) output += await execute(command, folder, this.signal);
      return output;
    } finally {
      await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }
}
