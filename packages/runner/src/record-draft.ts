import { type ClusterStatistics, type Played, slowerKernel, totalCores } from "@systole/cluster";
import { ownBlocks } from "@systole/machines";
import type { Machine } from "@systole/model";
import type { RunContext } from "./context.ts";
import { statusOf } from "./errors.ts";
import {
  type MachineTime,
  RECORD_FORMAT,
  type RtlRecord,
  type RunRecord,
  type Tally,
  VERSION,
  type WorkloadRecord,
} from "./record.ts";
import type { Target } from "./scheduler.ts";
import { publicSettings, type Settings } from "./settings/settings.ts";
import { Stopwatch } from "./stopwatch.ts";
import { chipOf, type Slowest } from "./timed-operation.ts";
import { analyseWall } from "./wall.ts";
import { wallLimit } from "./wall-limit.ts";

const CAUSES_KEPT = 100;

type Finished = Slowest & { readonly durationPs: number };

/** The machine that the record describes: the largest so far. */
interface Described extends Target {
  hosts: number;
  slowest: Finished | null;
}

function isLarger({ description: a }: Machine, { description: b }: Machine): boolean {
  return a.blocks === b.blocks ? a.bits > b.bits : a.blocks > b.blocks;
}

function sizeOf({ description }: Machine): string {
  return `${description.bits} ${description.blocks}`;
}

/** To a whole number, or to three digits where that would lose them. */
function rounded(rate: number): number {
  return rate >= 100 ? Math.round(rate) : Number(rate.toPrecision(3));
}

export function rtlRecordOf(machine: Machine, { rtlBlocks }: Settings, cycles: number | null): RtlRecord | undefined {
  return rtlBlocks ? { blocks: ownBlocks(machine, rtlBlocks).map(({ name }) => name), cycles } : undefined;
}

export function recoveryCauses(before: ClusterStatistics, after: ClusterStatistics): string[] {
  return after.recoveries.slice(before.recoveries.length).map(({ cause }) => cause);
}

/** Gathers, while a run goes on, what its record will say. */
export class RecordDraft {
  readonly watches = { startup: new Stopwatch(), run: new Stopwatch(), verify: new Stopwatch() };
  /** The cluster's counters before the first batch, since it may have served other runs. */
  baseline: ClusterStatistics | undefined;
  /** Of the widest batch. */
  lanes = 0;
  private kernel: Played["kernel"] | undefined;
  /** The most that were at work at once. */
  private replicas = 1;
  private batches = 0;
  private rtlCycles: number | null = null;
  private resumed: number | undefined;
  private readonly session: RunContext;
  private described: Described | undefined;
  /** By the size of the machine. */
  private readonly times = new Map<string, MachineTime>();

  constructor(session: RunContext) {
    this.session = session;
  }

  /** Returns whether the record is now about this machine instead of another. */
  noteMachine(target: Target, hosts: number): boolean {
    this.replicas = Math.max(this.replicas, target.cluster.replicas);
    if (this.described && !isLarger(target.machine, this.described.machine)) return false;
    this.described = { ...target, hosts, slowest: null };
    return true;
  }

  /** Returns the chip time of the batch's slowest operation. */
  noteBatch(slowest: Slowest, { resultPs, placement, kernel, rtlCycles }: Played): number {
    if (rtlCycles !== undefined) this.rtlCycles = Math.max(this.rtlCycles ?? 0, rtlCycles);
    this.batches++;
    this.kernel = slowerKernel(this.kernel ?? kernel, kernel);
    const durationPs = resultPs[slowest.steps - 1];
    this.noteOperation({ ...slowest, durationPs, resultPs, placement });
    return durationPs;
  }

  /** For a batch that an earlier run finished. */
  noteResumed(cases: number, slowest: Slowest, durationPs: number): void {
    this.resumed = (this.resumed ?? 0) + cases;
    this.noteOperation({ ...slowest, durationPs });
  }

  private noteOperation(operation: Finished): void {
    const { loaded, placement, durationPs } = operation;
    const { bits, blocks } = loaded.machine.description;
    const time = { bits, blocks, operationNs: durationPs / 1000, operationSteps: operation.steps };
    const size = sizeOf(loaded.machine);
    if (time.operationNs > (this.times.get(size)?.operationNs ?? -1)) this.times.set(size, time);
    const { described } = this;
    if (!described || sizeOf(described.machine) !== size) return;
    const { cluster, machine } = described;
    this.replicas = Math.max(this.replicas, cluster.replicas);
    if (this.replicas > 1) described.hosts = Math.max(described.hosts, cluster.hostsPlaying(machine));
    else if (placement) described.hosts = new Set(placement).size;
    // Of two that took as long, the one that ran here says where the blocks were.
    const { slowest } = described;
    if (slowest && (durationPs - slowest.durationPs || Number(!slowest.placement)) <= 0) return;
    // A machine of the same size may have been planned anew, for another modulus or workload.
    this.described = { ...described, machine: loaded.machine, slowest: operation };
  }

  /** There is no record if no machine was ever started. */
  async finish(
    workload: WorkloadRecord,
    tally: Tally,
    multiplications: number,
    failure: Error | undefined,
  ): Promise<RunRecord | undefined> {
    const { described, baseline, watches } = this;
    if (!described || !baseline) return undefined;
    const { settings, workshop } = this.session;
    const final = await described.cluster.measure();
    const oneThread = settings.transport === "memory" && this.replicas === 1;
    const { wall, traffic } = analyseWall(baseline, final, watches.run.ms, oneThread);
    const causes = recoveryCauses(baseline, final);
    const cores = totalCores(final.hosts);
    const batchesForEachReplica = this.batches / this.replicas;
    const chip = chipOf(described.machine, described.slowest, workshop, settings);
    const others = [...this.times].flatMap(([size, time]) => (size === sizeOf(described.machine) ? [] : time));
    return {
      format: RECORD_FORMAT,
      version: VERSION,
      status: statusOf(failure),
      error: failure?.message,
      workload,
      settings: publicSettings(settings),
      machine: described.machine.description,
      cluster: {
        transport: settings.transport,
        hosts: described.hosts,
        replicas: this.replicas,
        computers: Math.max(1, new Set(wall.hosts.map(({ computer }) => computer)).size),
        cores,
        lanes: this.lanes,
        kernel: this.kernel,
        recoveries: causes.length,
        recoveryCauses: causes.slice(0, CAUSES_KEPT),
        resumed: this.resumed,
      },
      ...tally,
      chip,
      otherMachines: others.length > 0 ? others.sort((a, b) => b.blocks - a.blocks || b.bits - a.bits) : undefined,
      ...(described.slowest && workshop.partOf(described.slowest.item, chip)),
      rtl: rtlRecordOf(described.machine, settings, this.rtlCycles),
      wall: {
        startupSeconds: watches.startup.seconds,
        runSeconds: watches.run.seconds,
        verifySeconds: watches.verify.seconds,
        multiplications,
        multiplicationsPerSecond: multiplications && rounded(multiplications / watches.run.seconds),
        ...wall,
        limit: wallLimit({ ...wall, runSeconds: watches.run.seconds, cores, oneThread, batchesForEachReplica }),
      },
      traffic,
    };
  }
}
