import type { Status } from "../protocol.ts";
import type { Member } from "./roster.ts";

// One server delivers a frame before any probe sent after its writer answered the last one. So
// two rounds in which nothing moves prove a loss, however slow the computer; the third is spare.
const QUIET_ROUNDS = 3;

/** Tells, from rounds of probes, when one replica's hosts wait for something that will never come. */
export class StallWatch {
  private readonly members: readonly Member[];
  private lastState = "";
  private quietRounds = 0;
  private movedAtMs = 0;

  constructor(members: readonly Member[]) {
    this.members = members;
  }

  /** Nothing moved in the last round. */
  get suspicious(): boolean {
    return this.quietRounds > 0;
  }

  /** Some link was not known to be live in the last round. */
  get unheard(): boolean {
    return this.statuses.some((status) => status.unheard !== undefined);
  }

  /**
   * Call after each round. `waitingAt` changes whenever the coordinator acts, and is null while it is
   * not waiting for these hosts. Nothing must move for `quietMs` before it is a stall.
   */
  stalled(waitingAt: number | null, nowMs: number, quietMs: number): boolean {
    const { statuses } = this;
    const state = `${waitingAt} ${statuses.map((status) => status.progress)}`;
    const quiet = waitingAt !== null && state === this.lastState && !statuses.some((status) => status.busy);
    this.lastState = state;
    this.quietRounds = quiet ? this.quietRounds + 1 : 0;
    if (!quiet) this.movedAtMs = nowMs;
    return this.quietRounds >= QUIET_ROUNDS && nowMs - this.movedAtMs >= quietMs;
  }

  /** The lost frame is one that a reader waits for although its writer has sent it. */
  describe(brokerName: string): string {
    const sent = new Map(
      this.statuses.flatMap((status) => status.sent).map(([batch, link, step]) => [`${batch} ${link}`, step]),
    );
    for (const { name, status } of this.members) {
      if (status?.unheard) return `nothing sent on ${status.unheard} reaches host ${name}`;
      const lost = status?.awaited.find(([batch, link, step]) => (sent.get(`${batch} ${link}`) ?? -1) >= step);
      if (lost) return `the frame of step ${lost[2]} on link ${lost[1]} never reached host ${name}`;
    }
    return `a control message was lost on ${brokerName}`;
  }

  private get statuses(): Status[] {
    return this.members.flatMap((member) => member.status ?? []);
  }
}
