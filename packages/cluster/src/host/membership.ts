import { performance } from "node:perf_hooks";
import { type Messenger, messageOf, type Transport } from "@systole/fabric";
import { InputError } from "@systole/rns";
import type { DataCommand, HostCounters, KernelChoice } from "../data-messages.ts";
import type { Clerk } from "../errands.ts";
import { machineClockOriginMs } from "../hop-latency.ts";
import type { BlockRtl } from "../own-block/block-rtl.ts";
import {
  type BrokerTerms,
  type CheckCommand,
  type Command,
  type Report,
  type Stamped,
  type StatusProbe,
  subjects,
} from "../protocol.ts";
import { Engine } from "./engine.ts";
import { LinkCheck } from "./link-check.ts";
import { Orders } from "./orders.ts";

const LEASE_TICK_MS = 1000;
const FIRST_LEASE_MS = 30_000;

export interface MembershipContext {
  readonly transport: Transport;
  readonly messenger: Messenger;
  readonly rtl: BlockRtl | undefined;
  readonly clerk: Clerk;
  readonly host: string;
  readonly run: string;
  /** Whether to leave when the coordinator falls silent. A host that it started dies with it instead. */
  readonly leased: boolean;
  readonly kernel: KernelChoice | undefined;
  onEnd(why: string): void;
}

/** A host's part in one run, from joining it until its release. */
export class Membership {
  readonly run: string;
  private readonly context: MembershipContext;
  private readonly unsubscribe: readonly (() => void)[];
  private readonly lease: NodeJS.Timeout | undefined;
  private readonly joined = performance.eventLoopUtilization();
  private readonly counters: HostCounters = {
    frames: 0,
    bytes: 0,
    crossingBytes: 0,
    controlMessages: 0,
    refusedFrames: 0,
    computeMs: 0,
    codecMs: 0,
    activeMs: 0,
    caseMs: 0,
    idleMs: 0,
    hops: [],
  };
  private readonly checks = new Set<number>();
  /** The clerk may have served other runs. */
  private readonly workedBeforeMs: number;
  private lastIdleMs = 0;
  private leaseLeftMs = FIRST_LEASE_MS;
  private epoch = 0;
  private engine: Engine | undefined;
  private links: LinkCheck | undefined;
  private orders: Orders | undefined;

  constructor(context: MembershipContext) {
    const { messenger, run, host } = context;
    this.run = run;
    this.context = context;
    this.workedBeforeMs = context.clerk.workedMs;
    // In this order, an answer to a probe shows that both have reached the coordinator's server.
    this.unsubscribe = [subjects.host(run, host), subjects.allHosts(run)].map((subject) =>
      messenger.listen<Stamped<Command> & BrokerTerms>(subject, (command) => {
        try {
          this.countWaiting();
          this.handle(command);
        } catch (error) {
          this.fail(error);
        }
      }),
    );
    // Ticks, not elapsed time: a host that was itself paused must not blame the coordinator.
    if (context.leased) {
      this.lease = setInterval(() => {
        this.leaseLeftMs -= LEASE_TICK_MS;
        if (this.leaseLeftMs <= 0) this.end("its coordinator fell silent");
      }, LEASE_TICK_MS);
    }
  }

  /** Tells the coordinator, which then need not wait for a timeout. */
  leave(): void {
    this.report({ type: "leaving" });
    this.end("the host is stopping");
  }

  /** Ends the run, in these words. */
  fail(error: unknown): void {
    this.clear();
    this.report({ type: "failed", message: messageOf(error), badInput: error instanceof InputError });
  }

  private end(why: string): void {
    clearInterval(this.lease);
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    this.clear();
    this.checks.clear();
    void this.context.clerk.stop(false);
    this.context.onEnd(why);
  }

  private clear(): void {
    this.engine?.dispose();
    this.engine = undefined;
    this.links = undefined;
    this.orders?.dispose();
    this.orders = undefined;
  }

  /** Idle time is waiting only while the host has a batch, and only commands bring or end one. */
  private countWaiting(): void {
    const { active, idle } = performance.eventLoopUtilization(this.joined);
    if (this.engine?.batches.size) this.counters.idleMs += idle - this.lastIdleMs;
    this.counters.activeMs = active;
    this.lastIdleMs = idle;
  }

  private handle(command: Stamped<Command> & BrokerTerms): void {
    this.context.messenger.maxPayload = command.maxPayload;
    // These two are for a host of any replica, or of none.
    if (command.type === "probe") this.answer(command);
    else if (command.type === "check") this.check(command);
    else if (command.epoch >= this.epoch) {
      if (command.epoch > this.epoch) this.clear();
      this.epoch = command.epoch;
      if (command.type === "release") this.end("it was released");
      else if ("id" in command) this.play(command);
    }
  }

  private play(command: DataCommand & BrokerTerms): void {
    // A host that plays no block needs no memory for one.
    if (command.type === "netlist") this.engine ??= this.createEngine();
    if (command.type === "order") this.orders?.take(command);
    if (command.type === "drop") this.orders?.drop(command.id);
    this.links?.during(command, () => this.engine?.handle(command));
  }

  private check({ id, order }: CheckCommand): void {
    if (this.checks.has(id)) return;
    this.checks.add(id);
    const reply = (answers?: Uint8Array): void => {
      if (this.checks.delete(id)) this.report({ type: "checked", id, answers });
    };
    // The coordinator gives a check that failed here to somebody else.
    this.context.clerk.do({ kind: "check", order }).then(reply, () => reply());
  }

  private createEngine(): Engine {
    const { transport, messenger, run, clerk } = this.context;
    const { epoch, counters } = this;
    const links = new LinkCheck(transport, messenger);
    const orders = new Orders({
      clerk,
      play: (command) => {
        this.countWaiting();
        this.engine?.handle(command);
      },
      report: (report) => (report.type === "ready" ? links.whenLive(() => this.report(report)) : this.report(report)),
      fail: (error) => this.fail(error),
    });
    this.links = links;
    this.orders = orders;
    return new Engine({
      transport: links.transport,
      run,
      epoch,
      counters,
      kernel: this.context.kernel,
      rtl: this.context.rtl,
      blame: (batch, fault) => this.report({ type: "blockFault", batch, fault }),
      report: (report) => orders.report(report),
      fail: (error) => this.fail(error),
    });
  }

  private answer(probe: StatusProbe): void {
    const { engine, links, orders, counters } = this;
    const { server, maxPayload } = this.context.transport;
    const batches = [...(engine?.batches ?? [])];
    const listed = probe.listLinks ? batches : [];
    this.leaseLeftMs = probe.leaseMs;
    if (probe.pingLinks) links?.ping();
    // This answer is itself a control message.
    const controlMessages = this.context.messenger.published + 1;
    this.report({
      type: "status",
      probe: probe.number,
      nowMs: performance.now() + machineClockOriginMs(),
      server,
      maxPayload,
      unheard: links?.firstUnheard,
      progress: (engine?.progress ?? 0) + (links?.heard ?? 0) + (orders?.progress ?? 0),
      busy: Boolean(engine?.busy || orders?.busy),
      checks: [...this.checks],
      steps: batches.map(([id, batch]) => [id, batch.step]),
      counters: { ...counters, controlMessages, caseMs: this.context.clerk.workedMs - this.workedBeforeMs },
      awaited: listed.flatMap(([, batch]) => batch.awaited()),
      sent: listed.flatMap(([, batch]) => batch.sent()),
    });
  }

  private report(report: Report): void {
    const { messenger, host, run } = this.context;
    messenger.send(subjects.coordinator(run), { ...report, host, epoch: this.epoch });
  }
}
