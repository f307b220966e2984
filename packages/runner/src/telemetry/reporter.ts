import type { Cluster, ClusterStatistics } from "@systole/cluster";
import type { Machine, TimedOperation } from "@systole/model";
import { analyseChip } from "@systole/model";
import type { Runnable } from "@systole/workloads";
import { statusOf } from "../errors.ts";
import { type BatchView, type Observer, observe } from "../observer.ts";
import type { Progress } from "../progress.ts";
import type { ResultRecord, RunRecord, Tally, WorkloadRecord } from "../record.ts";
import { recoveryCauses, rtlRecordOf } from "../record-draft.ts";
import { chipUseOf } from "../settings/chip-options.ts";
import { publicSettings, type Settings } from "../settings/settings.ts";
import { slowestOf } from "../timed-operation.ts";
import { analyseWall } from "../wall.ts";
import type { Audience, Picture, Pulse, Telemetry } from "./messages.ts";
import { type Sample, sampledPositions, sampledStep, takeSample } from "./sample.ts";
import { describeWiring } from "./wiring.ts";

const PULSE_MS = 250;
// A pulse lists every host, so large clusters send fewer.
const PULSE_MS_PER_HOST = 3;
const CAUSES_SENT = 20;

/** What a run lets its reporter see. */
export interface RunState {
  readonly progress: Progress | undefined;
  readonly tally: Tally;
  readonly lanes: number;
  readonly baseline: ClusterStatistics | undefined;
}

/** One machine of a run. Its picture and its sample are made only once someone is watching. */
interface Scene {
  readonly machine: Machine;
  /** The slowest of its first batch. The picture waits for it, so as to be about the work that runs. */
  operation?: TimedOperation;
  picture?: Picture;
  placement?: readonly string[];
  sample?: Sample;
  /** Set from the moment that a sample is on its way. */
  sampling?: boolean;
  latest?: { readonly batch: BatchView; readonly caseId: string };
}

/** Tells an audience about one run. It never makes the run wait, and does nothing while nobody watches. */
export class Reporter {
  private readonly audience: Audience;
  private readonly cluster: Cluster;
  private readonly workload: WorkloadRecord;
  private readonly settings: Settings;
  private readonly state: () => RunState;
  /** Any value on the array gives a key or a plaintext away, and so does a faulty signature. */
  private readonly secret: boolean;
  private scene: Scene | undefined;
  private previous: ClusterStatistics | undefined;
  private timer: NodeJS.Timeout | undefined;
  private repeating: Promise<unknown> = Promise.resolve();
  private settled = false;
  private ended = false;

  constructor(
    audience: Audience,
    cluster: Cluster,
    workload: WorkloadRecord,
    settings: Settings,
    state: () => RunState,
  ) {
    this.audience = audience;
    this.cluster = cluster;
    this.workload = workload;
    this.settings = settings;
    this.state = state;
    this.secret = workload.command === "rsa" || workload.key !== undefined;
    audience.open(() => this.greet());
  }

  /** From now on, the run is about this machine. */
  show(machine: Machine): void {
    this.scene = { machine };
  }

  /** The observers and the callback that a batch needs for being watched. */
  follow(
    batch: BatchView,
    cases: readonly Runnable[],
  ): { observers: Observer[]; onPlaced?: (hosts: readonly string[]) => void } {
    const { scene } = this;
    if (scene?.machine !== batch.loaded.machine) return { observers: [] };
    if (!scene.operation) {
      scene.operation = slowestOf(cases, batch.loaded, batch.job);
      this.sendScene();
    }
    if (sampledStep(batch) >= 0) scene.latest = { batch, caseId: cases[0].id };
    return { observers: this.sampler(scene, false), onPlaced: this.followPlacement(scene.machine) };
  }

  /** The callback by which a batch of this machine tells where its blocks are. */
  followPlacement(machine: Machine): (hosts: readonly string[]) => void {
    const { scene } = this;
    return (hosts) => {
      if (scene?.machine !== machine || scene.placement?.every((host, block) => host === hosts[block])) return;
      scene.placement = hosts;
      if (scene === this.scene) this.send({ type: "placement", hosts });
    };
  }

  /** Resolves once the reporter has nothing running on the hosts, and will start nothing more. */
  async settle(): Promise<void> {
    this.settled = true;
    await this.repeating;
  }

  end(record: RunRecord | undefined, failure: Error | undefined): void {
    if (this.audience.watching) this.send({ type: "pulse", pulse: this.pulse() });
    this.send({
      type: "end",
      status: statusOf(failure),
      error: failure?.message,
      record: record && { ...record, failures: this.publicFailures(record.failures) },
    });
    this.ended = true;
    clearTimeout(this.timer);
    this.audience.close();
  }

  private send(message: Telemetry): void {
    if (this.audience.watching && !this.ended) this.audience.send(message);
  }

  private greet(): void {
    this.send({ type: "start", workload: this.workload, settings: publicSettings(this.settings) });
    this.sendScene();
    this.repeatFirstStep();
    clearTimeout(this.timer);
    this.beat();
  }

  private sendScene(): void {
    const { scene } = this;
    if (!scene?.operation || !this.audience.watching) return;
    this.send({ type: "picture", picture: this.pictureOf(scene) });
    if (scene.placement) this.send({ type: "placement", hosts: scene.placement });
    if (scene.sample) this.send({ type: "sample", sample: scene.sample });
  }

  private pictureOf(scene: Scene): Picture {
    const { machine } = scene;
    scene.picture ??= {
      machine: machine.description,
      chip: analyseChip(machine, scene.operation ?? null, chipUseOf(this.settings)),
      wiring: describeWiring(machine.netlist()),
      rtl: rtlRecordOf(machine, this.settings, null),
    };
    return scene.picture;
  }

  /** An observer for the scene's latest batch, if a sample is wanted and none is on its way. */
  private sampler(scene: Scene, repeated: boolean): Observer[] {
    if (!this.audience.watching || scene.sampling || !scene.latest) return [];
    scene.sampling = true;
    const { batch, caseId } = scene.latest;
    const step = sampledStep(batch);
    const record: Observer["record"] = (_, events) => {
      scene.sample = takeSample(batch, events, this.pictureOf(scene).wiring, { caseId, repeated, secret: this.secret });
      if (scene === this.scene) this.send({ type: "sample", sample: scene.sample });
    };
    return [
      {
        tap: () => ({
          fromStep: step,
          toStep: step + 1,
          links: null,
          lanes: 1,
          positions: sampledPositions(batch),
          stages: true,
        }),
        record,
      },
    ];
  }

  /** A batch under way cannot be tapped, and may be the run's only one; so the hosts run its beginning again. */
  private repeatFirstStep(): void {
    const { scene } = this;
    if (!scene?.latest || this.settled) return;
    const observers = this.sampler(scene, true);
    if (observers.length === 0) return;
    const { batch } = scene.latest;
    const { program, lanes } = batch.job;
    // One step more, since a unit can start on it before the sampled one is over.
    const steps = sampledStep(batch) + 2;
    const start = {
      ...program,
      schedule: program.schedule.slice(0, steps),
      control: program.control.slice(0, steps * lanes),
    };
    // Whatever ends this batch also ends the run's own, which report it.
    this.repeating = this.cluster
      .run(batch.loaded, { ...batch.job, program: start }, { ...observe(observers, batch), inFlight: batch.inFlight })
      .catch(() => {});
  }

  private beat(): void {
    if (!this.audience.watching || this.ended) return;
    const pulse = this.pulse();
    this.send({ type: "pulse", pulse });
    this.timer = setTimeout(() => this.beat(), PULSE_MS + PULSE_MS_PER_HOST * (pulse?.wall.hosts.length ?? 0));
  }

  /** The hosts' counters come with the watchdog's probes, so a pulse costs them nothing. */
  private pulse(): Pulse | undefined {
    const { progress, tally, lanes, baseline } = this.state();
    if (!baseline) return undefined;
    const { done = 0, multiplications = 0, runSeconds = 0 } = progress ?? {};
    const announced = typeof this.workload.count === "number" ? this.workload.count : null;
    const now = this.cluster.statistics();
    const since = (before: ClusterStatistics): ReturnType<typeof analyseWall> =>
      analyseWall(before, now, 1000 * runSeconds, this.settings.transport === "memory" && this.cluster.replicas === 1);
    const recentHopUs = since(this.previous ?? baseline).wall.hopLatencyUs;
    this.previous = now;
    const causes = recoveryCauses(baseline, now);
    return {
      done,
      lanes,
      multiplications,
      runSeconds,
      recentHopUs,
      total: progress?.allRead ? progress.read : announced,
      checked: tally.checked,
      wrong: tally.wrong,
      failures: this.publicFailures(tally.failures),
      ...since(baseline),
      recoveries: causes.length,
      recoveryCauses: causes.slice(-CAUSES_SENT),
    };
  }

  private publicFailures(failures: readonly ResultRecord[]): ResultRecord[] {
    return failures.map((failure) => (this.secret ? { id: failure.id, value: null, ok: false } : failure));
  }
}
