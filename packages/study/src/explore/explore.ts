import { setImmediate as nextTurn } from "node:timers/promises";
import { type Technology, type TechnologyName, technologyOf } from "@systole/model/technology";
import { isChosen, type Mapping, readOptions } from "@systole/options";
import { InputError, invariant } from "@systole/rns";
import { readSettings, stressTask, VERSION } from "@systole/runner";
import { readStress, recordedStress, type Stress, stressCases } from "@systole/workloads";
import { GOAL_OPTIONS, WORK_OPTIONS } from "../explore-options/index.ts";
import type { GridSource } from "../sweep/grid.ts";
import { runSweep } from "../sweep/sweep.ts";
import { type Budget, budgetShare, least, OBJECTIVES, paretoFront } from "./front.ts";
import { readSpace, readWork } from "./space.ts";
import { Scales, type Weighed } from "./weigh.ts";

// docs/explore.md describes every field. Fields may be added; none may change or go.

const EXPLORATION_FORMAT = 1;
// Enough for results to be fed back, and for every schedule to square and to multiply.
const CHECK_EXPONENT_BITS = 5;
/** Of the copies of a user's formula in all the designs' settings. Past it, only the design that is named holds one. */
const MOST_WORK_CHARS = 20e6;

export interface ExploredDesign extends Weighed {
  readonly onFront: boolean;
  readonly withinBudget: boolean;
  /** Operations that the emulated blocks ran; 0 for a design that was only weighed. */
  readonly checked: number;
  readonly wrong: number;
}

export interface Exploration extends Budget {
  readonly format: typeof EXPLORATION_FORMAT;
  readonly version: string;
  readonly bits: number;
  readonly technology: string;
  readonly goal: "latency" | "throughput";
  /** The workload, in a search for any but exponentiation. */
  readonly op?: string | undefined;
  /** Smallest first. */
  readonly designs: readonly ExploredDesign[];
  /** Settings left out as unproven, or as too large to check. */
  readonly refused: number;
  /** Indices into `designs`. The first two are null if nothing meets the budget, and `nearest` if something does. */
  readonly best: number | null;
  /** The best for whole exponentiations, where the schedule counts too. */
  readonly bestExponentiation: number | null;
  readonly nearest: number | null;
}

export interface ExploreProgress {
  readonly phase: "weighing" | "checking";
  readonly done: number;
  readonly total: number;
}

export interface ExploreControl {
  readonly signal: AbortSignal;
  readonly onProgress?: ((progress: ExploreProgress) => void) | undefined;
}

function checkingWork(design: Mapping, work: Stress | undefined): Stress {
  const settings = readSettings(design);
  if (work) return { ...work, count: Math.max(2, settings.inFlight) };
  return readStress({ op: "pow", exponentBits: CHECK_EXPONENT_BITS, count: Math.max(2, settings.inFlight) }, settings);
}

async function weighAll(
  space: readonly Mapping[],
  work: Stress | undefined,
  control: ExploreControl,
): Promise<[Weighed[], refused: number]> {
  const [item] = stressCases(checkingWork(space[0], work));
  const scales = new Scales(item, work !== undefined);
  const designs: Weighed[] = [];
  const refusals: InputError[] = [];
  for (const [done, settings] of space.entries()) {
    control.onProgress?.({ phase: "weighing", done, total: space.length });
    await nextTurn();
    control.signal.throwIfAborted();
    try {
      const design = scales.weigh(settings);
      if (design) designs.push(design);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
    }
  }
  if (designs.length === 0)
    throw new InputError(
      `The search has no design to weigh. ${refusals[0].message.replace(/ To run it anyway.*/, "")}`,
    );
  return [designs.sort((a, b) => a.areaMm2 - b.areaMm2), refusals.length];
}

type Tally = Pick<ExploredDesign, "checked" | "wrong">;

/** Runs each design in this process. Its record must show the figures that it was chosen for. */
async function checkAll(
  designs: readonly Weighed[],
  work: Stress | undefined,
  { signal, onProgress }: ExploreControl,
): Promise<Map<Weighed, Tally>> {
  const points = designs.map(({ settings }) => {
    const stress = checkingWork(settings, work);
    const inMemory = readSettings({ ...settings, transport: "memory", hosts: 1 });
    return { settings: inMemory, stress, workload: stressTask(stress, "explore").workload };
  });
  const tallies = new Map<Weighed, Tally>();
  for await (const { index, record, failure } of runSweep(points, { signal })) {
    if (failure) throw failure;
    const design = designs[index];
    for (const key of work ? [...OBJECTIVES, "operationNs" as const] : OBJECTIVES)
      invariant(
        record.chip?.[key] === design[key],
        `a run has the weighed ${key}, ${design[key]}, not ${record.chip?.[key]}`,
      );
    tallies.set(design, { checked: record.checked ?? 0, wrong: record.wrong ?? 0 });
    onProgress?.({ phase: "checking", done: index + 1, total: designs.length });
    await nextTurn();
  }
  return tallies;
}

/** Weighs a space of designs with the model, and then runs those that it would recommend. */
export async function explore(source: GridSource, control: ExploreControl): Promise<Exploration> {
  const { goal, maxArea, maxPins } = readOptions(GOAL_OPTIONS, source.values, source.nameOf);
  const budget = { maxAreaMm2: maxArea ?? null, maxPins: maxPins ?? null };
  const work = readWork(source);
  const space = await readSpace(source, work);
  const [weighed, refused] = await weighAll(space, work, control);

  const front = paretoFront(weighed);
  const affordable = weighed.filter((design) => budgetShare(design, budget) <= 1);
  const pace = (design: Weighed): number =>
    goal === "latency" ? (design.operationNs ?? design.stepNs) : (design.operationIntervalNs ?? design.intervalNs);
  const best = least(affordable, pace);
  const bestExponentiation = work
    ? undefined
    : least(affordable, (design) => (design.exponentiationNs * pace(design)) / design.stepNs);
  const nearest = best ? undefined : least(weighed, (design) => budgetShare(design, budget));
  const tallies = await checkAll(
    weighed.filter((design) => front.has(design) || design === bestExponentiation),
    work,
    control,
  );

  const recorded = Object.entries(work ? recordedStress(work) : {});
  const ofWork = Object.fromEntries(
    recorded.filter(([name, value]) => name in WORK_OPTIONS && isChosen(WORK_OPTIONS[name], value)),
  );
  const fits = JSON.stringify(ofWork).length * weighed.length <= MOST_WORK_CHARS;
  const indexOf = (design: Weighed | undefined): number | null => (design ? weighed.indexOf(design) : null);
  return {
    format: EXPLORATION_FORMAT,
    version: VERSION,
    bits: Number(space[0].bits),
    technology: technologyOf(space[0].tech as TechnologyName | Technology).name,
    goal,
    op: work?.op,
    ...budget,
    designs: weighed.map((design) => ({
      ...design,
      settings: { ...design.settings, ...(fits || design === (best ?? nearest) ? ofWork : { op: work?.op }) },
      onFront: front.has(design),
      withinBudget: budgetShare(design, budget) <= 1,
      ...(tallies.get(design) ?? { checked: 0, wrong: 0 }),
    })),
    refused,
    best: indexOf(best),
    bestExponentiation: indexOf(bestExponentiation),
    nearest: indexOf(nearest),
  };
}
