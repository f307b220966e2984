import { type Cluster, checkFits, checkShape, type OpenOptions, openCluster, ownBlocksOf } from "@systole/cluster";
import { requireProven } from "@systole/machines";
import type { Machine } from "@systole/model";
import { InputError } from "@systole/rns";
import type { Runnable } from "@systole/workloads";
import type { Items } from "./batching.ts";
import type { RunContext, SessionOptions } from "./context.ts";
import { type Outcome, Run, type RunOptions } from "./run.ts";
import { clusterOptions } from "./settings/options.ts";
import type { Settings } from "./settings/settings.ts";
import { Workshop } from "./workshop.ts";

/** One set of settings and one cluster, for any number of runs. Nothing starts before it is needed. */
export class Session implements RunContext {
  readonly settings: Settings;
  readonly options: SessionOptions;
  readonly workshop: Workshop;
  private readonly clusterOptions: OpenOptions;
  private readonly stop = new AbortController();
  private opening: Promise<Cluster> | undefined;

  constructor(settings: Settings, options: SessionOptions = {}) {
    const { blockRtl: rtl } = options;
    const names = settings.rtlBlocks ?? (rtl && "all");
    if (names && settings.flipBit)
      throw new InputError("A flipped bit would be blamed on the Verilog block; leave out --flip-bit.");
    this.settings = { ...settings, rtlBlocks: names };
    this.options = options;
    this.workshop = new Workshop(settings);
    const own = names === undefined ? undefined : { names, rtl };
    this.clusterOptions = { ...clusterOptions(settings), own, notify: options.notify, signal: this.closed };
    checkShape(this.clusterOptions);
  }

  get closed(): AbortSignal {
    return this.stop.signal;
  }

  machineFor(item: Runnable, name?: string): Machine {
    const machine = this.workshop.machineFor(item, name);
    if (!this.settings.allowUnproven) requireProven(machine);
    checkFits(machine, this.clusterOptions);
    const { own, attach } = this.clusterOptions;
    if (own) ownBlocksOf(machine, own);
    if (own && !own.rtl && !attach)
      throw new InputError("There is no Verilog for --rtl-blocks to play; add --block-rtl FILE.");
    return machine;
  }

  async cluster(): Promise<Cluster> {
    this.closed.throwIfAborted();
    this.opening ??= (this.options.open ?? openCluster)(this.clusterOptions);
    return this.opening;
  }

  /** Never rejects: a failure comes back in the outcome, with whatever finished before it. */
  run(items: Items, options: RunOptions): Promise<Outcome> {
    return new Run(this, options).execute(items);
  }

  /** Ends any run with `reason`, and stops every process that the session started. */
  async close(reason: Error = new InputError("The cluster is closed; open another.")): Promise<void> {
    this.stop.abort(reason);
    const cluster = await this.opening?.catch(() => undefined);
    await cluster?.close(this.closed.reason);
  }
}

/** Runs `work` on a session, which is closed afterwards, and at once when `signal` aborts. */
export async function withSession<T>(
  settings: Settings,
  { signal, ...options }: SessionOptions & { readonly signal?: AbortSignal | undefined },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const session = new Session(settings, options);
  const close = (): void => void session.close(signal?.reason);
  signal?.addEventListener("abort", close);
  try {
    return await work(session);
  } finally {
    signal?.removeEventListener("abort", close);
    await session.close();
  }
}
