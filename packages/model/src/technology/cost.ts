/** What a piece of hardware takes, for one use. */
export interface Cost {
  readonly delayNs: number;
  readonly areaUm2: number;
  readonly energyPj: number;
}

export const NOTHING: Cost = { delayNs: 0, areaUm2: 0, energyPj: 0 };

const total = (parts: readonly Cost[], key: keyof Cost): number => parts.reduce((sum, part) => sum + part[key], 0);

/** Each part waits for the one before. */
export function inSeries(...parts: readonly Cost[]): Cost {
  return { delayNs: total(parts, "delayNs"), areaUm2: total(parts, "areaUm2"), energyPj: total(parts, "energyPj") };
}

export function sideBySide(...parts: readonly Cost[]): Cost {
  return { ...inSeries(...parts), delayNs: Math.max(0, ...parts.map((part) => part.delayNs)) };
}

/** That many, side by side. */
export function copies(count: number, { delayNs, areaUm2, energyPj }: Cost): Cost {
  return count > 0 ? { delayNs, areaUm2: count * areaUm2, energyPj: count * energyPj } : NOTHING;
}

/** One piece of hardware that works that many times. */
export function used(times: number, cost: Cost): Cost {
  return { ...cost, energyPj: times * cost.energyPj };
}

/** Chip time is in whole picoseconds. */
export function delayPs({ delayNs }: Pick<Cost, "delayNs">): number {
  return Math.round(1000 * delayNs);
}
