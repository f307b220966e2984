import { parentPort, Worker } from "node:worker_threads";
import { ClusterError, messageOf } from "@systole/fabric";
import type { Clerk, Errand, Replies, ThreadReply } from "../errands.ts";
import { bundledFile } from "./bundled-file.ts";

interface Task {
  readonly errand: Errand;
  resolve(reply: never): void;
  reject(error: Error): void;
}

/** The other end, for the thread itself to call. */
export function serveErrands(work: (errand: Errand) => Replies[Errand["kind"]]): void {
  const attempt = (errand: Errand): ThreadReply => {
    try {
      return { reply: work(errand) };
    } catch (error) {
      return { error: messageOf(error) };
    }
  };
  parentPort?.on("message", (errand: Errand) => parentPort?.postMessage(attempt(errand)));
}

/** A clerk made of worker threads. None starts before there is an errand for it. */
export class ClerkThreads implements Clerk {
  readonly threads: number;
  workedMs = 0;
  private readonly idle = new Set<Worker>();
  private readonly busy = new Map<Worker, Task & { readonly sinceMs: number }>();
  private readonly queue: Task[] = [];

  constructor(threads: number) {
    this.threads = threads;
  }

  get load(): number {
    return this.queue.length + this.busy.size;
  }

  do<Asked extends Errand>(errand: Asked): Promise<Replies[Asked["kind"]]> {
    return new Promise((resolve, reject) => {
      // Hosts may be waiting for a batch, and nothing but the end of the run waits for a check.
      const firstCheck = errand.kind === "check" ? -1 : this.queue.findIndex((task) => task.errand.kind === "check");
      this.queue.splice(firstCheck < 0 ? this.queue.length : firstCheck, 0, { errand, resolve, reject });
      this.dispatch();
    });
  }

  async stop(forGood: boolean): Promise<void> {
    const tasks = [...this.queue.splice(0), ...this.busy.values()];
    const workers = [...this.busy.keys(), ...(forGood ? this.idle : [])];
    this.busy.clear();
    if (forGood) this.idle.clear();
    for (const task of tasks) task.reject(new ClusterError("The run has ended."));
    await Promise.all(workers.map((worker) => worker.terminate()));
  }

  private dispatch(): void {
    while (this.queue.length > 0 && this.busy.size < this.threads) {
      const task = this.queue.shift() as Task;
      try {
        const [worker = this.startThread()] = this.idle;
        worker.postMessage(task.errand);
        worker.ref();
        this.idle.delete(worker);
        this.busy.set(worker, { ...task, sinceMs: performance.now() });
      } catch (error) {
        task.reject(new ClusterError(`Cannot start a thread for the cases: ${messageOf(error)}`));
      }
    }
  }

  private startThread(): Worker {
    const worker = new Worker(bundledFile("clerk.cjs"), { execArgv: [] });
    worker.on("message", (reply: ThreadReply) => {
      if (!this.busy.has(worker)) return;
      worker.unref();
      this.idle.add(worker);
      this.settle(worker, reply);
    });
    worker.on("error", (error) => {
      this.idle.delete(worker);
      this.settle(worker, { error: messageOf(error) });
    });
    worker.unref();
    this.idle.add(worker);
    return worker;
  }

  private settle(worker: Worker, outcome: ThreadReply): void {
    const task = this.busy.get(worker);
    if (!task) return;
    this.busy.delete(worker);
    this.workedMs += performance.now() - task.sinceMs;
    if ("reply" in outcome) task.resolve(outcome.reply as never);
    else task.reject(new ClusterError(`A thread could not ${task.errand.kind} a batch: ${outcome.error}`));
    this.dispatch();
  }
}
