import { RESOURCE_NAMES, RESOURCES } from "@systole/model/device";
import { flagOf } from "@systole/options";
import { area, chipTime, count, energy, percent, perSecond, plural } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { commandFlags, designFlags, operationName, operationTime, paceOf, sizeText } from "./words.ts";

export interface Advice {
  readonly design: ExploredDesign;
  readonly heading: string;
  readonly figures: string;
  /** One that runs it, and perhaps one that builds it. */
  readonly commands: readonly string[];
}

const RSA_SIZES = [1024, 1536, 2048, 3072, 4096, 6144, 7680, 8192];

const times = (factor: number): string => `${factor.toFixed(factor < 1.095 ? 2 : 1)} times`;
const megahertz = (mhz: number | undefined): string => (mhz ? ` at ${Number(mhz.toPrecision(3))} MHz` : "");

function budgetText({ maxAreaMm2, maxPins, maxChips, eachChipFits, onDevice, technology }: Exploration): string {
  const chip = onDevice ? technology : "reticle-sized die";
  const chips = maxChips > 1 ? `${count(maxChips)} × ${chip}` : `one ${chip}`;
  const limits = [
    maxAreaMm2 !== null && area(maxAreaMm2),
    eachChipFits && chips,
    maxPins !== null && plural(maxPins, "pin"),
  ];
  return limits.filter(Boolean).join(" and ");
}

/** The user's whole operation, as the goal sees it. */
function paceText(
  exploration: Exploration,
  timed: Pick<ExploredDesign, "operationNs" | "operationIntervalNs">,
): string {
  const [name, time] = [operationName(exploration), operationTime(exploration, timed.operationNs)];
  if (exploration.goal === "latency") return `one ${name} in ${time}`;
  return `${perSecond(Number((1e9 / timed.operationIntervalNs).toPrecision(3)))} ${name}s a second, each in ${time}`;
}

function figuresOf(exploration: Exploration, design: ExploredDesign): string {
  const { areaMm2 = 0, energyNj = 0, resources, chips, chipShare, stepNs, clockMhz, pins } = design;
  const taken = resources && RESOURCES.map((kind) => `${count(resources[kind])} ${RESOURCE_NAMES[kind]}`).join(", ");
  const size = taken
    ? `It takes ${taken}${chips > 1 ? ` on the fullest of ${chips} devices` : ""}: ${sizeText(design)}.`
    : `It takes ${area(areaMm2)}${chips > 1 ? ` on ${chips} dies` : ""}, and ${energy(energyNj)} a multiplication.`;
  const oversize =
    !resources && chipShare > 1 ? ` That is larger than one die can be: ${times(chipShare)} a reticle.` : "";
  return (
    `${paceText(exploration, design)}. A step is ${chipTime(stepNs)}${megahertz(clockMhz)}, ` +
    `and a block has ${plural(pins, "pin")}. ${size}${oversize}`
  );
}

function commandsOf(design: ExploredDesign, file: string | undefined): string[] {
  const build = `systole ${design.resources ? "implement" : "export verilog"} ${commandFlags(design, file, ["copies"])} --out core`;
  return [`systole stress ${commandFlags(design, file)}`, ...(design.copyExportable ? [build] : [])];
}

/** The designs that the search names, each once. `file` is the path that gave the technology or the device. */
export function adviceOf(exploration: Exploration, file?: string): Advice[] {
  const { designs, best, nearest, bestExportable, bestArray, bestOnOneChip, goal, onDevice } = exploration;
  const budget = budgetText(exploration);
  const named: [number | null, string][] = [
    [best, `Best for ${goal} within ${budget}`],
    [nearest, `No design fits within ${budget}. The nearest`],
    [bestExportable, "Best that can be exported"],
    [bestOnOneChip, `Best on one ${onDevice ? "device" : "die"}`],
    [bestArray, "Best Sum-of-Residues array"],
  ];
  return named.flatMap(([index, heading], i): Advice[] => {
    if (index === null || named.findIndex(([other]) => other === index) < i) return [];
    const design = designs[index];
    const also = named.slice(i + 1).flatMap(([other, what]) => (i > 0 && other === index ? `b${what.slice(1)}` : []));
    const copies = design.copies > 1 && design.copyExportable ? " The export is of one copy." : "";
    const figures = figuresOf(exploration, design) + copies;
    return [{ design, heading: [heading, ...also].join(", and "), figures, commands: commandsOf(design, file) }];
  });
}

function positionalRemark(exploration: Exploration, winner: ExploredDesign | undefined): string {
  const { positional, op, goal } = exploration;
  if (!positional) return "No positional multiplier fits the budget.";
  const { kind, multipliers, width, copies, clockMhz, stepNs } = positional;
  const each = `${plural(multipliers, "multiplier")} of ${width} bits${megahertz(clockMhz)}`;
  const what = `${copies > 1 ? `${count(copies)} ${kind} Montgomery multipliers, each` : `a ${kind} Montgomery multiplier`} with ${each}`;
  const pace = op ? "" : `, and ${paceText(exploration, positional)}`;
  const estimate = `Without RNS, ${what} would take about ${sizeText(positional)}: a step of ${chipTime(Number(stepNs.toPrecision(3)))}${pace}.`;
  const caveat = "That is an estimate from the same parts and memories, which nothing has run.";
  if (!winner) return `${estimate} ${caveat}`;
  // Another workload's program is compiled for RNS, so there only multiplications compare.
  const ofSteps = goal === "latency" ? winner.stepNs / stepNs : (copies * winner.intervalNs) / stepNs;
  const lead = op ? ofSteps : winner[paceOf(exploration)] / positional[paceOf(exploration)];
  const unsure =
    Math.max(lead, 1 / lead) <= 1 + (exploration.modelError ?? 0) ? ", which is within the model's error" : "";
  const verdict =
    lead > 1 + exploration.closeWithin
      ? `RNS loses: that is ${times(lead)} as fast${unsure}.`
      : lead < 1 / (1 + exploration.closeWithin)
        ? `RNS wins: it is ${times(1 / lead)} as fast${unsure}.`
        : "The two are level.";
  return `${estimate} ${op ? "In multiplications alone, " : ""}${verdict} ${caveat}`;
}

function basisRemark(
  { technology, source, modelError, onDevice }: Exploration,
  winner: ExploredDesign | undefined,
): string {
  const error =
    modelError === null
      ? "No tool has checked the model's times there."
      : `The model has come within ${percent(modelError)} of ${onDevice ? "routed designs" : "synthesis"}.`;
  const share = winner?.memoryShare;
  const memory =
    share === undefined
      ? winner?.resources?.limit === "blockRams" && "The winner is mostly memory: block RAMs run out first."
      : `The winner is ${share > 0.5 ? "mostly memory" : "mostly logic"}: memories and registers take ${percent(share)} of its area.`;
  return [`These figures rest on ${technology}${onDevice ? "" : ` (${source.split(/[:.] /)[0]})`}.`, error, memory]
    .filter(Boolean)
    .join(" ");
}

/** What a reader must know before believing the advice. */
export function remarksOf(exploration: Exploration): string[] {
  const { designs, best, fastest, edges, closeWithin, bits, crt, op, bestArray, bestExportable, bestOnOneChip } =
    exploration;
  const [winner, quickest] = [best, fastest].map((index) => (index === null ? undefined : designs[index]));
  const pace = paceOf(exploration);
  const [alone, split] = [bestOnOneChip === null ? undefined : designs[bestOnOneChip], winner?.chips ?? 1];
  const unsplitGain = winner && alone && exploration.goal === "throughput" ? (split * winner[pace]) / alone[pace] : 0;
  const triedArrays = designs.some(({ settings }) => settings.arch === "sor");
  return [
    positionalRemark(exploration, winner),
    winner &&
      quickest &&
      winner !== quickest &&
      `The fastest design is ${(100 * (winner[pace] / quickest[pace] - 1)).toFixed(1)}% faster, but takes ${sizeText(quickest)}. ` +
        `Within ${percent(closeWithin)} the model cannot tell designs apart, so the smallest is named. ` +
        `The other is ${designFlags(quickest)}.`,
    split > 1 &&
      unsplitGain > 1 + closeWithin &&
      `The same ${split} chips, each with the best design for one, would give ${times(unsplitGain)} the winner's rate.`,
    winner &&
      edges.length > 0 &&
      `The winner lies at the edge of the search in ${edges.map((name) => `${flagOf(name)} ${winner.settings[name]}`).join(" and ")}, so a design beyond it may be better.`,
    winner && bestArray === null && triedArrays && "No Sum-of-Residues array fits the budget.",
    winner && bestExportable === null && "No design within the budget can be exported.",
    basisRemark(exploration, winner),
    new Set(designs.flatMap(({ onFront, clockMhz }) => (onFront ? clockMhz === undefined : []))).size > 1 &&
      "Only a clocked design's energy counts its glitches, so that of one without --pipeline may be up to 4 times too low.",
    crt && `A private-key operation is two powers of ${Math.ceil(bits / 2)} bits. Joining their results is left out.`,
    !crt &&
      !op &&
      RSA_SIZES.includes(bits) &&
      `An RSA private key needs only two powers of ${bits / 2} bits, by the Chinese remainder theorem; --crt searches for that.`,
  ].filter((remark) => typeof remark === "string");
}
