import type { Transport } from "@systole/fabric";
import { machineClockOriginMs } from "../hop-latency.ts";
import type { Status, StatusProbe } from "../protocol.ts";
import type { Replica } from "./replica.ts";
import type { Member, Roster } from "./roster.ts";

export interface WatchdogContext {
  readonly transport: Transport;
  readonly roster: Roster;
  /** How long a host may stay silent. It grows with the load that the run puts on the machine. */
  hostTimeoutMs(): number;
  brokerTimeoutMs(): number;
  /** How long nothing must move before it is a stall. */
  quietMs(): number;
  /** Whether the hosts need watching. Those that the run started and that have no work do not. */
  watching(): boolean;
  broadcast(probe: StatusProbe): void;
  /** Sends a message that only the coordinator hears. */
  echo(): void;
  replicas(): readonly Replica[];
  /** Some host has been silent for a while, though not yet for too long. */
  onDoubt(): void;
  /** `nowMs` is the watchdog's own time. */
  onRound(nowMs: number): void;
  onStall(replica: Replica): void;
  /** Half the broker's time is up. */
  onBrokerSilent(): void;
  onBrokerGone(): void;
  onBrokerBack(): void;
}

// Beyond this many hosts, probes grow rarer, so that answering takes a fixed share of the machine.
const FEW_HOSTS = 16;
const PROBE_MS_A_HOST = 25;
const REMEMBERED_PROBES = 64;
// The share of its timeout after which a silent host gets no new work.
const DOUBT_SHARE = 0.25;

/**
 * Probes the hosts in rounds. Silence is counted in the watchdog's own ticks, and only while its
 * probes come back from the broker, so a pause of the coordinator or the broker blames no host.
 */
export class Watchdog {
  private readonly context: WatchdogContext;
  private readonly sentMs = new Map<number, number>();
  private waiters: { readonly probe: number; readonly resolve: () => void }[] = [];
  private timer: NodeJS.Timeout | undefined;
  private probe = 0;
  /** The first probe of the open round. */
  private round: number | undefined;
  /** The count of lost connections when the broker was last heard; undefined if not since the last tick. */
  private echoedAfter: number | undefined;
  private paused = false;
  private brokerSilentMs = 0;
  private disconnects: number;
  private nowMs = 0;
  /** Nothing moved in some replica in the last round. */
  private suspicious = false;
  private sinceProbeMs = 0;
  /** Some link was not known to be live in the last round. */
  private unheard = false;
  /** By probe, how many of the roster's first members are known to have answered it. */
  private readonly answers = new Map<number, number>();
  private counted: readonly Member[] = [];

  constructor(context: WatchdogContext) {
    this.context = context;
    this.disconnects = context.transport.disconnects;
    this.echoedAfter = this.disconnects;
    this.schedule();
  }

  get lastProbe(): number {
    return this.probe;
  }

  /** The coordinator hears its own messages, which shows that the broker is there. */
  onEcho(): void {
    this.echoedAfter = this.context.transport.disconnects;
  }

  onStatus(member: Member, status: Status): void {
    if (status.probe <= (member.status?.probe ?? 0)) return;
    member.status = status;
    member.seat = status;
    const nowMs = performance.now() + machineClockOriginMs();
    const roundTripMs = nowMs - (this.sentMs.get(status.probe) ?? Number.NEGATIVE_INFINITY);
    if (roundTripMs < member.roundTripMs) {
      member.roundTripMs = roundTripMs;
      member.clockOffsetMs = nowMs - roundTripMs / 2 - status.nowMs;
    }
    this.review();
  }

  /** Resolves once every host has answered a new probe or been given up on. */
  rollCall(): Promise<void> {
    return new Promise((resolve) => {
      this.waiters.push({ probe: this.sendProbe(), resolve });
      this.review();
    });
  }

  /** Runs `read` after a roll call with no probe in flight, so that counters agree with it. */
  async whileStill<T>(read: () => Promise<T>): Promise<T> {
    for (let tries = 0; tries === 0 || (tries < 3 && !this.answered(this.probe)); tries++) await this.rollCall();
    this.paused = true;
    try {
      return await read();
    } finally {
      this.paused = false;
    }
  }

  /** Call when an answer comes or a host goes. */
  review(): void {
    const done = this.waiters.filter(({ probe }) => this.timer === undefined || this.answered(probe));
    this.waiters = this.waiters.filter((waiter) => !done.includes(waiter));
    for (const { resolve } of done) resolve();
    if (this.round === undefined || !this.answered(this.round)) return;
    this.round = undefined;
    this.context.onRound(this.nowMs);
    this.checkStalls();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.round = undefined;
    this.review();
  }

  private get intervalMs(): number {
    return Math.min(1000, 100 + 5 * this.context.roster.members.length);
  }

  private get probeIsDue(): boolean {
    const { context } = this;
    if (!context.watching() && this.round === undefined && this.waiters.length === 0) return false;
    // Hosts that stand still have time to answer.
    if (this.round === undefined && (this.suspicious || this.unheard)) return true;
    const spacingMs = PROBE_MS_A_HOST * (context.roster.members.length - FEW_HOSTS);
    return this.sinceProbeMs >= Math.min(spacingMs, context.hostTimeoutMs() / 4);
  }

  /** Goes on from where it last stopped, so that a round costs one look at each host. */
  private answered(probe: number): boolean {
    const { members } = this.context.roster;
    // The roster makes a new list when a host goes.
    if (members !== this.counted) this.answers.clear();
    this.counted = members;
    let count = this.answers.get(probe) ?? 0;
    while (count < members.length && (members[count].status?.probe ?? 0) >= probe) count++;
    if (count < members.length) this.answers.set(probe, count);
    else this.answers.delete(probe);
    return count === members.length;
  }

  private schedule(): void {
    const { intervalMs } = this;
    this.timer = setTimeout(() => {
      this.schedule();
      if (!this.paused) this.tick(intervalMs);
    }, intervalMs);
  }

  private sendProbe(): number {
    const number = ++this.probe;
    this.sinceProbeMs = 0;
    this.sentMs.set(number, performance.now() + machineClockOriginMs());
    this.sentMs.delete(number - REMEMBERED_PROBES);
    const leaseMs = this.context.hostTimeoutMs() + this.context.brokerTimeoutMs();
    this.context.broadcast({
      type: "probe",
      number,
      leaseMs,
      listLinks: this.suspicious,
      pingLinks: this.unheard,
    });
    return number;
  }

  private tick(elapsedMs: number): void {
    const { context } = this;
    // An echo from before the connection dropped says nothing about the broker now.
    if (this.echoedAfter === context.transport.disconnects) this.checkHosts(elapsedMs);
    else {
      const limitMs = context.brokerTimeoutMs();
      const wasPatient = this.brokerSilentMs < limitMs / 2;
      this.brokerSilentMs += elapsedMs;
      if (this.brokerSilentMs >= limitMs) context.onBrokerGone();
      else if (wasPatient && this.brokerSilentMs >= limitMs / 2) context.onBrokerSilent();
    }
    if (this.timer === undefined) return;
    this.echoedAfter = undefined;
    this.sinceProbeMs += elapsedMs;
    this.nowMs += elapsedMs;
    if (this.probeIsDue) {
      const probe = this.sendProbe();
      this.round ??= probe;
    } else context.echo();
  }

  private checkHosts(elapsedMs: number): void {
    const { roster, transport } = this.context;
    this.brokerSilentMs = 0;
    if (transport.disconnects !== this.disconnects) {
      this.disconnects = transport.disconnects;
      for (const member of roster.members) member.silentMs = 0;
      this.context.onBrokerBack();
    }
    const limitMs = this.context.hostTimeoutMs();
    if (this.round === undefined && this.waiters.length === 0) return;
    const silent = roster.members.filter((member) => member.status?.probe !== this.probe);
    for (const member of silent) {
      member.silentMs += elapsedMs;
      member.doubtful = member.silentMs > DOUBT_SHARE * limitMs;
    }
    // After all are marked, so that a lost computer's batches do not move from one of its hosts to the next.
    for (const member of silent)
      if (member.silentMs > limitMs) roster.remove(member, `has not answered for ${(limitMs / 1000).toFixed(1)} s`);
    if (silent.some(({ doubtful }) => doubtful)) this.context.onDoubt();
  }

  private checkStalls(): void {
    const { context, nowMs } = this;
    const quietMs = context.quietMs();
    const stalled = context.replicas().filter(({ watch, waitingAt }) => watch.stalled(waitingAt, nowMs, quietMs));
    for (const replica of stalled) context.onStall(replica);
    this.suspicious = context.replicas().some(({ watch }) => watch.suspicious);
    this.unheard = context.replicas().some(({ watch }) => watch.unheard);
  }
}
