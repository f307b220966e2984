import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(root, "dist/cli.js");

interface StartOptions {
  input?: string | Uint8Array;
  env?: object;
  cwd?: string;
  cli?: string;
  /** A command that runs Node in its own place, such as nsenter. */
  via?: string[];
}

/** Starts the built CLI. `args` is a list, or a string without quoted spaces. It is killed when the test ends. */
export function start(args, { input, env, cwd, cli = CLI, via = [] }: StartOptions = {}) {
  const [file, ...words] = [...via, process.execPath, cli, ...(Array.isArray(args) ? args : args.split(" "))];
  const child = spawn(file, words, {
    cwd,
    env: { ...process.env, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  child.stdin.on("error", () => {});
  if (input !== undefined) child.stdin.end(input);
  const done = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on("close", (status) => resolve({ status, ...output })),
  );
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await done;
  });
  /** Resolves with the first match on that stream; rejects if the CLI ends without one. */
  const waitFor = (pattern: RegExp, stream = "stderr") =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output[stream]);
        if (match) resolve(match);
      };
      child[stream].on("data", look);
      look();
      done.then(() => reject(new Error(`The CLI ended before printing ${pattern}:\n${output.stderr}`)));
    });
  return { child, output, done, waitFor };
}

export function systole(args, options = {}) {
  return start(args, options).done;
}

/** The record of a run that must succeed. */
export async function record(args, options = {}) {
  const { status, stdout, stderr } = await systole(
    [...(Array.isArray(args) ? args : args.split(" ")), "--json"],
    options,
  );
  if (status !== 0) throw new Error(`Exit status ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** A folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "systole-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A summary with each of its lines whole again. */
export function unwrapped(text) {
  return text.replace(/\n {11}(?=\S)/g, " ");
}
