import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { HARNESS } from "./harness.ts";

export const execute = promisify(execFile);

export interface Design {
  readonly top: string;
  readonly files: Iterable<readonly [path: string, text: string]>;
  readonly flags: readonly string[];
}

const FLAGS = [
  ...["--cc", "--exe", "--build", "--prefix", "Vmodel", "-o", "../model"],
  ...["-O3", "--x-assign", "fast", "--x-initial", "fast", "--noassert"],
  // Verilator's makefile would otherwise compile the hot code with -Os.
  ...["-CFLAGS", "-march=native", "-MAKEFLAGS", "OPT_FAST=-O3", "-MAKEFLAGS", "OPT_GLOBAL=-O3"],
  // g++ takes far more than linear time over one long function.
  ...["--output-split-cfuncs", "2000", "--output-split", "100000"],
];

async function versionOf(tool: string): Promise<string> {
  try {
    return (await execute(tool, ["--version"])).stdout;
  } catch (cause) {
    const remedy = "install Verilator 5, g++ and make (on Debian: apt-get install verilator g++ make)";
    throw new Error(`The benchmark cannot run ${tool}; ${remedy}.`, { cause });
  }
}

/** Returns the folder that holds the design's files and its executable, `model`. */
export async function buildModel({ top, files, flags }: Design, cacheFolder: string): Promise<string> {
  const sources = [...files, ["main.cpp", HARNESS] as const];
  const compiled = sources.map(([path]) => path).filter((path) => /\.(s?v|cpp)$/.test(path));
  const args = [...FLAGS, ...flags, "--top-module", top, ...compiled];
  const tools = [await versionOf("verilator"), await versionOf("g++"), await versionOf("make")];
  // -march=native ties a build to its processor.
  const content = JSON.stringify([tools, cpus()[0]?.model, args, sources]);
  const folder = resolve(cacheFolder, `${top}-${createHash("sha256").update(content).digest("hex").slice(0, 16)}`);
  if (existsSync(folder)) return folder;

  mkdirSync(cacheFolder, { recursive: true });
  const work = mkdtempSync(`${folder}.`);
  try {
    for (const [path, text] of sources) {
      mkdirSync(dirname(join(work, path)), { recursive: true });
      writeFileSync(join(work, path), text);
    }
    const jobs = ["--build-jobs", String(availableParallelism())];
    await execute("nice", ["verilator", ...jobs, ...args], { cwd: work, maxBuffer: 1 << 26 });
    rmSync(join(work, "obj_dir"), { recursive: true });
    // Only a finished build gets the name. Another benchmark may have got there first.
    if (!existsSync(folder)) renameSync(work, folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return folder;
}
