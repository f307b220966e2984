import type { Mapping } from "@systole/options";
import { InputError, invariant } from "@systole/rns";
import { estimateRun, OPTIONS, readSettings, type Settings, stressTask, withSession } from "@systole/runner";
import { GOAL_OPTIONS, SPACE_OPTIONS, WORK_OPTIONS } from "@systole/study/explore-options";
import type { GridSource } from "@systole/study/sweep";
import { readStress, type Stress } from "@systole/workloads";
import type {
  DeviceExploration,
  DeviceExploreOptions,
  Estimate,
  EstimateOptions,
  Exploration,
  ExploreOptions,
  RunRecord,
  StressOptions,
  SweepOptions,
  SweepRecord,
} from "./public-types.ts";
import { blockRtlOf, controlledOptions, inScriptWords, loadFiles, nameOf, rethrow } from "./request.ts";

function seededWork(options: Mapping): [Settings, Stress] {
  const values = loadFiles(options);
  const settings = readSettings(values, nameOf);
  return [settings, readStress(values, settings, nameOf)];
}

/** A script lists paths in an array, so one text is always one path. */
function gridSource(values: Mapping): GridSource {
  return { values, nameOf, isPath: () => true, loadFiles: async (point) => loadFiles(point) };
}

/** A record as its JSON has it, so that a script and --json see the same fields. */
function asStored<T>(record: T): T {
  return JSON.parse(JSON.stringify(record));
}

/**
 * The machine and chip figures that `stress` would give, from the model alone: no cluster starts,
 * and no value is computed. An unproven design is estimated too, so look at `machine.proven`.
 */
export function estimate(options: EstimateOptions): Estimate {
  return inScriptWords(() => {
    const found = estimateRun(...seededWork(controlledOptions(options)));
    if (found.chip === null) throw new InputError(found.tooLarge);
    options.onProgress?.({ done: 1, read: 1, allRead: true, multiplications: 0, runSeconds: 0 });
    return asStored(found);
  });
}

/** Runs seeded operations, checks each, and gives the run record. Wrong results are counted in its `wrong`. */
export async function stress(options: StressOptions): Promise<RunRecord> {
  try {
    const [settings, work] = seededWork(controlledOptions(options, OPTIONS, ["blockRtl"]));
    const { signal, onProgress } = options;
    const { items, workload } = stressTask(work);
    const blockRtl = await blockRtlOf(options.blockRtl, signal);
    const { record, failure } = await withSession(settings, { signal, blockRtl }, (session) =>
      session.run(items, { workload, onProgress }),
    );
    if (failure) throw failure;
    invariant(record, "a run that has cases and does not fail has a record");
    return asStored(record);
  } catch (error) {
    return rethrow(error);
  }
}

/** Runs `stress` on every combination of the listed values. A point that fails has that `status`, and the rest still run. */
export async function* sweep(options: SweepOptions): AsyncGenerator<SweepRecord, void, undefined> {
  try {
    const values = controlledOptions(options);
    const { signal = new AbortController().signal, onProgress } = options;
    const { readGrid, runSweep } = await import("@systole/study/sweep");
    const { points } = await readGrid(gridSource(values));
    const rows = runSweep(points, {
      signal,
      onProgress: (point, progress) => onProgress?.({ ...progress, point, points: points.length }),
    });
    for await (const { record } of rows) yield asStored(record);
  } catch (error) {
    rethrow(error);
  }
}

/** Weighs proven designs with the model, runs and checks those on the Pareto front, and names the best within the budget. */
export async function explore(options: DeviceExploreOptions): Promise<DeviceExploration>;
export async function explore(options: ExploreOptions): Promise<Exploration>;
export async function explore(options: ExploreOptions): Promise<Exploration | DeviceExploration> {
  try {
    const values = controlledOptions(options, { ...GOAL_OPTIONS, ...WORK_OPTIONS, ...SPACE_OPTIONS });
    const { signal = new AbortController().signal, onProgress } = options;
    const study = await import("@systole/study/explore");
    return asStored(await study.explore(gridSource(values), { signal, onProgress })) as Exploration | DeviceExploration;
  } catch (error) {
    return rethrow(error);
  }
}
