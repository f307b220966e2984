import { flagOf, isMapping } from "@systole/options";
import { area, chipTime, count, energy, plural } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";

// The same in the terminal, on the page and in the dashboard.

// All the designs of a search have these in common.
const OF_WORK = ["op", "curve", "formula", "lazy", "seed", "mod"];

function flagsOf({ settings }: ExploredDesign, wanted: (name: string) => boolean): string[] {
  return Object.entries(settings).flatMap(([name, value]) => {
    if (!wanted(name)) return [];
    if (typeof value === "boolean") return value ? flagOf(name) : `--no-${flagOf(name).slice(2)}`;
    return `${flagOf(name)} ${isMapping(value) ? value.name : value}`;
  });
}

/** The flags that tell a design from the others of its search. */
export function designFlags(design: ExploredDesign): string {
  return flagsOf(design, (name) => !["bits", "tech", ...OF_WORK].includes(name)).join(" ");
}

export const DESIGN_COLUMNS: readonly (readonly [heading: string, cell: (design: ExploredDesign) => string])[] = [
  ["area", ({ areaMm2 }) => area(areaMm2)],
  ["step", ({ stepNs }) => chipTime(stepNs)],
  ["interval", ({ intervalNs }) => chipTime(intervalNs)],
  ["energy", ({ energyNj }) => energy(energyNj)],
  ["pins", ({ pins }) => count(pins)],
  ["right", ({ checked, wrong }) => `${checked - wrong}/${checked}`],
];

/** Those, and in a search for one workload its own. */
export function columnsOf({ op }: Exploration): typeof DESIGN_COLUMNS {
  if (op === undefined) return DESIGN_COLUMNS;
  return DESIGN_COLUMNS.toSpliced(
    1,
    0,
    [`whole ${op}`, ({ operationNs = 0 }) => chipTime(operationNs)],
    ["one every", ({ operationIntervalNs = 0 }) => chipTime(operationIntervalNs)],
  );
}

export function paceOf({ goal, op }: Exploration): "stepNs" | "intervalNs" | "operationNs" | "operationIntervalNs" {
  if (op !== undefined) return goal === "latency" ? "operationNs" : "operationIntervalNs";
  return goal === "latency" ? "stepNs" : "intervalNs";
}

/** The designs that are each the best for the goal at some area, within the budget's pins, smallest first. */
export function ladder(exploration: Exploration): ExploredDesign[] {
  const { designs, maxPins } = exploration;
  const pace = paceOf(exploration);
  const rungs: ExploredDesign[] = [];
  for (const design of designs.filter(({ onFront, pins }) => onFront && pins <= (maxPins ?? Infinity)))
    if ((design[pace] ?? 0) < (rungs.at(-1)?.[pace] ?? Infinity)) rungs.push(design);
  return rungs;
}

export function searchSummary({ designs, refused, bits, technology }: Exploration): string {
  const front = designs.filter(({ onFront }) => onFront);
  const wrong = designs.filter((design) => design.wrong > 0).length;
  return (
    `Weighed ${plural(designs.length, "proven design")} for ${bits} bits in ${technology}` +
    `${refused > 0 ? `, and left out ${count(refused)} as unproven or too large` : ""}. ` +
    `The front has ${count(front.length)}. Each of those was run and checked: ` +
    `${wrong > 0 ? `${count(wrong)} gave WRONG results` : "all were right"}.`
  );
}

export interface Advice {
  readonly design: ExploredDesign;
  readonly heading: string;
  readonly figures: string;
}

// Of a common lithography field, 26 mm by 33 mm.
const RETICLE_MM2 = 858;

/** For throughput, several small chips may do more with the area than the best single one. */
function copiesAdvice(exploration: Exploration): Advice[] {
  const { designs, best, goal, maxAreaMm2 } = exploration;
  if (goal !== "throughput" || best === null || maxAreaMm2 === null) return [];
  const pace = paceOf(exploration);
  const [{ design, copies, ns }] = designs
    .filter(({ onFront, withinBudget }) => onFront && withinBudget)
    .map((design) => {
      const copies = Math.floor(maxAreaMm2 / design.areaMm2);
      return { design, copies, ns: (design[pace] ?? 0) / copies };
    })
    .sort((a, b) => a.ns - b.ns);
  if (copies < 2) return [];
  const figures = `${count(copies)} of ${area(design.areaMm2)} each fit, and together give a result every ${chipTime(ns)}.`;
  return [{ design, heading: "Better still, independent copies of one design", figures }];
}

/** The designs that the search names. */
export function adviceOf(exploration: Exploration): Advice[] {
  const { designs, best, bestExponentiation, nearest, goal, maxAreaMm2, maxPins } = exploration;
  const limits = [maxAreaMm2 !== null && area(maxAreaMm2), maxPins !== null && plural(maxPins, "pin")];
  const budget = limits.filter(Boolean).join(" and ");
  const named: [number | null, string][] = [
    [best, `Best for ${goal}${budget ? ` within ${budget}` : ", with no budget"}`],
    [bestExponentiation === best ? null : bestExponentiation, "Best for whole exponentiations, counting the schedule"],
    [nearest, `No design fits within ${budget}. The nearest`],
  ];
  const advice = named.flatMap(([index, heading]) => {
    if (index === null) return [];
    const design = designs[index];
    const figures =
      `${area(design.areaMm2)}, a step of ${chipTime(design.stepNs)}, a result every ${chipTime(design.intervalNs)}, ` +
      `${energy(design.energyNj)} a multiplication and ${plural(design.pins, "pin")}. ` +
      (design.operationNs === undefined
        ? `An exponentiation takes about ${chipTime(Number(design.exponentiationNs.toPrecision(3)))}.`
        : `A whole ${exploration.op} takes ${chipTime(design.operationNs)}, and one ends every ${chipTime(design.operationIntervalNs ?? 0)}.`) +
      (design.areaMm2 > RETICLE_MM2 ? ` It is larger than one die can be (${RETICLE_MM2} mm²).` : "");
    return [{ design, heading, figures }];
  });
  return [...advice, ...copiesAdvice(exploration)];
}

/** `file` is the path that gave the technology, if it has no shipped name. */
export function designCommand(design: ExploredDesign, file = "FILE"): string {
  const { bits, tech } = design.settings;
  const work = flagsOf(design, (name) => OF_WORK.includes(name));
  return [
    `systole stress --bits ${bits} --tech ${typeof tech === "string" ? tech : file}`,
    ...work,
    designFlags(design),
  ].join(" ");
}
