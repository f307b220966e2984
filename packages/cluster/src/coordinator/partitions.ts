import type { Replica } from "./replica.ts";
import type { Member } from "./roster.ts";

// A cut may heal, so a recovery after this long tries the route again.
const REMEMBERED_MS = 60_000;

const pairOf = (a: Member, b: Member): string => [a.seat.server, b.seat.server].sort().join(" ");

/**
 * The pairs of brokers between which nothing passes. NATS forwards a message over one route only, so
 * two brokers can be cut off from each other while the coordinator still hears the hosts of both.
 */
export class Partitions {
  private readonly foundMs = new Map<string, number>();

  /** Notes the brokers at the two ends of each link that a stalled replica could not bring to life. */
  learn({ members, deployments }: Replica): void {
    for (const reader of members) {
      const writer = reader.status?.unheard && deployments.writerOf(reader.status.unheard);
      if (writer && writer.seat.server !== reader.seat.server)
        this.foundMs.set(pairOf(reader, writer), performance.now());
    }
  }

  /** As many of these hosts as can all reach each other. Those with the fewest cuts are taken first. */
  connected(hosts: readonly Member[]): readonly Member[] {
    for (const [pair, foundMs] of this.foundMs)
      if (performance.now() - foundMs > REMEMBERED_MS) this.foundMs.delete(pair);
    if (this.foundMs.size === 0) return hosts;
    const cutsOf = (host: Member, others: readonly Member[]): number =>
      others.filter((other) => this.foundMs.has(pairOf(host, other))).length;
    const cuts = new Map(hosts.map((host) => [host, cutsOf(host, hosts)]));
    const kept: Member[] = [];
    for (const host of hosts.toSorted((a, b) => (cuts.get(a) ?? 0) - (cuts.get(b) ?? 0)))
      if (cutsOf(host, kept) === 0) kept.push(host);
    return hosts.filter((host) => kept.includes(host));
  }
}
