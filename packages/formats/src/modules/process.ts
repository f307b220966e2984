// The process in which a user's module runs. It is bundled as dist/module-process.js.
import { once } from "node:events";
import { writeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { InputError } from "@systole/rns";
import { traceFormula } from "@systole/workloads/formula";
import { type GuardOrders, MEMORY_MB, type ModuleQuestion, type ModuleReply, TOO_LARGE } from "./protocol.ts";

const LONGEST_LIST = 10_000;

const MEMORY_BYTES = MEMORY_MB * 2 ** 20;

const [url, name, parent] = process.argv.splice(2);
const send = process.send?.bind(process);

const workerData: GuardOrders = { parent: Number(parent), mostBytes: process.memoryUsage.rss() + MEMORY_BYTES };
const guard = new Worker(new URL("module-guard.js", import.meta.url), { workerData, execArgv: [] });
await once(guard, "message");
guard.unref();

/** The guard sees only memory that is in use, and so misses a buffer that has not been written to. */
function isTooLarge(): boolean {
  const { heapUsed, arrayBuffers, external } = process.memoryUsage();
  return heapUsed + Math.max(arrayBuffers, external) > MEMORY_BYTES;
}

function reply(message: ModuleReply): void {
  send?.(isTooLarge() ? { fault: TOO_LARGE } : message);
}

function faultOf(error: unknown): ModuleReply {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  const line = /^:(\d+)/.exec(stack.split(url)[1] ?? "")?.[1];
  const place = line ? `, at line ${line},` : "";
  if (error instanceof InputError) return { fault: `${place} ${error.message}` };
  const said = error instanceof Error || typeof error !== "object" ? String(error) : "an object";
  return { fault: `${place} threw ${said.split("\n")[0].slice(0, 300).replace(/\.$/, "")}. Mend the module` };
}

/** Numbers and lists of them as they are, and of anything else only its type. */
function plain(value: unknown, depth = 0): unknown {
  if (Array.isArray(value))
    return depth > 0 ? [] : Array.from(value.slice(0, LONGEST_LIST), (entry) => plain(entry, 1));
  if (typeof value === "string") return "";
  return value == null || ["number", "bigint", "boolean"].includes(typeof value) ? value : {};
}

function answer(exported: Record<string, unknown>, question: ModuleQuestion): unknown {
  if (question.kind === "trace") return traceFormula(exported, name, question.trial);
  return question.calls.map((args) => plain((exported.default as (...args: number[]) => unknown)(...args)));
}

// Our descriptor 1 is Systole's stderr, since its stdout is for the answers.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (chunk: string | Uint8Array): boolean => writeSync(1, Buffer.from(chunk)) > 0;
}
process.on("uncaughtException", (error) => reply(faultOf(error)));

reply({ value: "started" });
import(url)
  .then((exported: Record<string, unknown>) => {
    if (typeof exported.default !== "function") throw new InputError("has no function as its default export. Add one");
    process.on("message", (question: ModuleQuestion) => {
      try {
        reply({ value: answer(exported, question) });
      } catch (error) {
        reply(faultOf(error));
      }
    });
    reply({ value: "loaded" });
  })
  .catch((error) => reply(faultOf(error)));
