import { ClusterError, messageOf, type Transport } from "@systole/fabric";
import type { Machine } from "@systole/model";
import type { EmbeddedBroker } from "../launch/broker.ts";
import type { Batch } from "./batch.ts";
import type { Checks } from "./checks.ts";
import type { ClusterOptions } from "./cluster-options.ts";
import type { Post } from "./post.ts";
import { MAX_FRUITLESS_RECOVERIES, RecoveryLog } from "./recovery-log.ts";
import type { Replica } from "./replica.ts";
import { Replicas } from "./replicas.ts";
import type { Member, Roster } from "./roster.ts";
import { blocksOf, type Shape, wantedHosts } from "./shape.ts";
import { Watchdog } from "./watchdog.ts";

const DEFAULT_WAIT_MS = 8000;
// Outlasts the lease of a host whose coordinator was killed, so that running again at once works.
const DEFAULT_BUSY_WAIT_MS = 16_000;
const RECRUIT_EVERY_MS = 5000;

export interface FormationContext {
  readonly transport: Transport;
  readonly broker: EmbeddedBroker | undefined;
  readonly options: ClusterOptions;
  readonly post: Post;
  readonly roster: Roster;
  readonly checks: Checks;
  /** Those in flight. */
  readonly batches: ReadonlySet<Batch>;
  /** Sends a message that only the coordinator hears. */
  echo(): void;
  fail(error: Error): void;
}

/** Keeps a run in shape: gathers its hosts into replicas, and gathers them again after each fault. */
export class Formation {
  readonly replicas: Replicas;
  readonly recoveries: RecoveryLog;
  readonly watchdog: Watchdog;
  shape: Shape = { hosts: 0, replicas: 1 };
  /** The replicas that there were when the hosts were last gathered. */
  strength = 1;
  private readonly context: FormationContext;
  private links = 0;
  private shaping: Promise<void> = Promise.resolve();
  private searches = 0;
  private recovering = false;
  private recruitAtMs = RECRUIT_EVERY_MS;
  private stopped = false;

  constructor(context: FormationContext) {
    const { options, post, broker } = context;
    const { transport, faults, own, kernel = "wasm" } = options;
    this.context = context;
    this.recoveries = new RecoveryLog(options);
    this.replicas = new Replicas({
      post,
      // In memory, links must be messages for there to be anything to lose or delay.
      wiring: { direct: transport === "hybrid" || (transport === "memory" && !faults), faults, kernel, own },
      hostsFor: (machine) => (this.shape.replicas > 1 ? blocksOf(machine) : wantedHosts(blocksOf(machine), options)),
      checkpointSteps: () => this.recoveries.checkpointStepsFor(this.replicas.live.length),
    });
    this.reviewTerms();
    this.watchdog = this.createWatchdog();
    if (broker) broker.onExit = (how) => this.restartBroker(`the embedded broker died (${how})`);
  }

  /** Whether hosts are being claimed, so that none may be released. */
  get gathering(): boolean {
    return this.recovering || this.searches > 0;
  }

  /** Resolves once the run has this shape, or one with more hosts that serves as well. Never rejects. */
  provide(shape: Shape, machine: Machine): Promise<void> {
    this.links = Math.max(this.links, machine.linkCount);
    if (shape.replicas !== this.shape.replicas || shape.hosts > this.shape.hosts) {
      this.shape = shape;
      this.shaping = this.shaping.then(() => this.reshape(shape)).catch(this.context.fail);
    }
    return this.shaping;
  }

  onLost(member: Member, how: string): void {
    const { name, launched } = member;
    const replica = this.replicas.of(member);
    this.recover(`host ${name}${launched?.pid ? ` (pid ${launched.pid})` : ""} ${how}`, replica ? [replica] : []);
    this.context.checks.review();
    this.watchdog.review();
  }

  stop(): void {
    this.stopped = true;
    this.watchdog.stop();
  }

  /** Call when hosts may have come, or moved to other servers. */
  private reviewTerms(): void {
    const { post, roster, transport } = this.context;
    post.terms = roster.termsWith(transport);
  }

  private createWatchdog(): Watchdog {
    const { transport, roster, options, post, batches, checks, broker, echo, fail } = this.context;
    // Hosts that share a few cores take turns, and a large netlist takes a while to set up.
    const loadMs = (): number => 100 * Math.max(0, roster.members.length - 8) + this.links / 2;
    const brokerTimeoutMs = (): number => options.waitMs ?? Math.max(DEFAULT_WAIT_MS, loadMs());
    return new Watchdog({
      ...{ transport, roster, brokerTimeoutMs, echo },
      hostTimeoutMs: () => options.hostTimeoutMs ?? 4000 + loadMs(),
      quietMs: () => (post.terms.spread ? this.recoveries.spreadQuietMs : 0),
      watching: () => options.attach || batches.size > 0 || checks.pending,
      replicas: () => this.replicas.live,
      broadcast: (probe) => post.broadcast(probe),
      onDoubt: () => checks.review(),
      onRound: (nowMs) => {
        this.reviewTerms();
        this.replicas.steal();
        this.recruit(nowMs);
        for (const batch of batches) batch.reportProgress();
      },
      onStall: (replica) => {
        // A link that is slow to come to life gets one recovery's time before its route is taken for cut.
        if (this.recoveries.entries.length > 0) this.replicas.partitions.learn(replica);
        this.recoveries.onStall();
        this.recover(replica.watch.describe(transport.name), [replica]);
      },
      onBrokerSilent: () => (broker ? this.restartBroker("the embedded broker froze") : transport.reconnect()),
      onBrokerGone: () => {
        const silence = `no answer for ${(brokerTimeoutMs() / 1000).toFixed(1)} s`;
        const why = transport.complaint
          ? `it said "${transport.complaint}", then ${silence}; see its log`
          : `${silence}; restart it`;
        fail(new ClusterError(`Lost ${transport.name}: ${why}, or allow more time with --wait.`));
      },
      onBrokerBack: () => this.recover(`the connection to ${transport.name} dropped`, this.replicas.live),
    });
  }

  /** When attaching, `least` hosts will do. */
  private async fill(least: number): Promise<void> {
    const { roster, options, post } = this.context;
    const { waitMs, attach } = options;
    const patience = { absentMs: waitMs ?? DEFAULT_WAIT_MS, busyMs: waitMs ?? DEFAULT_BUSY_WAIT_MS };
    this.searches++;
    await roster.fill(this.shape, least, patience).finally(() => this.searches--);
    this.reviewTerms();
    if (roster.members.every(({ status }) => status)) return;
    // A few round trips measure the clocks of hosts that may be on other computers. One shows that
    // commands reach the hosts on other servers.
    const rounds = attach ? 4 : Number(post.terms.spread);
    for (let round = 0; round < rounds; round++) await this.watchdog.rollCall();
  }

  private form(): void {
    if (this.stopped) return;
    this.replicas.form(this.context.roster.members, this.shape);
    this.strength = Math.max(1, this.replicas.live.length);
  }

  private async reshape(shape: Shape): Promise<void> {
    const { options, batches } = this.context;
    const { hosts, replicas } = options;
    await this.fill(hosts !== "auto" ? shape.hosts : typeof replicas === "number" ? replicas : 1);
    // The batches in flight would lose their work since their last checkpoints.
    await Promise.allSettled([...batches].map(({ result }) => result));
    this.replicas.dissolve(this.replicas.live);
    if (!this.recovering) this.form();
  }

  /** A run that has work for more replicas looks for hosts now and then: new computers, and those that are back. */
  private recruit(nowMs: number): void {
    const { options, batches, roster } = this.context;
    const { live } = this.replicas;
    if (!options.attach || this.gathering || batches.size === 0 || nowMs < this.recruitAtMs) return;
    if (live.length === 0 || live.length >= this.shape.replicas || roster.members.length >= this.shape.hosts) return;
    this.recruitAtMs = nowMs + RECRUIT_EVERY_MS;
    this.fill(1).then(
      () => {
        const before = this.replicas.live.length;
        if (!this.recovering) this.form();
        const after = this.replicas.live.length;
        if (after > before) options.notify?.(`More hosts have joined: going on with ${after} replicas.`);
      },
      // Only a run without any host can fail to find one, and its recovery says so.
      () => {},
    );
  }

  /** The recovery itself follows when the connection comes back. */
  private restartBroker(cause: string): void {
    const { options, broker, fail } = this.context;
    if (this.stopped || !this.mayRecover(cause)) return;
    options.notify?.(`Restarting the broker: ${cause}.`);
    broker?.restart().catch(fail);
  }

  private mayRecover(cause: string): boolean {
    const objection = this.recoveries.objection(cause);
    if (objection) this.context.fail(objection);
    return !this.stopped;
  }

  /** Ends the `struck` replicas, whose batches the others take over, and forms new ones of the hosts that are left. */
  private recover(cause: string, struck: readonly Replica[]): void {
    const { options, batches, fail } = this.context;
    // Faults that come while the hosts are being gathered are part of the same event.
    if (this.stopped || (!this.recovering && !this.mayRecover(cause))) return;
    options.notify?.(`Recovering: ${cause}.`);
    this.replicas.dissolve(struck);
    if (this.recovering) return;
    this.recovering = true;
    this.recoveries.entries.push({ cause });
    if (batches.size > 0) this.recoveries.fruitless++;
    this.regroup().catch((error) => {
      fail(error instanceof ClusterError ? new ClusterError(`Cannot recover after ${cause}. ${error.message}`) : error);
    });
  }

  private async regroup(): Promise<void> {
    const { roster, options } = this.context;
    for (let tries = 0; tries === 0 || roster.members.length === 0; tries++) {
      if (tries === MAX_FRUITLESS_RECOVERIES)
        throw new ClusterError("Every new host is lost in turn; check the hosts' logs.");
      await this.fill(1).catch((error) => {
        if (this.stopped || roster.members.length === 0) throw error;
        options.notify?.(`Going on with the hosts that are left. ${messageOf(error)}`);
      });
      await this.watchdog.rollCall();
      if (this.stopped) return;
      if (this.shape.hosts === 0) break;
    }
    this.reviewTerms();
    this.recovering = false;
    this.form();
  }
}
