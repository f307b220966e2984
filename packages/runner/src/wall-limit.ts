import type { HostRecord } from "./record.ts";

/** What can hold an emulation back, each with its meaning and its remedy. */
export const WALL_LIMITS = {
  arithmetic: "the hosts were computing, so more of them help while there are cores",
  messaging: "the hosts were sending and receiving; --transport hybrid sends far less",
  "waiting for frames": "the hosts waited for each other and the broker; more --replicas or --batches hide that",
  cores: "there were more busy hosts than cores",
  "too few batches": "some hosts had no batch for much of the run; raise --count, or lower --lanes",
  "start-up": "the run was so short that loading the hosts took much of it; raise --count",
  coordinator: "the hosts waited to be handed batches",
} as const;

export type WallLimit = keyof typeof WALL_LIMITS;

export interface WallEvidence {
  readonly hosts: readonly Pick<HostRecord, `${"compute" | "codec" | "client" | "waiting"}Seconds`>[];
  readonly runSeconds: number;
  readonly cores: number;
  readonly batchesForEachReplica: number;
}

// Hosts that want this share of the cores between them are holding each other up.
const CROWDED = 0.9;
const SHORT_SECONDS = 1;
// With fewer, the last replica to finish leaves the others idle for much of the run.
const ENOUGH_BATCHES = 2;

/** Names what took the largest share of the hosts' time. */
export function wallLimit({ hosts, runSeconds, cores, batchesForEachReplica }: WallEvidence): WallLimit {
  const total = (part: (host: WallEvidence["hosts"][0]) => number): number =>
    hosts.reduce((sum, host) => sum + part(host), 0);
  const arithmetic = total((host) => host.computeSeconds);
  const messaging = total((host) => host.codecSeconds + host.clientSeconds);
  const waiting = total((host) => host.waitingSeconds);
  // A host's clock runs on while it waits for a core, so crowded hosts seem busy.
  const crowded = hosts.length > Math.max(1, cores) && arithmetic + messaging > CROWDED * cores * runSeconds;
  if (crowded) return "cores";
  const whyIdle =
    runSeconds < SHORT_SECONDS
      ? "start-up"
      : batchesForEachReplica < ENOUGH_BATCHES
        ? "too few batches"
        : "coordinator";
  const shares: [WallLimit, number][] = [
    ["arithmetic", arithmetic],
    ["messaging", messaging],
    ["waiting for frames", waiting],
    [whyIdle, hosts.length * runSeconds - arithmetic - messaging - waiting],
  ];
  return shares.reduce((a, b) => (b[1] > a[1] ? b : a))[0];
}
