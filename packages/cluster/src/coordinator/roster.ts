import { availableParallelism } from "node:os";
import { ClusterError, type Messenger } from "@systole/fabric";
import { brokerWords, limitRemedy } from "../launch/child.ts";
import type { LaunchedHost, Launcher } from "../launch/launcher.ts";
import { type Processors, readProcessors } from "../launch/processors.ts";
import { type BrokerTerms, type Call, isId, PROTOCOL_VERSION, type Seat, type Status, subjects } from "../protocol.ts";
import type { Shape } from "./shape.ts";

export interface Member {
  readonly id: string;
  readonly name: string;
  /** Members with the same name here share a computer. */
  readonly computer: string;
  readonly processors?: Processors | undefined;
  /** The digest of the Verilog block that it can play. */
  readonly rtl?: string | undefined;
  readonly launched: LaunchedHost | undefined;
  seat: Seat;
  status: Status | undefined;
  /** Watchdog time for which it has owed an answer, and sent nothing. */
  silentMs: number;
  /** It has gone, or has been silent for so long that it gets no new work. */
  doubtful: boolean;
  /** The coordinator's clock minus the host's, from the probe with the shortest round trip. */
  clockOffsetMs: number;
  roundTripMs: number;
}

export interface RosterContext {
  readonly messenger: Messenger;
  readonly run: string;
  readonly brokerName: string;
  /** Without one, the run takes hosts that are already on the broker. */
  readonly launcher: Launcher | undefined;
  notify(message: string): void;
  onLost(member: Member, how: string): void;
}

/** How long to wait for hosts to attach to: when some are busy with another run, and when none is. */
export interface Patience {
  readonly busyMs: number;
  readonly absentMs: number;
}

const CALL_INTERVAL_MS = 250;
const RECALL_MS = 4 * CALL_INTERVAL_MS;
const CLAIM_PATIENCE_MS = 2000;
const LEAST_QUIET_MS = 500;
const MOST_QUIET_MS = 2000;
const LAUNCH_PATIENCE_MS = 60_000;
const LAUNCH_FAILURES = 3;

/** A host's name is its user's text, and ends up in terminals and logs. */
function printable(name: unknown): string {
  return String(name).replace(/\p{C}/gu, "?").slice(0, 100);
}

/** The hosts of one run: starts them or claims them, and lets them go. */
export class Roster {
  members: Member[] = [];
  /** Their counters still belong to the run. */
  readonly former: Member[] = [];
  private readonly context: RosterContext;
  private readonly call: Call;
  private readonly byId = new Map<string, Member>();
  private readonly starting = new Map<string, LaunchedHost>();
  private readonly running = new Set<LaunchedHost>();
  /** Free hosts that were claimed and have yet to confirm, each with the age of its claim. */
  private readonly claimed = new Map<string, number>();
  /** Hosts of another protocol, of which the user has been told. */
  private readonly refused = new Set<string>();
  private readonly busy = new Set<string>();
  /** Hosts that answered but cannot be had, each with the reason. */
  private readonly unavailable = new Map<string, string>();
  /** Hosts that were caught out, each with what it did. */
  private readonly banned = new Map<string, string>();
  private launchFailures: string[] = [];
  private launches = 0;
  private target = 0;
  private closed = false;
  private wake = (): void => {};
  private turn: Promise<unknown> = Promise.resolve();

  constructor(context: RosterContext) {
    this.context = context;
    this.call = { protocol: PROTOCOL_VERSION, run: context.run };
    context.messenger.listenJson(subjects.hello(context.run), (hello) => this.onHello(hello));
  }

  find(id: string): Member | undefined {
    return this.byId.get(id);
  }

  /** What holds for these hosts together with a coordinator in that seat. */
  termsWith(own: Seat): BrokerTerms {
    return {
      maxPayload: this.members.reduce((least, { seat }) => Math.min(least, seat.maxPayload), own.maxPayload),
      spread: this.members.some(({ seat }) => seat.server !== own.server),
    };
  }

  /** Grows to the hosts of `shape`. When attaching, `least` will do. */
  fill(shape: Shape, least: number, patience: Patience): Promise<void> {
    const { launcher } = this.context;
    const filled = this.turn.then(() => {
      this.target = shape.hosts;
      return launcher ? this.launch(launcher, shape) : this.attach(least, patience);
    });
    this.turn = filled.catch(() => {});
    return filled;
  }

  remove(member: Member, how: string): void {
    if (this.closed || this.find(member.id) !== member) return;
    this.byId.delete(member.id);
    this.members = this.members.filter((other) => other !== member);
    this.former.push(member);
    member.doubtful = true;
    member.launched?.kill();
    this.context.onLost(member, how);
  }

  /** Removes a host for good. */
  ban(member: Member, how: string): void {
    this.banned.set(member.id, how);
    this.remove(this.find(member.id) ?? member, how);
  }

  /** Ends any wait for hosts. */
  stop(): void {
    this.closed = true;
    this.wake();
  }

  async close(): Promise<void> {
    this.stop();
    for (const host of this.running) host.kill();
    await Promise.all([...this.running].map((host) => host.ended));
  }

  /** True if something happened, false if an interval passed. */
  private pause(): Promise<boolean> {
    if (this.closed) throw new ClusterError("The cluster was closed.");
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, CALL_INTERVAL_MS, false);
      this.wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  private async launch(launcher: Launcher, shape: Shape): Promise<void> {
    this.launchFailures = [];
    for (let waitedMs = 0; this.members.length < this.target; ) {
      if (this.launchFailures.length >= LAUNCH_FAILURES) {
        const [first] = this.launchFailures;
        if (brokerWords(first)) throw new ClusterError(`A host could not start. ${brokerWords(first)}`);
        const remedy = limitRemedy(first) ?? "try fewer --hosts, or --transport memory";
        throw new ClusterError(`${first} as it started; ${remedy}.`);
      }
      if (waitedMs >= LAUNCH_PATIENCE_MS) {
        throw new ClusterError(
          `Only ${this.members.length} of ${this.target} hosts reached ${this.context.brokerName}; try fewer --hosts.`,
        );
      }
      // A few at a time: starting all at once is no faster, and starves those that have joined.
      const room = Math.min(this.target - this.members.length, 4 * availableParallelism());
      while (!this.closed && this.starting.size < room) this.startOne(launcher, shape);
      if (await this.pause()) waitedMs = 0;
      else {
        waitedMs += CALL_INTERVAL_MS;
      }
      // In case a hello was lost.
      if (waitedMs > 0 && waitedMs % RECALL_MS === 0)
        for (const id of this.starting.keys()) this.context.messenger.sendJson(subjects.claim(id), this.call);
    }
  }

  private startOne(launcher: Launcher, shape: Shape): void {
    const name = `host-${this.launches++}`;
    const host = launcher(this.context.run, name, shape);
    this.starting.set(host.id, host);
    this.running.add(host);
    void host.ended.then((how) => {
      this.running.delete(host);
      if (this.starting.delete(host.id)) this.launchFailures.push(`Host ${name} ${how}`);
      const member = this.find(host.id);
      if (member) this.remove(member, how);
      this.wake();
    });
  }

  private async attach(least: number, patience: Patience): Promise<void> {
    let quietAtMs = LEAST_QUIET_MS;
    for (const known of [this.claimed, this.busy, this.unavailable]) known.clear();
    try {
      for (let waitedMs = 0; this.members.length < this.target; waitedMs += CALL_INTERVAL_MS) {
        const enough = this.members.length >= least;
        // Nobody knows how many hosts there are, so the search ends when no more come.
        if (enough && this.claimed.size === 0 && waitedMs >= quietAtMs) break;
        if (waitedMs >= (this.busy.size > 0 ? patience.busyMs : patience.absentMs)) {
          if (enough) break;
          throw new ClusterError(this.shortage(least));
        }
        for (const [id, ageMs] of this.claimed) {
          if (ageMs >= CLAIM_PATIENCE_MS) this.claimed.delete(id);
          else this.claimed.set(id, ageMs + CALL_INTERVAL_MS);
        }
        const before = this.members.length;
        this.context.messenger.sendJson(subjects.discover, this.call);
        while ((await this.pause()) && this.members.length < this.target);
        // Where answers are slow, more may be on their way.
        if (this.members.length > before) quietAtMs = waitedMs + Math.min(MOST_QUIET_MS, LEAST_QUIET_MS + 2 * waitedMs);
      }
    } finally {
      this.target = 0;
    }
  }

  private shortage(least: number): string {
    const reasons = [...this.unavailable.values()];
    const others = reasons.length > 3 ? [...reasons.slice(0, 3), `and ${reasons.length - 3} more`] : reasons;
    return (
      `Found ${this.members.length} of the ${least} free host${least === 1 ? "" : "s"} needed on ${this.context.brokerName}` +
      `${others.length > 0 ? ` (${others.join("; ")})` : ""}; start more with systole worker or systole host, or leave out --attach.`
    );
  }

  private onHello(hello: Readonly<Record<string, unknown>>): void {
    const { id, protocol, run, name: given } = hello;
    if (!isId(id) || this.closed || this.find(id)) return;
    const name = printable(given);
    const launched = this.starting.get(id);
    if (this.context.launcher && !launched) return;
    if (this.banned.has(id)) this.unavailable.set(id, `host ${name} ${this.banned.get(id)}`);
    else if (protocol !== PROTOCOL_VERSION) {
      const why = `host ${name} speaks protocol ${printable(protocol)}, not ${PROTOCOL_VERSION}`;
      if (!this.refused.has(id)) this.context.notify(`Refused: ${why}. Run the same Systole version everywhere.`);
      this.refused.add(id);
      this.unavailable.set(id, why);
    } else if (run === this.context.run) {
      this.starting.delete(id);
      this.claimed.delete(id);
      this.unavailable.delete(id);
      // A host that was given up on but never left brings its counters back with it.
      const earlier = this.former.findIndex((member) => member.id === id);
      if (earlier >= 0) this.former.splice(earlier, 1);
      const roundTripMs = launched ? 0 : Number.POSITIVE_INFINITY;
      const seat = { server: String(hello.server), maxPayload: Number(hello.maxPayload) || Number.POSITIVE_INFINITY };
      // Hosts of an earlier release name no computer, and pass for one.
      const computer = printable(hello.computer ?? "");
      const unheard = { status: undefined, silentMs: 0, doubtful: false, clockOffsetMs: 0, roundTripMs };
      const member = {
        id,
        name,
        computer,
        processors: readProcessors(hello.processors),
        rtl: typeof hello.rtl === "string" ? hello.rtl : undefined,
        launched,
        seat,
        ...unheard,
      };
      this.members.push(member);
      this.byId.set(id, member);
      this.wake();
    } else if (run !== null) {
      this.claimed.delete(id);
      this.busy.add(id);
      this.unavailable.set(id, `host ${name} is busy with another run`);
    } else if (this.claimed.has(id) || this.members.length + this.claimed.size < this.target) {
      this.claimed.set(id, this.claimed.get(id) ?? 0);
      this.context.messenger.sendJson(subjects.claim(id), this.call);
    }
  }
}
