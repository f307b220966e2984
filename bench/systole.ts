import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import type { RunRecord } from "@systole/runner";

export interface Measured {
  readonly record: RunRecord;
  /** Of the whole process. */
  readonly seconds: number;
  /** The highest sample of the CLI and all its descendants together; 0 unless asked for. */
  readonly peakPssBytes: number;
}

function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    // The process has ended.
    return "";
  }
}

function family(root: number): number[] {
  const parents = readdirSync("/proc").flatMap((pid) => {
    const parent = /^\d+$/.test(pid) && /\) \w (\d+)/.exec(readProc(`${pid}/stat`));
    return parent ? [[Number(pid), Number(parent[1])]] : [];
  });
  const below = (pid: number): number[] => [
    pid,
    ...parents.flatMap(([child, parent]) => (parent === pid ? below(child) : [])),
  ];
  return below(root);
}

function pssBytes(pids: readonly number[]): number {
  return pids.reduce(
    (sum, pid) => sum + 1024 * Number(/^Pss:\s+(\d+)/m.exec(readProc(`${pid}/smaps_rollup`))?.[1] ?? 0),
    0,
  );
}

/** Runs the built CLI, and insists on verified results. Sampling memory, on Linux, slows the run. */
export async function systole(
  args: string | readonly string[],
  sampleEveryMs = 0,
  env = process.env,
  via: readonly string[] = [],
): Promise<Measured> {
  const startMs = performance.now();
  const [file, ...words] = [
    ...via,
    process.execPath,
    "dist/cli.js",
    ...(typeof args === "string" ? args.split(" ") : args),
  ];
  const child = spawn(file, [...words, "--json"], { stdio: ["ignore", "pipe", "pipe"], env });
  const chunks: Buffer[] = [];
  child.stdout.on("data", (chunk: Buffer) => chunks.push(chunk));
  // Advice for users would break up the table, so it is shown only with a failure.
  let complaints = "";
  child.stderr.on("data", (chunk: Buffer) => {
    complaints += chunk.toString();
  });
  let peakPssBytes = 0;
  const sample = (): void => {
    peakPssBytes = Math.max(peakPssBytes, pssBytes(family(child.pid ?? 0)));
  };
  const sampler = sampleEveryMs > 0 ? setInterval(sample, sampleEveryMs) : undefined;
  const [status] = await once(child, "close");
  clearInterval(sampler);
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`systole ${args} exited with ${status}. ${complaints}`);
  const record = JSON.parse(Buffer.concat(chunks).toString()) as RunRecord;
  if (record.checked === 0 || record.wrong > 0 || record.cluster.recoveries > 0)
    throw new Error(`systole ${args} was not a clean run.`);
  return { record, seconds, peakPssBytes };
}

export async function rate(args: string): Promise<number> {
  return (await systole(args)).record.wall.multiplicationsPerSecond;
}
