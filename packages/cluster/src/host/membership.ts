import { performance } from "node:perf_hooks";
import { type Messenger, messageOf, type Transport } from "@systole/fabric";
import { InputError } from "@systole/rns";
import type { HostCounters, KernelChoice } from "../data-messages.ts";
import { machineClockOriginMs } from "../hop-latency.ts";
import { type BrokerTerms, type Command, type Report, type Stamped, type StatusProbe, subjects } from "../protocol.ts";
import { Engine } from "./engine.ts";
import { LinkCheck } from "./link-check.ts";

const LEASE_TICK_MS = 1000;
const FIRST_LEASE_MS = 30_000;

export interface MembershipContext {
  readonly transport: Transport;
  readonly messenger: Messenger;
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
    idleMs: 0,
    hops: [],
  };
  private lastIdleMs = 0;
  private leaseLeftMs = FIRST_LEASE_MS;
  private epoch = 0;
  private engine: Engine | undefined;
  private links: LinkCheck | undefined;

  constructor(context: MembershipContext) {
    const { messenger, run, host } = context;
    this.run = run;
    this.context = context;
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
    this.context.onEnd(why);
  }

  private clear(): void {
    this.engine?.dispose();
    this.engine = undefined;
    this.links = undefined;
  }

  /** Idle time is waiting only while the host has a batch, and only commands bring or end one. */
  private countWaiting(): void {
    const { active, idle } = performance.eventLoopUtilization(this.joined);
    if (this.engine?.batches.size) this.counters.idleMs += idle - this.lastIdleMs;
    this.counters.activeMs = active;
    this.lastIdleMs = idle;
  }

  private handle(command: Stamped<Command> & BrokerTerms): void {
    if (command.epoch < this.epoch) return;
    if (command.epoch > this.epoch) this.clear();
    this.epoch = command.epoch;
    this.context.messenger.maxPayload = command.maxPayload;
    if (command.type === "release") this.end("it was released");
    else if (command.type === "probe") this.answer(command);
    else {
      // A host that plays no block needs no memory for one.
      if (command.type === "netlist") this.engine ??= this.createEngine();
      this.links?.during(command, () => this.engine?.handle(command));
    }
  }

  private createEngine(): Engine {
    const { transport, messenger, run } = this.context;
    const { epoch, counters } = this;
    const links = new LinkCheck(transport, messenger);
    this.links = links;
    return new Engine({
      transport: links.transport,
      run,
      epoch,
      counters,
      kernel: this.context.kernel,
      report: (report) => (report.type === "ready" ? links.whenLive(() => this.report(report)) : this.report(report)),
      fail: (error) => this.fail(error),
    });
  }

  private answer(probe: StatusProbe): void {
    const { engine, links, counters } = this;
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
      progress: (engine?.progress ?? 0) + (links?.heard ?? 0),
      busy: engine?.busy ?? false,
      steps: batches.map(([id, batch]) => [id, batch.step]),
      counters: { ...counters, controlMessages },
      awaited: listed.flatMap(([, batch]) => batch.awaited()),
      sent: listed.flatMap(([, batch]) => batch.sent()),
    });
  }

  private report(report: Report): void {
    const { messenger, host, run } = this.context;
    messenger.send(subjects.coordinator(run), { ...report, host, epoch: this.epoch });
  }
}
