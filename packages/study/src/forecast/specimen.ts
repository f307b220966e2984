import { type Cluster, laneLimit, planSteps, type StepPlan, weighStages } from "@systole/cluster";
import { frameHeaderBytes } from "@systole/fabric";
import { planeBytes } from "@systole/kernel";
import { type Footprint, type Job, type LoadedMachine, stepShape } from "@systole/model";
import { type Settings, Workshop } from "@systole/runner";
import { type Runnable, type Stress, stressCases } from "@systole/workloads";
import { coreUs, coreUsSince } from "./core-time.ts";
import type { ForecastLoad } from "./replay.ts";
import { computerOf, type Seats } from "./seats.ts";

// nats-server's default.
const MAX_PAYLOAD = 1 << 20;
// Enough to tell how many steps a batch takes, and how many of them its lanes need.
const TYPICAL_LANES = 32;

/** The steps of one phase, which are replayed together with their mean number of slots. */
interface PhaseShare {
  readonly phase: number;
  readonly share: number;
  readonly slots: number;
}

export interface Timed {
  readonly wallUs: number;
  /** Of the busiest host. */
  readonly hostUs: number;
  /** The broker's processor time; 0 if it was not measured. */
  readonly brokerUs: number;
}

/** A machine with its work: something to time on a real cluster, and to replay on a simulated one. */
export class Specimen {
  readonly loaded: LoadedMachine;
  readonly inFlight: number;
  readonly cases: readonly Runnable[];
  /** The most cases that a batch can take. */
  readonly caseLimit: number;
  readonly typical: Job;
  readonly footprint: Footprint;
  readonly stress: Stress;
  /** What building the ROM took. */
  readonly romUs: number;
  private readonly workshop: Workshop;
  private readonly phases: readonly PhaseShare[];
  private readonly plans = new Map<string, readonly StepPlan[]>();
  private weights: ReadonlyMap<string, number> | undefined;

  constructor(settings: Settings, stress: Stress, workshop = new Workshop(settings)) {
    this.workshop = workshop;
    this.stress = stress;
    this.inFlight = settings.inFlight;
    this.cases = [...stressCases({ ...stress, count: Math.min(stress.count, TYPICAL_LANES) })];
    const machine = workshop.machineFor(this.cases[0]);
    const startMs = performance.now();
    this.loaded = machine.load(this.cases[0].m);
    this.romUs = coreUsSince(startMs);
    this.footprint = { ...workshop.recipeFor(this.cases[0]).footprint(this.cases), inFlight: this.inFlight };
    this.caseLimit = laneLimit(machine.netlist(), this.footprint, MAX_PAYLOAD);
    this.typical = this.job(this.cases.length);
    const { bodies, schedule } = this.typical.program;
    const shapes = bodies.map((body) => stepShape(body, machine.netlist().ways));
    this.phases = [...new Set(schedule.map((body) => shapes[body].phase))].map((phase) => {
      const own = schedule.filter((body) => shapes[body].phase === phase);
      const slots = own.reduce((sum, body) => sum + shapes[body].slots, 0) / own.length;
      return { phase, share: own.length / schedule.length, slots };
    });
  }

  get steps(): number {
    return this.typical.program.schedule.length;
  }

  get multiplicationsInCase(): number {
    return this.typical.multiplications / this.typical.lanes;
  }

  planeBytes(lanes: number): number {
    return planeBytes(lanes, this.loaded.machine.netlist().wordBytes);
  }

  job(lanes: number): Job {
    const cases = Array.from({ length: lanes }, (_, lane) => this.cases[lane % this.cases.length]);
    return this.workshop.recipeFor(cases[0]).job(cases, this.loaded);
  }

  /** Times `steps` steps drawn evenly from the job's. Their values mean nothing, but cost the same. */
  async time(cluster: Cluster, job: Job, steps: number, batches = 1): Promise<Timed> {
    const { program, lanes } = job;
    const drawn = Array.from({ length: steps }, (_, i) =>
      Math.floor(((i * 0.618034 + 0.5) % 1) * program.schedule.length),
    );
    const control = new Uint8Array(program.control.length && steps * lanes);
    for (const [i, step] of control.length > 0 ? drawn.entries() : [])
      control.set(program.control.subarray(step * lanes, (step + 1) * lanes), i * lanes);
    const sample = { ...job, program: { ...program, schedule: drawn.map((step) => program.schedule[step]), control } };
    const activeMs = async (): Promise<number[]> =>
      (await cluster.measure()).hosts.map(({ counters }) => counters.activeMs);
    await cluster.prepare(this.loaded.machine);
    const before = await activeMs();
    const brokerBeforeUs = cluster.brokerTimeUs;
    const startMs = performance.now();
    await Promise.all(
      Array.from({ length: batches }, () => cluster.run(this.loaded, sample, { inFlight: this.inFlight })),
    );
    const wallUs = coreUsSince(startMs);
    const brokerUs = Math.max(0, cluster.brokerTimeUs - brokerBeforeUs);
    return { wallUs, brokerUs, hostUs: coreUs(Math.max(...(await activeMs()).map((ms, i) => ms - before[i]))) };
  }

  /** One for each phase, with its share of the steps. `stepUs` is the arithmetic of a mean step on one host. */
  loads(
    seats: Pick<Seats, "hosts" | "computers">,
    direct: boolean,
    lanes: number,
    stepUs: number,
  ): { share: number; load: Omit<ForecastLoad, "batches" | "delayUs"> }[] {
    const netlist = this.loaded.machine.netlist();
    const key = `${seats.hosts} ${seats.computers} ${direct}`;
    this.weights ??= weighStages(this.loaded, this.typical.program);
    if (!this.plans.has(key)) {
      const hosts = Array.from({ length: seats.hosts }, (_, host) => String(computerOf(host, seats)));
      const planOf = planSteps(netlist, hosts, direct, this.weights);
      this.plans.set(
        key,
        this.phases.map(({ phase }) => planOf(phase)),
      );
    }
    return this.phases.map(({ share, slots }, i) => ({
      share,
      load: {
        plan: (this.plans.get(key) as StepPlan[])[i],
        workUs: stepUs / share,
        headerBytes: frameHeaderBytes(slots * this.inFlight),
        wordBytes: slots * this.planeBytes(lanes),
      },
    }));
  }
}
