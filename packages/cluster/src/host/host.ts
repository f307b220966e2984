import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { type BrokerEvent, Messenger, type Transport } from "@systole/fabric";
import type { KernelChoice } from "../data-messages.ts";
import type { Clerk } from "../errands.ts";
import { ClerkThreads } from "../launch/clerk-threads.ts";
import type { Processors } from "../launch/processors.ts";
import { type BlockRtl, type CompiledRtl, playable } from "../own-block/block-rtl.ts";
import { type Hello, isId, PROTOCOL_VERSION, subjects } from "../protocol.ts";
import { Membership } from "./membership.ts";

export function newId(): string {
  return randomBytes(8).toString("hex");
}

export interface HostOptions {
  readonly name: string;
  readonly id?: string;
  /** Left out, the name that the operating system gives this computer. */
  readonly computer?: string | undefined;
  /** Left out by a host that a run started, which has the coordinator's. */
  readonly processors?: Processors | undefined;
  /** The run that started this host. It serves no other. */
  readonly run?: string;
  /** Left out, each run chooses. The native kernel must be in the cache already. */
  readonly kernel?: KernelChoice | undefined;
  /** A user's Verilog, for the blocks that a run asks it to play. */
  readonly rtl?: BlockRtl | CompiledRtl | undefined;
  readonly log?: (message: string) => void;
}

/** A generic host: it answers calls, and plays blocks for one run at a time. */
export class Host {
  readonly id: string;
  private readonly transport: Transport;
  private readonly messenger: Messenger;
  private readonly options: HostOptions;
  private readonly clerk: Clerk;
  private readonly unsubscribe: readonly (() => void)[];
  private membership: Membership | undefined;
  /** A refusal can cost the connection, and with it the report. */
  private refusal: string | undefined;

  constructor(transport: Transport, options: HostOptions, clerk: Clerk = new ClerkThreads(1)) {
    this.clerk = clerk;
    this.id = options.id ?? newId();
    this.transport = transport;
    this.messenger = new Messenger(transport);
    this.options = options;
    this.unsubscribe = [
      transport.watch((event) => this.onBroker(event)),
      this.messenger.listenJson(subjects.claim(this.id), ({ run, protocol }) => {
        if (!isId(run)) return;
        if (!this.membership && protocol === PROTOCOL_VERSION && (options.run ?? run) === run) this.join(run);
        this.hello(run);
      }),
      ...(options.run ? [] : [this.messenger.listenJson(subjects.discover, ({ run }) => isId(run) && this.hello(run))]),
    ];
    if (options.run) {
      this.join(options.run);
      this.hello(options.run);
    }
  }

  /** The run that it is working for, if any. */
  get run(): string | undefined {
    return this.membership?.run;
  }

  async close(): Promise<void> {
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    this.membership?.leave();
    await Promise.all([this.transport.close(), this.clerk.stop(true)]);
  }

  private onBroker(event: BrokerEvent): void {
    if (event.type === "refused" && this.membership) this.refusal = event.message;
    if (this.refusal && (event.type === "refused" || event.type === "back")) this.membership?.fail(this.refusal);
  }

  private join(run: string): void {
    const { transport, messenger, options } = this;
    options.log?.(`joined run ${run}`);
    const onEnd = (why: string): void => {
      this.membership = undefined;
      this.refusal = undefined;
      options.log?.(`left run ${run}: ${why}`);
    };
    this.membership = new Membership({
      transport,
      messenger,
      clerk: this.clerk,
      host: this.id,
      run,
      leased: !options.run,
      onEnd,
      kernel: options.kernel,
      rtl: options.rtl && playable(options.rtl),
    });
  }

  private hello(to: string): void {
    const { server, maxPayload } = this.transport;
    const { id, options, run = null } = this;
    const { name, computer = hostname(), processors } = options;
    const hello: Hello = { protocol: PROTOCOL_VERSION, id, name, computer, processors, run, server, maxPayload };
    this.messenger.sendJson(subjects.hello(to), { ...hello, rtl: this.options.rtl?.digest });
  }
}
