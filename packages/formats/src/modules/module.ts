import { createHash } from "node:crypto";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { bundledFile } from "@systole/cluster";
import type { FormulaTrial, UserModule } from "@systole/options";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { ModuleQuestion, ModuleReply, RelayOrders } from "./protocol.ts";

const ANSWER_SECONDS = 5;
// The process's start runs no user's code, so only a stalled machine takes this long.
const START_SECONDS = 60;

const abandoned = new FinalizationRegistry<MessagePort>((port) => port.postMessage("stop"));

/** A module in its process. Each call waits for the answer. */
class ModuleProcess implements UserModule {
  readonly name: string;
  readonly digest: string;
  private readonly path: string;
  private readonly seconds: number;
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
    const script = bundledFile("module-process.js");
    const workerData: RelayOrders = { script, url, name: this.name, port: port2, replies: this.replies };
    // A relay that fails falls silent, and is reported as that.
    new Worker(bundledFile("module-relay.js"), { workerData, transferList: [port2], execArgv: [] })
      .on("error", () => {})
      .unref();
    abandoned.register(this, this.port);
    try {
      this.receive(START_SECONDS);
      this.receive(seconds);
    } catch (error) {
      this.end(" did not load");
      throw error;
    }
  }

  trace(trial?: FormulaTrial): unknown {
    try {
      return this.ask({ kind: "trace", trial });
    } finally {
      this.end(" was traced already");
    }
  }

  call(calls: readonly (readonly number[])[]): unknown[] {
    return this.ask({ kind: "call", calls }) as unknown[];
  }

  private ask(question: ModuleQuestion): unknown {
    if (this.ended) throw this.ended;
    // What a stray timer of the module said meanwhile answers no question, unless it was the end of the process.
    for (let stray = this.next(); stray; stray = this.next()) if ("isLast" in stray) throw this.end(stray.fault);
    this.port.postMessage(question);
    return this.receive(this.seconds);
  }

  private next(): ModuleReply | undefined {
    return receiveMessageOnPort(this.port)?.message;
  }

  private receive(seconds: number): unknown {
    const deadline = performance.now() + 1000 * seconds;
    for (;;) {
      const seen = Atomics.load(this.replies, 0);
      const reply = this.next();
      if (reply && "fault" in reply) throw "isLast" in reply ? this.end(reply.fault) : this.fault(reply.fault);
      if (reply) return reply.value;
      if (Atomics.wait(this.replies, 0, seen, Math.max(0, deadline - performance.now())) === "timed-out") {
        throw this.end(` did not return within the limit of ${seconds} s. Look for an endless loop`);
      }
    }
  }

  private fault(sentence: string): InputError {
    return new InputError(printable(`${this.path}${sentence}.`));
  }

  private end(sentence: string): InputError {
    this.port.postMessage("stop");
    this.ended ??= this.fault(sentence);
    return this.ended;
  }
}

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
  if (digest) return new ModuleProcess(path, digest, seconds);
  throw new InputError(
    `${printable(path)} is not a file that can be read. Give the path of a module, such as mine.mjs.`,
  );
}
