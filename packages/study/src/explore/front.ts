import type { Resources } from "@systole/model/device";

/** What a search trades off. Less is better in each. */
export interface Objectives {
  /** With a technology. */
  readonly areaMm2?: number;
  readonly energyNj?: number;
  /** With a device, for the fullest chip. */
  readonly resources?: Resources;
  /** What the largest chip takes of a reticle, or of the device's scarcest resource. Above 1 it does not fit. */
  readonly chipShare: number;
  readonly chips: number;
  readonly stepNs: number;
  readonly intervalNs: number;
  readonly pins: number;
  /** The user's whole operation, and the time from one's end to the next's. */
  readonly operationNs: number;
  readonly operationIntervalNs: number;
}

export interface Budget {
  readonly maxAreaMm2: number | null;
  readonly maxPins: number | null;
  readonly maxChips: number;
  /** Whether each chip must be within a reticle, or fit the device. */
  readonly eachChipFits: boolean;
}

/** In mm², or in devices. */
export function sizeOf({ areaMm2, chipShare, chips }: Objectives): number {
  return areaMm2 ?? chipShare * chips;
}

function figuresOf(design: Objectives): number[] {
  const { chips, stepNs, intervalNs, energyNj = 0, pins, operationNs, operationIntervalNs } = design;
  return [sizeOf(design), stepNs, intervalNs, energyNj, pins, operationNs, operationIntervalNs, chips];
}

function inOrder(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((figure, i) => figure !== b[i]);
  return at < 0 ? 0 : a[at] - b[at];
}

/** The designs that no other beats in one objective while matching in the rest. */
export function paretoFront<Design extends Objectives>(designs: readonly Design[]): Set<Design> {
  const all = designs.map((design) => ({ design, figures: figuresOf(design) }));
  const front: typeof all = [];
  // In this order a design can be beaten only by an earlier one, and then also by one on the front.
  for (const entry of all.sort((a, b) => inOrder(a.figures, b.figures))) {
    const beats = ({ figures }: typeof entry): boolean =>
      figures.every((figure, i) => figure <= entry.figures[i]) && inOrder(figures, entry.figures) < 0;
    if (!front.some(beats)) front.push(entry);
  }
  return new Set(front.map(({ design }) => design));
}

/** The largest share of a limit on its size that the design takes. Copies multiply this, but not a block's pins. */
export function roomShare(
  { areaMm2 = 0, chipShare }: Pick<Objectives, "areaMm2" | "chipShare">,
  { maxAreaMm2, eachChipFits }: Budget,
): number {
  return Math.max(areaMm2 / (maxAreaMm2 ?? Infinity), eachChipFits ? chipShare : 0);
}

/** The largest share of any limit that the design takes: at most 1 within the budget. */
export function budgetShare(design: Objectives, budget: Budget): number {
  return Math.max(roomShare(design, budget), design.pins / (budget.maxPins ?? Infinity));
}

/** Ties go to the other objectives, so that no design beats the one chosen. */
export function least<Design extends Objectives>(
  designs: readonly Design[],
  figure: (design: Design) => number,
): Design | undefined {
  const better = (a: Design, b: Design): boolean => (figure(a) - figure(b) || inOrder(figuresOf(a), figuresOf(b))) < 0;
  return designs.reduce<Design | undefined>(
    (best, design) => (!best || better(design, best) ? design : best),
    undefined,
  );
}
