import { AUDIT_ONE_IN } from "@systole/runner";
import { arithmeticAt } from "./arithmetic.ts";
import type { Calibration } from "./calibrate.ts";
import type { Replayed } from "./replay.ts";
import { type Round, Rounds } from "./rounds.ts";
import { type Arrangement, computersUsed, type Seats, type Site, seatsOf } from "./seats.ts";
import type { Specimen } from "./specimen.ts";

export type ClusterLimit =
  | "arithmetic"
  | "messaging in the hosts"
  | "broker"
  | "cores"
  | "network bandwidth"
  | "latency"
  | "making and checking cases"
  | "coordinator"
  | "warm-up";

export interface Prediction {
  readonly multiplicationsPerSecond: number;
  readonly limit: ClusterLimit;
}

/** A run with an end. Its rate, as in a record, leaves out the checks that follow the last batch. */
export interface RunLength {
  readonly cases: number;
  /** There is enough work for clerks to convert the cases, beside the hosts' threads. */
  readonly heavy: boolean;
}

/** What the replica with the most batches does. */
interface Turn {
  readonly batches: number;
  readonly lanes: number;
  /** Of its first round. */
  readonly step: Replayed;
  /** Its steps: from start to end, as its busiest host's work, and as the mean core's of its fullest computer. */
  readonly stepsUs: number;
  readonly hostUs: number;
  readonly coreUs: number;
  /** The commands between two rounds. */
  readonly commandsUs: number;
  readonly stateBytes: number;
}

// A resource that is busy for this share of a step limits it. If none is, the step waits for its hops.
const SATURATED = 0.7;
// A computer that is full is its broker's fault if the broker takes this much of it.
const BROKER_SHARE = 0.7;
// Code that V8 has yet to optimise is about this many times as slow.
const COLD_SLOWNESS = 2.5;
// An estimate of what the coordinator takes to compare one answer with its check.
const COMPARE_US = 2;

function largest<Name>(shares: readonly (readonly [Name, number])[]): readonly [Name, number] {
  return shares.reduce((a, b) => (b[1] > a[1] ? b : a));
}

function limitOf(step: Replayed): ClusterLimit {
  const inHosts = step.arithmeticUs > step.hostUs / 2 ? "arithmetic" : "messaging in the hosts";
  const crowded = step.brokerCoreUs > BROKER_SHARE * step.coreUs ? "broker" : "cores";
  return largest<ClusterLimit>([
    [inHosts, step.hostUs],
    ["broker", step.connectionUs],
    ["network bandwidth", step.portUs],
    // A host that has a core to itself fills it, so the cores are to blame only if they are busier than any host.
    [crowded, step.coreUs > 1.1 * step.hostUs ? step.coreUs : 0],
    ["latency", SATURATED * step.stepUs],
  ])[0];
}

/** What work of `warmUs` loses until V8 has compiled it. A run that ends before then loses less than `mostUs`. */
function lostWarming(mostUs: number, warmUs: number): number {
  return mostUs && mostUs * (1 - Math.exp((-(COLD_SLOWNESS - 1) * warmUs) / mostUs));
}

/** How much longer one thread takes than on a whole core. */
const slownessOf = ({ cores }: Pick<Site, "cores">): number => Math.max(1, 1 / cores);

/**
 * Predicts the rate that a run's record would give. On one computer, the run starts its own hosts and
 * shares the cores with them. Otherwise it attaches to running workers, from another computer like theirs.
 */
export class Predictor {
  private readonly specimen: Specimen;
  private readonly calibration: Calibration;
  private readonly rounds: Rounds;
  private readonly attach: boolean;

  constructor(specimen: Specimen, calibration: Calibration, { linkDelayMs = 0, attach = false } = {}) {
    this.specimen = specimen;
    this.calibration = calibration;
    this.rounds = new Rounds(specimen, calibration, linkDelayMs);
    this.attach = attach;
  }

  attaches({ machines }: Site, { transport }: Pick<Arrangement, "transport">): boolean {
    return transport !== "memory" && (this.attach || machines > 1);
  }

  /** Without a `length`, for a run so long that its start does not count, and all of its checks do. */
  predict(site: Site, arrangement: Arrangement, length?: RunLength): Prediction {
    const { replicas, lanes, batches } = arrangement;
    const cases = length?.cases ?? replicas * lanes * batches;
    const seats = seatsOf(site, arrangement);
    const turn = this.turn(site, seats, arrangement, cases);
    const { waitUs, besideUs, coordinatorUs } = this.aroundSteps(site, seats, arrangement, turn, length);
    // Work beside the steps slows them as far as they need the cores themselves.
    const takenUs = turn.stepsUs && (besideUs * turn.coreUs) / turn.stepsUs;
    const replicaUs = Math.max(turn.stepsUs + turn.commandsUs + waitUs + takenUs, turn.coreUs + besideUs);
    const portUs = this.portUs(site, seats, arrangement, turn);
    const startUs = length ? this.startUs(site, arrangement, turn) : 0;
    const [inReplica] = largest<ClusterLimit>([
      [limitOf(turn.step), turn.stepsUs],
      ["coordinator", turn.commandsUs],
      ["making and checking cases", waitUs + besideUs],
    ]);
    const [limit, runUs] = largest<ClusterLimit>([
      [inReplica, replicaUs],
      ["coordinator", coordinatorUs],
      ["network bandwidth", portUs],
    ]);
    return {
      multiplicationsPerSecond: (1e6 * cases * this.specimen.multiplicationsInCase) / (runUs + startUs),
      limit: startUs > runUs ? "warm-up" : limit,
    };
  }

  private turn(site: Site, seats: Seats, arrangement: Arrangement, cases: number): Turn {
    const { specimen, calibration, rounds } = this;
    const { replicas, transport, lanes, batches: atOnce } = arrangement;
    const own = Math.min(cases, lanes * Math.ceil(cases / lanes / replicas));
    const full = Math.floor(own / (lanes * atOnce));
    const rest = own - full * lanes * atOnce;
    const restBatches = Math.ceil(rest / lanes);
    const all = [
      { times: full, lanes, batches: atOnce },
      { times: Math.sign(rest), lanes: Math.ceil(rest / restBatches), batches: restBatches },
    ].flatMap((each) =>
      each.times > 0 ? { ...each, ...rounds.of(seats, arrangement, each.lanes, each.batches) } : [],
    );
    const sum = (us: (round: Round & { readonly batches: number }) => number): number =>
      all.reduce((total, round) => total + round.times * us(round), 0);
    // A batch takes two round trips, and a few commands for each host.
    const tripsUs = site.machines > 1 ? 4 * site.latencyUs : 0;
    const commandsUs = (batches: number): number =>
      tripsUs + (slownessOf(site) * calibration.commandUs * (1 + seats.hosts * batches)) / 2;
    const batches = sum((round) => round.batches);
    return {
      ...{ batches, lanes: own / batches, step: all[0].step },
      stepsUs: specimen.steps * sum(({ step }) => step.stepUs),
      hostUs: specimen.steps * sum(({ step }) => step.hostUs),
      coreUs: specimen.steps * sum(({ step }) => step.coreUs),
      commandsUs: transport === "memory" ? 0 : sum((round) => commandsUs(round.batches)),
      stateBytes: sum((round) => round.batches * round.stateBytes),
    };
  }

  /**
   * Converting and checking the cases of one turn: what the replica waits for, what takes its computers'
   * cores meanwhile, and what the coordinator's computer takes for all replicas.
   */
  private aroundSteps(
    site: Site,
    seats: Seats,
    { replicas, transport, batches: atOnce }: Arrangement,
    { batches, lanes }: Turn,
    length: RunLength | undefined,
  ): { waitUs: number; besideUs: number; coordinatorUs: number } {
    const { specimen, calibration } = this;
    const { arithmetic, checkUs, caseUs, commandUs } = calibration;
    const slowness = slownessOf(site);
    const convertUs = arithmeticAt(arithmetic, lanes).batchUs + (length?.heavy === false ? 0 : lanes * caseUs);
    const batchCheckUs = lanes * (caseUs + checkUs * specimen.multiplicationsInCase);
    if (transport === "memory" && replicas === 1) {
      // One thread does it all. A run's clock stands still while it checks with no batch in flight.
      const checks = length ? batches - Math.ceil(batches / atOnce) : batches;
      return { waitUs: slowness * (batches * convertUs + checks * batchCheckUs), besideUs: 0, coordinatorUs: 0 };
    }
    // A host that sends no frame takes its batches one by one. Otherwise, a round's batches all end together.
    const inTurn = seats.hosts === 1 && transport !== "nats";
    const checkedUs = (length ? Math.max(0, batches - (inTurn ? 1 : atOnce)) : batches) * batchCheckUs;
    const heavy = length?.heavy ?? true;
    const awaited = heavy && inTurn && atOnce > 1 ? Number(length !== undefined) : batches;
    const byClerk = heavy && seats.hosts === 1 && replicas > 1 ? batches - awaited : 0;
    // No host may check its own replica's batches.
    const inHostsUs = byClerk * convertUs + (replicas > 1 ? checkedUs : 0);
    const inThreadsUs = replicas * ((batches - awaited - byClerk) * convertUs) + (replicas > 1 ? 0 : checkedUs);
    const auditUs = replicas > 1 ? checkedUs / AUDIT_ONE_IN : 0;
    const commandsUs = transport === "memory" ? 0 : (batches * commandUs * (1 + seats.hosts)) / 2;
    const inMainUs = replicas * (commandsUs + auditUs + batches * lanes * COMPARE_US);
    const coresEach = (seats.computers * site.cores) / seats.sharers;
    const waitUs = slowness * awaited * convertUs;
    if (!this.attaches(site, { transport }))
      return { waitUs, besideUs: inHostsUs / coresEach + inThreadsUs / site.cores, coordinatorUs: inMainUs };
    const forSplitUs = seats.hosts > 1 ? replicas * awaited * convertUs : 0;
    const coordinatorUs = Math.max(slowness * inMainUs, (inMainUs + inThreadsUs + forSplitUs) / site.cores);
    return { waitUs, besideUs: inHostsUs / coresEach, coordinatorUs };
  }

  /** The coordinator's port carries a split replica's registers, or else each answer and its check, in hex. */
  private portUs(site: Site, { hosts }: Seats, { replicas, transport }: Arrangement, turn: Turn): number {
    if (site.machines === 1 || transport === "memory") return 0;
    const answerBytes = (2 * turn.batches * turn.lanes * this.specimen.loaded.machine.description.bits) / 4;
    return (8e6 * replicas * (hosts > 1 ? turn.stateBytes : answerBytes)) / site.bitsPerSecond;
  }

  /** Loading the design, and what hosts lose by being new. Those of a worker have served before. */
  private startUs(site: Site, arrangement: Arrangement, { hostUs }: Turn): number {
    const { arithmetic, coldStartUs, warmUpUs, linkLoadUs } = this.calibration;
    const { hosts, replicas, transport } = arrangement;
    const slowness = slownessOf(site);
    if (transport === "memory" && replicas === 1)
      return slowness * arithmetic.loadUs + lostWarming(slowness * arithmetic.warmUpUs, hostUs);
    // The coordinator sends each replica the design in turn, which is half of what loading it takes.
    const sendingUs = linkLoadUs * this.specimen.loaded.machine.linkCount * (1 + (replicas - 1) / 4);
    const loadingUs = slowness * (arithmetic.loadUs + sendingUs);
    if (this.attaches(site, arrangement)) return loadingUs;
    const crowd = Math.max(1, hosts / (computersUsed(site, arrangement) * site.cores));
    return loadingUs + crowd * (coldStartUs + lostWarming(warmUpUs, hostUs));
  }
}
