import { RESOURCE_NAMES } from "@systole/model/device";
import { flagOf, isMapping } from "@systole/options";
import { area, chipTime, count, energy, percent, plural } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";

// The same in the terminal, on the page and in the dashboard.

// All the designs of a search have these in common.
const OF_WORK = ["op", "curve", "formula", "lazy", "seed", "mod"];
const OF_TARGET = ["tech", "device"];

export type DesignColumn = readonly [heading: string, cell: (design: ExploredDesign) => string];
export type Sized = Pick<ExploredDesign, "areaMm2" | "resources" | "chipShare">;

function flagsOf({ settings }: ExploredDesign, wanted: (name: string, value: unknown) => boolean): string[] {
  return Object.entries(settings).flatMap(([name, value]) => {
    if (!wanted(name, value)) return [];
    if (typeof value === "boolean") return value ? flagOf(name) : `--no-${flagOf(name).slice(2)}`;
    return `${flagOf(name)} ${isMapping(value) ? value.name : value}`;
  });
}

/** The flags that tell a design from the others of its search. */
export function designFlags(design: ExploredDesign, without: readonly string[] = []): string {
  return flagsOf(design, (name) => !["bits", ...OF_TARGET, ...OF_WORK, ...without].includes(name)).join(" ");
}

/** All the flags of a design. `file` is the path that gave the technology or the device, if it has no shipped name. */
export function commandFlags(design: ExploredDesign, file = "FILE", without: readonly string[] = []): string {
  const { settings } = design;
  const target = OF_TARGET.filter((name) => name in settings).map(
    (name) => `${flagOf(name)} ${typeof settings[name] === "string" ? settings[name] : file}`,
  );
  const work = flagsOf(design, (name) => OF_WORK.includes(name));
  return [`--bits ${settings.bits}`, ...target, ...work, designFlags(design, without)].join(" ");
}

/** In mm², or in percent of one device's scarcest resource. */
export function sizeOf({ areaMm2, chipShare, chips }: ExploredDesign): number {
  return areaMm2 ?? 100 * chipShare * chips;
}

export function sizeText({ areaMm2 = 0, resources }: Sized): string {
  if (!resources) return area(areaMm2);
  const { limit, capacity } = resources;
  return `${percent(resources[limit] / Math.max(1, capacity[limit]))} of the ${RESOURCE_NAMES[limit]}`;
}

export function operationName({ op, crt }: Exploration): string {
  return op ?? (crt ? "private-key operation" : "exponentiation");
}

/** An exponentiation's time is for a typical exponent, so more digits would mislead. */
export function operationTime({ op }: Exploration, ns: number): string {
  return chipTime(op ? ns : Number(ns.toPrecision(3)));
}

export function columnsOf(exploration: Exploration): DesignColumn[] {
  const { onDevice, goal, op, crt } = exploration;
  const energyColumn: DesignColumn = ["energy", ({ energyNj = 0 }) => energy(energyNj)];
  const every: DesignColumn = ["one every", (design) => operationTime(exploration, design.operationIntervalNs)];
  return [
    [onDevice ? "size" : "area", sizeText],
    [op ?? (crt ? "private key" : "exponentiation"), (design) => operationTime(exploration, design.operationNs)],
    ...(goal === "throughput" ? [every] : []),
    ["step", ({ stepNs }) => chipTime(stepNs)],
    ...(onDevice ? [] : [energyColumn]),
    ["pins", ({ pins }) => count(pins)],
    ["right", ({ checked, wrong }) => `${checked - wrong}/${checked}`],
  ];
}

export function paceOf({ goal }: Exploration): "operationNs" | "operationIntervalNs" {
  return goal === "latency" ? "operationNs" : "operationIntervalNs";
}

/** The designs that are each the best for the goal at some size, within the budget's pins, smallest first. */
export function ladder(exploration: Exploration): ExploredDesign[] {
  const { designs, maxPins } = exploration;
  const pace = paceOf(exploration);
  const rungs: ExploredDesign[] = [];
  for (const design of designs.filter(({ onFront, pins }) => onFront && pins <= (maxPins ?? Infinity)))
    if (design[pace] < (rungs.at(-1)?.[pace] ?? Infinity)) rungs.push(design);
  return rungs;
}

export function searchSummary({ designs, refused, bits, technology, onDevice }: Exploration): string {
  const front = designs.filter(({ onFront }) => onFront);
  const wrong = designs.filter((design) => design.wrong > 0).length;
  return (
    `Weighed ${plural(designs.length, "proven design")} for ${bits} bits ${onDevice ? "on" : "in"} ${technology}` +
    `${refused > 0 ? `, and left out ${count(refused)} as unproven or too large` : ""}. ` +
    `The front has ${count(front.length)}. Each of those was run and checked: ` +
    `${wrong > 0 ? `${count(wrong)} gave WRONG results` : "all were right"}.`
  );
}
