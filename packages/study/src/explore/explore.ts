import { ARCHITECTURES } from "@systole/machines";
import { deviceOf } from "@systole/model/device";
import { Parts, technologyOf } from "@systole/model/technology";
import { isChosen, type Mapping, readOptions } from "@systole/options";
import { InputError } from "@systole/rns";
import { readSettings, VERSION } from "@systole/runner";
import { readStress, recordedStress, type Stress, stressCases } from "@systole/workloads";
import { GOAL_OPTIONS, WORK_OPTIONS } from "../explore-options/index.ts";
import type { GridSource } from "../sweep/grid.ts";
import { checkAll } from "./check.ts";
import type { Aim } from "./climber.ts";
import { EXPLORATION_FORMAT, type Exploration, type ExploreControl } from "./exploration.ts";
import { type Budget, budgetShare, least, paretoFront, sizeOf } from "./front.ts";
import { Pool, type PoolEntry } from "./pool.ts";
import { bestPositional, type Material } from "./positional.ts";
import { CLOSE_WITHIN, edgesOf, Search } from "./search.ts";
import { readSpace, readWork, type SearchQuestion } from "./space.ts";
import { Scales } from "./weigh.ts";

/** Of the copies of a user's formula in all the designs' settings. Past it, only the designs that are named hold one. */
const MOST_WORK_CHARS = 20e6;
/** The bounds that docs/technology.md and docs/fpga.md state, against synthesis and against routing. */
const MODEL_ERROR = { technology: 0.13, device: 0.2 };

function readQuestion(source: GridSource): [SearchQuestion, Budget] {
  const { values, nameOf } = source;
  const { goal, maxArea, maxPins, maxChips, crt } = readOptions(GOAL_OPTIONS, values, nameOf);
  const work = readWork(source);
  if (crt && work)
    throw new InputError(`${nameOf("crt")} is for RSA's powers; leave it out, or leave out ${nameOf("op")}.`);
  if (values.device !== undefined && values.tech !== undefined)
    throw new InputError(`${nameOf("device")} and ${nameOf("tech")} each say what the chip is made of; give one.`);
  if (values.device !== undefined && maxArea !== undefined)
    throw new InputError(`${nameOf("device")} is a budget of its own; leave out ${nameOf("maxArea")}.`);
  // Whoever gives an area for a single chip may be asking what a larger die would do.
  const eachChipFits = maxArea === undefined || maxChips > 1;
  return [
    { goal, crt, maxChips, work },
    { maxAreaMm2: maxArea ?? null, maxPins: maxPins ?? null, maxChips, eachChipFits },
  ];
}

function basisOf(common: Mapping): [Material, Pick<Exploration, "technology" | "onDevice" | "source" | "modelError">] {
  const { tech, device: named } = readSettings(common);
  if (named === undefined) {
    const technology = technologyOf(tech ?? "osu018");
    const { name, source } = technology;
    const modelError = typeof tech === "string" ? MODEL_ERROR.technology : null;
    return [{ parts: new Parts(technology) }, { technology: name, onDevice: false, source, modelError }];
  }
  const device = deviceOf(named);
  const modelError = typeof named === "string" && !device.clockAssumed ? MODEL_ERROR.device : null;
  return [{ device }, { technology: device.name, onDevice: true, source: device.source, modelError }];
}

function workSettings(work: Stress | undefined): Mapping {
  const recorded = Object.entries(work ? recordedStress(work) : {});
  return Object.fromEntries(
    recorded.filter(([name, value]) => name in WORK_OPTIONS && isChosen(WORK_OPTIONS[name], value)),
  );
}

type Named = Record<
  "best" | "fastest" | "bestExportable" | "bestArray" | "bestOnOneChip" | "nearest",
  PoolEntry | undefined
>;

/** Searches a space of designs with the model, and then runs those that it would recommend. */
export async function explore(source: GridSource, { signal, onProgress }: ExploreControl): Promise<Exploration> {
  const [question, budget] = readQuestion(source);
  const { goal, crt, work } = question;
  const { bits, common, families } = await readSpace(source, question);
  const [item] = stressCases({ ...(work ?? readStress({ op: "pow" }, readSettings(common))), count: 1 });
  const onWeighed = (done: number): void => onProgress?.({ phase: "weighing", done, total: done });
  const pool = new Pool(new Scales(item, question), common, { signal, onWeighed });
  const search = new Search(pool, question, budget);
  await search.run(families);
  if (pool.entries.length === 0) {
    const why = pool.refusals[0]?.message.replace(/ To run it anyway.*/, "") ?? "None of them can be built.";
    throw new InputError(`The search has no design to weigh. ${why}`);
  }

  const narrower = {
    bestExportable: { budget, accepts: ({ copyExportable }) => copyExportable },
    bestArray: { budget, accepts: ({ settings }) => settings.arch === ARCHITECTURES[0].name },
    bestOnOneChip: { budget: { ...budget, maxChips: 1, eachChipFits: true }, accepts: ({ chips }) => chips === 1 },
  } satisfies Record<string, Aim>;
  for (const aim of Object.values(narrower)) await search.pursue(families, aim);
  const name = (): Named => {
    const { best, fastest } = search.choose({ budget }) ?? {};
    const among = (aim: Aim): PoolEntry | undefined =>
      best && aim.accepts?.(best.design) && budgetShare(best.design, aim.budget) <= 1 ? best : search.choose(aim)?.best;
    const all = pool.entries.map(({ design }) => design);
    const nearest = best ? undefined : least(all, (design) => budgetShare(design, budget));
    return {
      ...{ best, fastest, nearest: pool.entries.find(({ design }) => design === nearest) },
      ...{ bestExportable: among(narrower.bestExportable), bestArray: among(narrower.bestArray) },
      bestOnOneChip: among(narrower.bestOnOneChip),
    };
  };
  // On a device, a design that is settled may turn out not to fit, and another takes its place.
  const unsettled = (): PoolEntry | undefined => Object.values(name()).find((entry) => entry && !entry.settled);
  for (let entry = unsettled(); entry; entry = unsettled()) await pool.settle(entry);
  const named = name();

  const weighed = pool.entries.map(({ design }) => design).sort((a, b) => sizeOf(a) - sizeOf(b));
  const front = paretoFront(weighed);
  const shown = new Set(Object.values(named).map((entry) => entry?.design));
  const toCheck = weighed.filter((design) => front.has(design) || shown.has(design));
  const tallies = await checkAll(toCheck, work, signal, (done) =>
    onProgress?.({ phase: "checking", done, total: toCheck.length }),
  );

  const [material, basis] = basisOf(common);
  const ofWork = workSettings(work);
  const fits = JSON.stringify(ofWork).length * weighed.length <= MOST_WORK_CHARS;
  const indexOf = (entry: PoolEntry | undefined): number | null => (entry ? weighed.indexOf(entry.design) : null);
  return {
    format: EXPLORATION_FORMAT,
    version: VERSION,
    ...{ bits, ...basis, goal, op: work?.op, crt, ...budget },
    designs: weighed.map((design) => ({
      ...design,
      settings: { ...design.settings, ...(fits || shown.has(design) ? ofWork : { op: work?.op }) },
      onFront: front.has(design),
      withinBudget: budgetShare(design, budget) <= 1,
      ...(tallies.get(design) ?? { checked: 0, wrong: 0 }),
    })),
    refused: pool.refusals.length,
    ...{ best: indexOf(named.best), fastest: indexOf(named.fastest), closeWithin: CLOSE_WITHIN },
    ...{ nearest: indexOf(named.nearest), bestExponentiation: work ? null : indexOf(named.best) },
    ...{ bestExportable: indexOf(named.bestExportable), bestArray: indexOf(named.bestArray) },
    bestOnOneChip: indexOf(named.bestOnOneChip),
    edges: named.best ? edgesOf(named.best) : [],
    positional: bestPositional(material, Number(common.bits), question, budget),
  };
}
