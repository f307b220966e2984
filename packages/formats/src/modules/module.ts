import { createHash } from "node:crypto";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { bundledFile } from "@systole/cluster";
import type { UserModule } from "@systole/options";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { ModuleOrders, ModuleQuestion, ModuleReply } from "./protocol.ts";

const ANSWER_SECONDS = 5;
// The thread's start runs no user's code, so only a stalled machine takes this long.
const START_SECONDS = 60;
const STOP_MS = 5000;
const HEAP_MB = 512;

const abandoned = new FinalizationRegistry<Worker>((worker) => void worker.terminate());

/**
 * A module in a thread of its own, so that one that never returns, or exits, harms nothing. The
 * caller waits for each answer, because machines are planned without awaiting.
 */
class ModuleThread implements UserModule {
  readonly name: string;
  readonly digest: string;
  private readonly path: string;
  private readonly seconds: number;
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly replies = new Int32Array(new SharedArrayBuffer(4));
  private ended: InputError | undefined;

  constructor(path: string, digest: string, seconds: number) {
    this.digest = digest;
    this.name = basename(path);
    this.path = path;
    this.seconds = seconds;
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    const url = pathToFileURL(realpathSync(path)).href;
    const workerData: ModuleOrders = { url, name: this.name, port: port2, replies: this.replies };
    this.worker = new Worker(bundledFile("module-worker.js"), {
      workerData,
      transferList: [port2],
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    // A thread that runs out of memory falls silent, and is reported as that.
    this.worker.on("error", ignore).unref();
    abandoned.register(this, this.worker);
    this.receive(START_SECONDS);
    this.receive(seconds);
  }

  trace(): unknown {
    try {
      return this.ask({ kind: "trace" });
    } finally {
      this.end(" was traced already");
    }
  }

  call(calls: readonly (readonly number[])[]): unknown[] {
    return this.ask({ kind: "call", calls }) as unknown[];
  }

  private ask(question: ModuleQuestion): unknown {
    if (this.ended) throw this.ended;
    // What a stray timer of the module said meanwhile answers no question.
    while (receiveMessageOnPort(this.port));
    this.port.postMessage(question);
    return this.receive(this.seconds);
  }

  private receive(seconds: number): unknown {
    const deadline = performance.now() + 1000 * seconds;
    for (;;) {
      const seen = Atomics.load(this.replies, 0);
      const reply = receiveMessageOnPort(this.port)?.message as ModuleReply | undefined;
      if (reply && "fault" in reply) throw this.fault(reply.fault);
      if (reply) return reply.value;
      if (Atomics.wait(this.replies, 0, seen, Math.max(0, deadline - performance.now())) === "timed-out") {
        throw this.end(` did not return within the limit of ${seconds} s and ${HEAP_MB} MB. Look for an endless loop`);
      }
    }
  }

  private fault(sentence: string): InputError {
    return new InputError(printable(`${this.path}${sentence}.`));
  }

  private end(sentence: string): InputError {
    stop(this.worker);
    this.ended ??= this.fault(sentence);
    return this.ended;
  }
}

const stopping = new Set<Promise<unknown>>();

function stop(worker: Worker): void {
  const stopped: Promise<unknown> = worker.terminate().then(() => stopping.delete(stopped));
  stopping.add(stopped);
}

/**
 * Whether the process can exit. Node waits for its threads as it does, and cannot end one that is
 * blocked in a system call, such as a read of a pipe.
 */
export async function modulesHaveStopped(): Promise<boolean> {
  if (stopping.size > 0) await Promise.race([Promise.all(stopping), sleep(STOP_MS, undefined, { ref: false })]);
  return stopping.size === 0;
}

function ignore(): void {}

/** Undefined for anything but a file that can be read. A pipe could keep the reader waiting. */
function digestOf(path: string): string | undefined {
  try {
    return statSync(path).isFile()
      ? createHash("sha256").update(readFileSync(path)).digest("hex").slice(0, 16)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Runs a user's code. Only for a path that the command line or an API call gives. */
export function openModule(path: string, seconds = ANSWER_SECONDS): UserModule {
  const digest = digestOf(path);
  if (digest) return new ModuleThread(path, digest, seconds);
  throw new InputError(
    `${printable(path)} is not a file that can be read. Give the path of a module, such as mine.mjs.`,
  );
}
