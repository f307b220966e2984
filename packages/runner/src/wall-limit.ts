/** What can hold an emulation back, each with its meaning and its remedy. */
export const WALL_LIMITS = {
  arithmetic: "the hosts were computing, so more of them help while there are cores",
  messaging: "the hosts were sending and receiving frames; a replica of one host on --transport hybrid sends none",
  "waiting for frames": "the hosts waited for each other and the broker; more --replicas or --batches hide that",
  "making and checking cases": "that took longer than emulating them, as it does for short operations",
  cores: "there were more busy hosts than cores",
  "too few batches": "some hosts had no batch for much of the run; raise --count, or lower --lanes",
  "start-up": "the run was so short that loading the hosts took much of it; raise --count",
  coordinator: "the hosts waited to be handed batches",
} as const;

export type WallLimit = keyof typeof WALL_LIMITS;

interface HostTimes {
  readonly computeSeconds: number;
  readonly codecSeconds: number;
  readonly clientSeconds: number;
  readonly caseSeconds?: number | undefined;
  readonly waitingSeconds: number;
  readonly messages: number;
}

export interface WallEvidence {
  readonly hosts: readonly HostTimes[];
  readonly runSeconds: number;
  readonly cores: number;
  /** The hosts take turns on the coordinator's thread. */
  readonly oneThread?: boolean;
  readonly batchesForEachReplica: number;
}

// Hosts that want this share of the cores between them are holding each other up.
const CROWDED = 0.9;
const SHORT_SECONDS = 1;
// With fewer, the last replica to finish leaves the others idle for much of the run.
const ENOUGH_BATCHES = 2;

/** Names what took the largest share of the hosts' time. */
export function wallLimit({ hosts, runSeconds, cores, oneThread, batchesForEachReplica }: WallEvidence): WallLimit {
  const total = (part: (host: HostTimes) => number): number => hosts.reduce((sum, host) => sum + part(host), 0);
  const arithmetic = total((host) => host.computeSeconds);
  const overhead = total((host) => host.codecSeconds + host.clientSeconds);
  // Hosts that sent no frame spent that time on taking up their batches, which counts with the time between them.
  const messaging = hosts.some((host) => host.messages > 0) ? overhead : 0;
  const cases = total((host) => host.caseSeconds ?? 0);
  const [threads, waiting] = oneThread ? [1, 0] : [hosts.length, total((host) => host.waitingSeconds)];
  // A host's clock runs on while it waits for a core, so crowded hosts seem busy.
  const crowded = threads > Math.max(1, cores) && arithmetic + overhead + cases > CROWDED * cores * runSeconds;
  if (crowded) return "cores";
  const whyIdle =
    runSeconds < SHORT_SECONDS
      ? "start-up"
      : batchesForEachReplica < ENOUGH_BATCHES
        ? "too few batches"
        : "coordinator";
  const idle = threads * runSeconds - arithmetic - messaging - waiting - cases;
  const shares: [WallLimit, number][] = [
    ["arithmetic", arithmetic],
    ["messaging", messaging],
    ["waiting for frames", waiting],
    ["making and checking cases", cases],
    // A lone thread is never idle: between batches, it converts their cases.
    [oneThread && whyIdle !== "start-up" ? "making and checking cases" : whyIdle, idle],
  ];
  return shares.reduce((a, b) => (b[1] > a[1] ? b : a))[0];
}
