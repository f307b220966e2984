// Turns a user's Verilog block into a program that hosts can start.
import { mkdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { cacheFolder, cacheKey, fillCache, findCached, whyCacheRunsNothing } from "@systole/cache";
import { type BlockRtl, SIMULATOR_FILE, simulatorEntry } from "@systole/cluster";
import { messageOf } from "@systole/fabric";
import type { BlockShape } from "@systole/machines";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { rtlFile } from "../sources/index.ts";
import { type Execution, execute, ToolFailure } from "../tools/execute.ts";
import { checkPorts, MODULE, placeIn } from "./ports.ts";

const GLUE = ["block_simulator.cpp", "strict.mk"];
const SHOWN_LINES = 12;
const NEWS_MS = 8000;

// A user's style is not ours to judge, and delays mean nothing to a model that is stepped by its clock.
const FLAGS = [
  ...["--cc", "--exe", "-O3", "--no-timing", "--assert", "-Wno-fatal", "-Wno-lint", "-Wno-style"],
  ...["--x-assign", "unique", "--x-initial", "unique", "--top-module", MODULE, "--prefix", "Vblock"],
  ...["--no-MMD", "--Mdir", ".", "-o", SIMULATOR_FILE, "sources.sv", GLUE[0]],
];

export interface BlockRequest {
  readonly files: readonly string[];
  readonly notify?: ((message: string) => void) | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Runs Verilator. Its errors name the user's file and line, so they are passed on with the source that they quote. */
async function verilator(args: readonly string[], execution: Execution): Promise<string> {
  try {
    return await execute(["verilator", ...args], { ...execution, subject: "the block" });
  } catch (error) {
    if (!(error instanceof ToolFailure)) throw error;
    const lines = error.output.trimEnd().split("\n");
    const missing = lines.map((line) => /\b(make|g\+\+|c\+\+|clang\+\+): .*(not found|No such file)/.exec(line)?.[1]);
    const tool = missing.find(Boolean);
    if (tool) throw new InputError(`Verilator needs ${tool}; install it (on Debian: apt-get install g++ make).`);
    const first = lines.findIndex((line) => /^%Error|\berror:|\*\*\*/.test(line));
    const shown = lines.slice(Math.max(0, first)).filter((line) => !/^%Error: (Exiting|Command)/.test(line));
    throw new InputError(`The block does not compile.\n${shown.slice(0, SHOWN_LINES).map(printable).join("\n")}`);
  }
}

async function build(folder: string, text: string, shape: BlockShape, signal: AbortSignal): Promise<void> {
  const cwd = join(folder, "work");
  await mkdir(cwd);
  await writeFile(join(cwd, "sources.sv"), text);
  for (const name of GLUE) await writeFile(join(cwd, name), rtlFile(`block/sim/${name}`));
  const sizes = Object.entries(shape);
  const defines = ["VL_USER_FINISH", "VL_USER_FATAL", ...sizes.map(([name, value]) => `BLOCK_${name}=${value}`)];
  const args = [
    ...FLAGS,
    ...sizes.map(([name, value]) => `-G${name}=${value}`),
    ...defines.flatMap((define) => ["-CFLAGS", `-D${define}`]),
  ];
  await verilator(args, { cwd, signal }).catch((error) => {
    const absent = /Parameters from the command line were not found in the design: (.*)/.exec(messageOf(error));
    throw absent ? new InputError(`${placeIn(text)}: ${MODULE} lacks the parameters ${absent[1]}; add them.`) : error;
  });
  checkPorts(await readFile(join(cwd, "Vblock.h"), "utf8"), text, shape);
  // Verilator's makefile refuses a folder with a space in its path, unless it is told another name for it.
  const make = ["-f", GLUE[1], "CURDIR=.", "OPT_FAST=-O2", "OPT_GLOBAL=-O0", "default"];
  await verilator([...args, "--build", "-j", "0", ...make.flatMap((word) => ["-MAKEFLAGS", word])], { cwd, signal });
  await rename(join(cwd, SIMULATOR_FILE), join(folder, SIMULATOR_FILE));
  await rm(cwd, { recursive: true });
}

/** Reads the files, with all that they include. Each size of block is compiled when it is first needed. */
export async function openBlockRtl({ files, notify, signal }: BlockRequest): Promise<BlockRtl> {
  const paths = [...new Set(files.map((file) => resolve(file)))];
  for (const path of paths) {
    if (!(await stat(path).catch(() => undefined))?.isFile())
      throw new InputError(`--block-rtl: there is no file ${printable(path)}.`);
  }
  const execution = { cwd: process.cwd(), signal };
  const version = await execute(["verilator", "--version"], execution);
  if (Number(/\d+/.exec(version)) < 5)
    throw new InputError(`--block-rtl needs Verilator 5 or later, and this is ${version.trim()}; upgrade it.`);
  const includes = [...new Set(paths.map(dirname))].map((folder) => `-I${folder}`);
  const text = await verilator(["-E", "-Wno-fatal", "-Wno-REDEFMACRO", ...includes, ...paths], execution);
  if (!placeIn(text)) {
    throw new InputError(
      `There is no module ${MODULE} in ${paths.map(printable).join(", ")}; systole export block writes one to start from.`,
    );
  }
  const digest = cacheKey(text.replace(/^`line .*/gm, "").replace(/\s+/g, " "));
  const key = cacheKey(version, process.arch, text, FLAGS, ...GLUE.map((name) => rtlFile(`block/sim/${name}`)));

  const compile = async (shape: BlockShape, stop: AbortSignal): Promise<string> => {
    const noexec = whyCacheRunsNothing();
    if (noexec) throw new InputError(`Cannot compile the block, since ${noexec.cause}; ${noexec.remedy}.`);
    const startMs = performance.now();
    notify?.(`Compiling the block with Verilator, for ${shape.C} channels of ${shape.W} bits. The result is cached.`);
    const news = setInterval(
      () => notify?.(`Still compiling, after ${Math.round((performance.now() - startMs) / 1000)} s.`),
      NEWS_MS,
    );
    try {
      return await fillCache(simulatorEntry(key, shape), (folder) => build(folder, text, shape, stop));
    } catch (error) {
      if (!(error instanceof Error && "syscall" in error)) throw error;
      throw new InputError(
        `Cannot keep the compiled block in ${cacheFolder()} (${error.message.split(",")[0]}); set XDG_CACHE_HOME to a folder that can be written.`,
      );
    } finally {
      clearInterval(news);
    }
  };
  // Replicas and batches ask at once, and one compilation serves them all.
  const underWay = new Map<string, Promise<string>>();
  return {
    files: paths,
    digest,
    key,
    async simulator(shape, stop) {
      const entry = simulatorEntry(key, shape);
      const folder =
        underWay.get(entry) ?? findCached(entry) ?? compile(shape, stop).finally(() => underWay.delete(entry));
      if (typeof folder !== "string") underWay.set(entry, folder);
      return join(await folder, SIMULATOR_FILE);
    },
  };
}
