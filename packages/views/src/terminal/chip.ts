import type { ChipRecord, DieRecord, PortRecord } from "@systole/model";
import { area, bits, chipTime, count, energy, percent, perSecond, plural } from "@systole/options/text";
import type { MachineTime } from "@systole/runner";
import { deviceLines } from "./device.ts";

const MACHINES_SHOWN = 4;

function throughputLine(chip: ChipRecord): string {
  const { inFlight, intervalNs, operationsPerSecond, bitsPerSecond, fullSize, criticalPath } = chip;
  const rates = [
    // The interval is of plain multiplications, and says little about a program that does more.
    ...(criticalPath.span === "step" ? [`a step's result every ${chipTime(intervalNs)}`] : []),
    ...(operationsPerSecond ? [`${perSecond(operationsPerSecond)} operations/s`] : []),
    ...(fullSize && bitsPerSecond ? [`exponentiation at ${bits(bitsPerSecond)}/s`] : []),
  ];
  const where = chip.copies ? ` on each of ${count(chip.copies)} copies` : "";
  return `with ${inFlight} in flight${where}: ${rates.join(", ")}`;
}

function saturationLine({ saturation, inFlight, registerBits }: ChipRecord): string {
  const { busiest, inFlight: needed } = saturation;
  if (needed === null) return `no --in-flight is enough to saturate ${busiest}; registers ${bits(registerBits)}`;
  const now = needed === inFlight ? "" : `, against ${bits(registerBits)} now`;
  return `--in-flight ${needed} saturates ${busiest}, with ${bits(saturation.registerBits ?? 0)} of registers${now}`;
}

function linkLines(chip: ChipRecord): string[] {
  const { pins, pinsAtRate, pinBitsPerSecond, balanceBitsPerSecond: balance } = chip;
  if (pins === 0) return [];
  const atRate = pinsAtRate < pins ? `, or ${count(pinsAtRate)} at ${bits(pinBitsPerSecond)}/s each` : "";
  const takeover = balance === null ? "" : `; links of ${bits(balance)}/s make a step twice as long as unlimited ones`;
  return [`${plural(pins, "data pin")} on a block${atRate}${takeover}`];
}

function costLines({ areaMm2, dieMm2, density, energyNj = 0, floorplan }: ChipRecord): string[] {
  if (areaMm2 === undefined || !floorplan) return [];
  const { widthMm, heightMm, logicMm2, storageMm2, wiresMm2 } = floorplan;
  const shares = `logic ${percent(logicMm2 / areaMm2)}, storage ${percent(storageMm2 / areaMm2)}, wires ${percent(wiresMm2 / areaMm2)}`;
  return [
    `area ${area(areaMm2)} (${shares}) on ${widthMm.toFixed(1)} × ${heightMm.toFixed(1)} mm; about ${energy(energyNj)} a multiplication`,
    ...(dieMm2 ? [`as silicon, ${area(dieMm2)} at a density of ${density}`] : []),
  ];
}

const CHIPS_SHOWN = 4;

function chipFigures({ blocks, areaMm2, pins, pinsAtRate }: DieRecord, { pinBitsPerSecond }: ChipRecord): string {
  const atRate = pinsAtRate < pins ? `, or ${count(pinsAtRate)} at ${bits(pinBitsPerSecond)}/s each` : "";
  return `${plural(blocks, "block")}, ${areaMm2 === undefined ? "" : `${area(areaMm2)}, `}${plural(pins, "pin")}${atRate}`;
}

/** The most that any one of several chips has of each figure. */
function largestChipLines(chip: ChipRecord): string[] {
  const { chips } = chip;
  if (!chips) return [];
  const most = (key: "blocks" | "areaMm2" | "pins" | "pinsAtRate"): number =>
    chips.reduce((largest, other) => Math.max(largest, other[key] ?? 0), 0);
  const sized = chip.areaMm2 === undefined ? {} : { areaMm2: most("areaMm2") };
  const largest = { ...chips[0], blocks: most("blocks"), pins: most("pins"), pinsAtRate: most("pinsAtRate"), ...sized };
  return [`${count(chips.length)} chips, each of up to ${chipFigures(largest, chip)}`];
}

function portLines(chip: ChipRecord): string[] {
  const { chips = [], portBalanceBitsPerSecond: balance } = chip;
  const port = ({ bits: moved, utilisation }: PortRecord): string =>
    `${bits(moved)}${utilisation >= 0.005 ? ` (busy ${percent(utilisation)})` : ""}`;
  const each = (one: DieRecord): string =>
    `${one.name}: ${chipFigures(one, chip)}; a multiplication sends ${port(one.out)} and receives ${port(one.in)}`;
  const moved = (one: DieRecord): number => Math.max(one.out.bits, one.in.bits);
  const shown = chips.length > CHIPS_SHOWN ? chips.toSorted((a, b) => moved(b) - moved(a)) : chips;
  return [
    ...shown.slice(0, CHIPS_SHOWN).map(each),
    ...(chips.length > CHIPS_SHOWN
      ? [`and ${plural(chips.length - CHIPS_SHOWN, "more chip")}, none busier; --json lists them`]
      : []),
    ...(balance ? [`chip ports of ${bits(balance)}/s make a step twice as long as unlimited ones`] : []),
  ];
}

function clockLines({ clockMhz, stepCycles = 0, operationCycles = 0 }: ChipRecord): string[] {
  if (clockMhz === undefined) return [];
  const cycles = (amount: number): string => (amount < 1000 ? String(Number(amount.toFixed(2))) : count(amount));
  const operation = operationCycles > 0 ? `, slowest operation ${cycles(operationCycles)}` : "";
  return [`clock ${Number(clockMhz.toPrecision(4))} MHz: step ${cycles(stepCycles)} cycles${operation}`];
}

/** The times, and what they cost. */
export function leadingChipLines(chip: ChipRecord): string[] {
  const { multiplyNs, stepNs, operationNs, operationSteps } = chip;
  // A run may be stopped before any operation has finished.
  const operation =
    operationSteps > 0 ? `, slowest operation ${chipTime(operationNs)} (${plural(operationSteps, "step")})` : "";
  return [
    `modelled: multiplication ${chipTime(multiplyNs)}, step ${chipTime(stepNs)}${operation}`,
    ...clockLines(chip),
    throughputLine(chip),
    ...costLines(chip),
    ...deviceLines(chip),
    ...largestChipLines(chip),
    ...(chip.dieRemark ? [chip.dieRemark] : []),
  ];
}

/** A sentence a line. */
export function verdictLines({ verdict }: ChipRecord): string[] {
  return verdict.text.split(/\. (?=[A-Z])/);
}

export function chipLines(chip: ChipRecord): string[] {
  const { bitsMoved, criticalPath, blocks, links } = chip;
  const parts = Object.entries(criticalPath.links).flatMap(([group, costs]) =>
    Object.entries(costs).flatMap(([cost, ns]) =>
      ns > 0 ? [`${group} ${cost.replace("Ns", "")} ${chipTime(ns)}`] : [],
    ),
  );
  const span = criticalPath.span === "operation" ? " of the operation" : "";
  const use = blocks.reduce((sum, block) => sum + block.utilisation, 0) / blocks.length;
  const busiest = links.reduce((a, b) => ((b.busyNs - a.busyNs || b.bits - a.bits) > 0 ? b : a), links[0]);
  return [
    ...leadingChipLines(chip),
    saturationLine(chip),
    `critical path${span}: ${[`compute ${chipTime(criticalPath.computeNs)}`, ...parts].join(" + ")}`,
    [
      `blocks busy ${percent(use)}`,
      ...(busiest ? [`a multiplication moves ${bits(bitsMoved)} over ${plural(links.length, "link")}`] : []),
      ...(busiest?.busyNs > 0 ? [`busiest ${busiest.name}, ${percent(busiest.utilisation)}`] : []),
    ].join("; "),
    ...linkLines(chip),
    ...portLines(chip),
  ];
}

/** For the machines that `chipLines` is not about. */
export function otherMachineLines(machines: readonly MachineTime[] = []): string[] {
  const lines = machines
    .slice(0, MACHINES_SHOWN)
    .map(
      ({ bits: size, blocks, operationNs, operationSteps }) =>
        `on the ${size}-bit machine of ${plural(blocks, "block")}: slowest operation ${chipTime(operationNs)} (${plural(operationSteps, "step")})`,
    );
  const more = machines.length - lines.length;
  return more > 0 ? [...lines, `and ${plural(more, "smaller machine")}; --json lists them`] : lines;
}
