// Times real hosts on a real broker, and finds the costs with which a replay takes as long.
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type OpenOptions, processorsHere } from "@systole/cluster";
import { readSettings } from "@systole/runner";
import { readStress, stressCases, workloadOf } from "@systole/workloads";
import { type Arithmetic, arithmeticAt, timeArithmetic } from "./arithmetic.ts";
import { coreUsSince } from "./core-time.ts";
import type { Costs } from "./costs.ts";
import { fitCosts, type Observation } from "./fit-costs.ts";
import { replay } from "./replay.ts";
import { oneComputer } from "./seats.ts";
import { Specimen } from "./specimen.ts";
import { median, type Trial, type TrialTimes, timeColdStart, timeTrial, withCluster } from "./timing.ts";

/** What this computer was measured to take. */
export interface Calibration extends Costs {
  readonly arithmetic: Arithmetic;
  /** What a host and the broker add to a batch. */
  readonly commandUs: number;
  /** What a new host process loses on its first batch, and on its first steps. */
  readonly coldStartUs: number;
  readonly warmUpUs: number;
  /** What loading a design takes in processes beyond what it does in memory, for each of its links. */
  readonly linkLoadUs: number;
  /** The check of the answers on one core, for each of their multiplications. */
  readonly checkUs: number;
  /** Making one seeded case, which is done once to play it and once to check it. */
  readonly caseUs: number;
  /** How late a timer fires. */
  readonly timerUs: number;
  /** The share of the processors that other work took, just before or after. */
  readonly busyShare: number;
}

const LANES = [1, 16, 64, 256, 1024];
// Frames are timed on two fixed arrays, whatever the forecast is for.
const [SMALL_BITS, LARGE_BITS] = [128, 1536];
const MANY_LANES = 192;
const WARM_UP_US = 600_000;
const ROUND_US = 80_000;
const REPLAYED_STEPS = 8;
const CHECK_MS = 50;
const IDLE_MS = 200;
// Two of arithmetic, six trials of frames, and the fit.
const PARTS = 9;

function standard(bits: number): Specimen {
  const settings = readSettings({ bits });
  return new Specimen(settings, readStress({ exponentBits: 64 }, settings));
}

/** The share of this computer's processor time that goes to other work. */
async function busyShare(): Promise<number> {
  const idleMs = (): number => cpus().reduce((sum, { times }) => sum + times.idle, 0);
  const [before, startMs, own] = [idleMs(), performance.now(), process.cpuUsage()];
  await sleep(IDLE_MS);
  const { user, system } = process.cpuUsage(own);
  const freeMs = idleMs() - before + (user + system) / 1000;
  return cpus().length > 0 ? Math.max(0, 1 - freeMs / cpus().length / (performance.now() - startMs)) : 0;
}

function timeCheck({ cases, typical }: Specimen): number {
  const workload = workloadOf(cases[0].op);
  const startMs = performance.now();
  let checked = 0;
  do workload.reference(cases[checked++ % cases.length]);
  while (performance.now() - startMs < CHECK_MS);
  return coreUsSince(startMs) / ((checked * typical.multiplications) / typical.lanes);
}

function timeCase({ stress }: Specimen): number {
  const startMs = performance.now();
  let made = 0;
  for (const _ of stressCases({ ...stress, count: Number.MAX_SAFE_INTEGER })) {
    made++;
    if (performance.now() - startMs >= CHECK_MS) break;
  }
  return coreUsSince(startMs) / made;
}

async function timeTimer(): Promise<number> {
  const late: number[] = [];
  for (let i = 0; i < 15; i++) {
    const startMs = performance.now();
    await sleep(2);
    late.push(1000 * (performance.now() - startMs - 2));
  }
  return Math.max(0, median(late));
}

export async function calibrate(
  specimen: Specimen,
  options: Pick<OpenOptions, "kernel" | "notify">,
  signal?: AbortSignal,
  onProgress?: (doing: string) => void,
): Promise<Calibration> {
  const cores = Math.max(1, processorsHere().cores);
  let begun = 0;
  const timing = <T>(what: string, time: () => T): T => {
    onProgress?.(`Timing this computer, part ${++begun} of ${PARTS}: ${what}`);
    return time();
  };
  const busyBefore = await busyShare();
  const [small, large] = [standard(SMALL_BITS), standard(LARGE_BITS)];
  const [arithmetic, ...standards] = await withCluster(
    { ...options, transport: "memory", hosts: 1 },
    signal,
    async (cluster) => [
      await timing("your design's arithmetic", () => timeArithmetic(cluster, specimen, LANES)),
      await timing("two standard arrays", () => timeArithmetic(cluster, small, [1])),
      await timeArithmetic(cluster, large, [1, MANY_LANES]),
    ],
  );
  const observations: Observation[] = [];
  const coldStartsUs: number[] = [];
  const observe = (transport: "nats" | "hybrid", hosts: number, trials: readonly Trial[]): Promise<TrialTimes[]> =>
    withCluster({ ...options, transport, hosts }, signal, async (cluster) => {
      // On the small array, since the design's own loading is in `arithmetic`.
      coldStartsUs.push(await timeColdStart(cluster, small));
      const all: TrialTimes[] = [];
      for (const trial of trials) {
        const { specimen, lanes, batches } = trial;
        const { stepUs } = arithmeticAt(standards[specimen === small ? 0 : 1], lanes);
        const seats = oneComputer(hosts, cores);
        const [{ load }] = specimen.loads(seats, transport === "hybrid", lanes, stepUs);
        const times = await timing(`frames over ${transport}`, () =>
          timeTrial(cluster, trial, all.length === 0 ? WARM_UP_US : ROUND_US, ROUND_US),
        );
        all.push(times);
        observations.push({
          step: times.step,
          replayed: (costs) => replay({ ...load, batches, delayUs: 0 }, costs, seats, REPLAYED_STEPS),
        });
      }
      return all;
    });
  // Between them, the trials weigh on wake-ups, on frames, on bytes and on the cores.
  const crowd = Math.max(2, Math.min(Math.ceil(cores), large.loaded.machine.description.columns));
  const alone = await observe("nats", 1, [
    { specimen: large, lanes: 1, batches: 1 },
    { specimen: small, lanes: 1, batches: 1 },
    { specimen: large, lanes: MANY_LANES, batches: 1 },
  ]);
  const crowded = await observe("nats", crowd, [
    { specimen: large, lanes: MANY_LANES, batches: 4 },
    { specimen: large, lanes: 1, batches: 4 },
  ]);
  const direct = await observe("hybrid", crowd, [{ specimen: large, lanes: MANY_LANES, batches: 4 }]);
  const firsts = [alone[0], crowded[0], direct[0]];
  const loadingUs = large.romUs + median(firsts.map(({ loadUs }) => loadUs));
  return {
    checkUs: timeCheck(specimen),
    caseUs: timeCase(specimen),
    timerUs: await timeTimer(),
    busyShare: Math.max(busyBefore, await busyShare()),
    ...timing("fitting the costs", () => fitCosts(observations)),
    arithmetic,
    commandUs: Math.max(0, alone[1].batchUs - standards[0].samples[0].batchUs),
    coldStartUs: median(coldStartsUs),
    warmUpUs: median(firsts.map(({ warmUpUs }) => warmUpUs)),
    linkLoadUs: Math.max(0, loadingUs - standards[1].loadUs) / large.loaded.machine.linkCount,
  };
}
