import { setImmediate as nextTurn } from "node:timers/promises";
import { blocksOf, checkFits, checkShape, planShape, prepareKernel } from "@systole/cluster";
import { requireProven } from "@systole/machines";
import { plural } from "@systole/options/text";
import { InputError } from "@systole/rns";
import {
  batchesInFlight,
  casesInBatch,
  clusterOptions,
  type Settings,
  Spread,
  Workshop,
  wallMs,
  withoutBroker,
} from "@systole/runner";
import { type Stress, stressCases } from "@systole/workloads";
import type { Sites } from "../forecast-options/index.ts";
import { advise, type ClusterAdvice } from "./best.ts";
import { type Calibration, calibrate } from "./calibrate.ts";
import { type Prediction, Predictor, type RunLength } from "./predict.ts";
import type { Arrangement, Site } from "./seats.ts";
import { Specimen } from "./specimen.ts";

export const FORECAST_FORMAT = 1;
/** What a plot shows besides the computers that were asked for. The last is one a block at 2048 bits. */
const PLOTTED = [1, 2, 4, 8, 16, 32, 64, 128, 289, 1089];

/** The predicted rate of the stress that the flags describe. Its `lanes` are as `--lanes` counts them. */
export interface ForecastPoint extends Arrangement, Prediction {
  readonly machines: number;
  readonly cores: number;
  /** The fastest way that was found to play a long run of the same work there. */
  readonly best: ClusterAdvice;
}

export interface Forecast {
  readonly format: typeof FORECAST_FORMAT;
  readonly bits: number;
  readonly blocks: number;
  readonly op: string;
  readonly count: number;
  readonly network: { readonly latencyUs: number; readonly bitsPerSecond: number | null };
  readonly points: readonly ForecastPoint[];
  /** The point of one computer, which the others are compared with. */
  readonly alone: ForecastPoint;
  /** Only on request: the points with more, out to 1,089 computers. */
  readonly curve?: readonly ForecastPoint[] | undefined;
  /** How fast one core checks answers. */
  readonly checkedMultiplicationsPerSecond: number;
  readonly calibration: Calibration;
}

export interface ForecastControls {
  readonly curve?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly notify?: ((message: string) => void) | undefined;
  readonly onProgress?: ((doing: string) => void) | undefined;
}

/** As `stress` would play it. An attaching run finds a host on each core. */
function arrangementOf(
  settings: Settings,
  specimen: Specimen,
  { machines, cores }: Site,
  { attach, count }: { attach: boolean; count: number },
): Arrangement & RunLength {
  const { machine } = specimen.loaded;
  const spread = new Spread(settings, { observed: false, fixedBatches: false });
  spread.add(count, false);
  const sideBySide = spread.sideBySide(machine, specimen.footprint);
  const asked = { ...clusterOptions(withoutBroker(settings)), attach };
  const shape = planShape(blocksOf(machine), asked, sideBySide, Math.ceil(cores));
  const found = Math.max(machines * Math.ceil(cores), settings.replicas === "auto" ? 1 : settings.replicas);
  const hosts = attach && settings.hosts === "auto" ? Math.min(shape.hosts, found) : shape.hosts;
  const replicas = Math.min(shape.replicas, hosts);
  const lanes = Math.min(count, casesInBatch(settings, specimen.caseLimit, count, spread.widest(replicas)));
  const batches = Math.min(batchesInFlight(settings, { hosts, replicas }), Math.ceil(count / lanes / replicas));
  return { hosts, replicas, transport: settings.transport, lanes, batches, cases: count, heavy: spread.heavy };
}

/** The points for these numbers of computers, by rising number. It runs no process. */
export async function forecastPoints(
  settings: Settings,
  { specimen, calibration, count }: { specimen: Specimen; calibration: Calibration; count: number },
  sites: Sites,
  { signal, onProgress }: ForecastControls = {},
): Promise<ForecastPoint[]> {
  const predictor = new Predictor(specimen, calibration, { ...settings, linkDelayMs: wallMs(settings.linkDelay) });
  const shown = <T extends Arrangement & Prediction>(found: T): T => ({
    ...found,
    lanes: Math.ceil(found.lanes / settings.inFlight),
    multiplicationsPerSecond: Number(found.multiplicationsPerSecond.toPrecision(3)),
  });
  const points: ForecastPoint[] = [];
  const wanted = [...new Set(sites.machines)].sort((a, b) => a - b);
  for (const [i, machines] of wanted.entries()) {
    onProgress?.(`Replaying, part ${i + 1} of ${wanted.length}: ${plural(machines, "computer")}`);
    await nextTurn();
    signal?.throwIfAborted();
    const site = { ...sites, machines };
    const attach = predictor.attaches(site, settings);
    const { cases, heavy, ...given } = arrangementOf(settings, specimen, site, { attach, count });
    const prediction = predictor.predict(site, given, { cases, heavy });
    const best = shown(advise(specimen, predictor, settings, site));
    points.push({ machines, cores: site.cores, ...shown({ ...given, ...prediction }), best });
  }
  return points;
}

/** Calibrates on this computer, and predicts how fast the stress would be emulated on others like it. */
export async function forecast(
  settings: Settings,
  stress: Stress,
  sites: Sites,
  controls: ForecastControls = {},
): Promise<Forecast> {
  const { signal, notify, onProgress } = controls;
  if (settings.frameLoss) throw new InputError("A forecast does not model recoveries; leave out --frame-loss.");
  const workshop = new Workshop(settings);
  const [first] = stressCases({ ...stress, count: 1 });
  const machine = workshop.machineFor(first);
  if (!settings.allowUnproven) requireProven(machine);
  checkFits(machine, { hosts: 1, transport: "memory", attach: false });
  checkShape(settings);
  onProgress?.("Planning the machine");
  await prepareKernel(settings.kernel, notify, signal);
  const specimen = new Specimen(settings, stress, workshop);
  const calibration = await calibrate(specimen, { kernel: settings.kernel, notify }, signal, onProgress);
  const machines = [1, ...sites.machines, ...(controls.curve ? PLOTTED : [])];
  const all = await forecastPoints(
    settings,
    { specimen, calibration, count: stress.count },
    { ...sites, machines },
    controls,
  );
  const { bits, blocks } = machine.description;
  return {
    format: FORECAST_FORMAT,
    ...{ bits, blocks, op: stress.op, count: stress.count },
    network: {
      latencyUs: sites.latencyUs,
      bitsPerSecond: Number.isFinite(sites.bitsPerSecond) ? sites.bitsPerSecond : null,
    },
    points: all.filter((point) => sites.machines.includes(point.machines)),
    alone: all[0],
    curve: controls.curve ? all : undefined,
    checkedMultiplicationsPerSecond: Number((1e6 / calibration.checkUs).toPrecision(3)),
    calibration,
  };
}
