import { type BrokerCounters, type ClusterStatistics, type HostCounters, hopPercentileUs } from "@systole/cluster";
import type { HostRecord, TrafficRecord, WallAnalysis } from "./record.ts";

const seconds = (ms: number): number => Math.round(Math.max(0, ms) * 1000) / 1e6;

function wallVerdict(hosts: readonly HostRecord[], sharedThread: boolean): string {
  const total = (part: (host: HostRecord) => number): number => hosts.reduce((sum, host) => sum + part(host), 0);
  const parts = [
    ["arithmetic", total((host) => host.computeSeconds)],
    ["messaging in the hosts", total((host) => host.codecSeconds + host.clientSeconds)],
    ["making and checking cases", total((host) => host.caseSeconds ?? 0)],
    [sharedThread ? "waiting for the shared thread" : "waiting for frames", total((host) => host.waitingSeconds)],
  ] as const;
  const all = parts.reduce((sum, [, part]) => sum + part, 0);
  const [, compute] = parts[0];
  if (compute === 0) return "too little work to measure";
  const work = compute + parts[2][1];
  const [name, most] = parts.reduce((a, b) => (b[1] > a[1] ? b : a));
  const free = sharedThread ? "coordination" : "messaging";
  const [whose, cores] = hosts.length > 1 ? ["hosts'", " and a core for each host"] : ["host's", ""];
  return `${name}: ${Math.round((100 * most) / all)}% of the ${whose} time; with free ${free}${cores}, at most ${(all / work).toFixed(1)}× faster`;
}

/**
 * What happened between two measurements. `sharedThread` is for hosts inside one process: they
 * cannot tell their idle time from each other's work, so it is what `runMs` leaves over.
 */
export function analyseWall(
  before: ClusterStatistics,
  after: ClusterStatistics,
  runMs: number,
  sharedThread: boolean,
): { readonly wall: WallAnalysis; readonly traffic: TrafficRecord } {
  const earlier = new Map(before.hosts.map((host) => [host.id, host.counters]));
  const hops: number[] = [];
  const traffic = {
    messages: 0,
    bytes: 0,
    controlMessages: after.controlMessages - before.controlMessages,
    refusedFrames: 0,
    crossingBytes: 0,
  };
  const hosts = after.hosts.map(({ id, name, computer, pid, alive, counters }): HostRecord => {
    const start = earlier.get(id);
    const grown = (key: Exclude<keyof HostCounters, "hops">): number =>
      Math.max(0, (counters[key] ?? 0) - (start?.[key] ?? 0));
    for (const [bucket, count] of counters.hops.entries())
      hops[bucket] = (hops[bucket] ?? 0) + count - (start?.hops[bucket] ?? 0);
    traffic.messages += grown("frames");
    traffic.bytes += grown("bytes");
    traffic.controlMessages += grown("controlMessages");
    traffic.refusedFrames += grown("refusedFrames");
    traffic.crossingBytes += grown("crossingBytes");
    const ownMs = grown("computeMs") + grown("codecMs");
    const clientMs = sharedThread ? 0 : Math.max(0, grown("activeMs") - ownMs);
    return {
      ...{ name, computer, pid, alive },
      computeSeconds: seconds(grown("computeMs")),
      codecSeconds: seconds(grown("codecMs")),
      clientSeconds: seconds(clientMs),
      caseSeconds: seconds(grown("caseMs")),
      // While its clerk works, a host that is idle waits for that and not for frames.
      waitingSeconds: seconds(sharedThread ? runMs - ownMs : Math.min(grown("idleMs") - grown("caseMs"), runMs)),
      messages: grown("frames"),
      bytes: grown("bytes"),
    };
  });
  const [p50, p90, p99] = [0.5, 0.9, 0.99].map((share) => hopPercentileUs(hops, share));
  // A hop is read off two clocks, and each may be out by its own error.
  const clockErrorUs = Math.round(2000 * after.hosts.reduce((most, host) => Math.max(most, host.clockErrorMs), 0));
  const hopLatencyUs = p50 === null || p90 === null || p99 === null ? null : { p50, p90, p99, clockErrorUs };
  return {
    wall: {
      hosts,
      hopLatencyUs,
      broker: brokerGrowth(before.broker, after.broker),
      verdict: wallVerdict(hosts, sharedThread),
    },
    traffic,
  };
}

/** Null also when the broker restarted, and so began counting again. */
function brokerGrowth(before: BrokerCounters | null, after: BrokerCounters | null): WallAnalysis["broker"] {
  if (!before || !after || before.started !== after.started) return null;
  return {
    inMessages: after.inMessages - before.inMessages,
    outMessages: after.outMessages - before.outMessages,
    inBytes: after.inBytes - before.inBytes,
    outBytes: after.outBytes - before.outBytes,
    slowConsumers: after.slowConsumers - before.slowConsumers,
  };
}
