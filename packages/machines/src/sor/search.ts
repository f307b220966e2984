import { type Demand, ONE_PRODUCT } from "@systole/model";
import type { SorDesign } from "@systole/rns";
import { coprimesFrom, InputError, primesFrom, product } from "@systole/rns";
import { Recent } from "../recent.ts";
import { alphaError, largestReduced, proveSor, scalingError } from "./proof.ts";

export const MAX_MODULUS_BITS = 8192;
export const MIN_WIDTH = 8;
export const MAX_WIDTH = 64;
export const MAX_CHANNELS = 2048;
// Keeps ⌊Δ·2^q⌋/2^q exact in a double. Beyond this, q changes the error by less than 2^−41.
const MAX_SOLVED_ALPHA_BITS = 52;

export interface SorRequest {
  readonly bits: number;
  readonly width: number;
  /** The search steps by whole blocks of this many channels. */
  readonly blockChannels: number;
  /** Each of these is solved for when it is left out. */
  readonly channels?: number | undefined;
  readonly alphaBits?: number | undefined;
  readonly delta?: number | undefined;
  readonly demand?: Demand | undefined;
}

/** A descending sequence of moduli, remembered because every modulus size asks for it again. */
class Family {
  private readonly found: bigint[] = [];
  private readonly source: Iterator<bigint>;

  constructor(source: Iterator<bigint>) {
    this.source = source;
  }

  /** The first `count`, ascending, if there are that many. */
  largest(count: number): bigint[] | undefined {
    while (this.found.length < count) {
      const next = this.source.next();
      if (next.done) return undefined;
      this.found.push(next.value);
    }
    return this.found.slice(0, count).reverse();
  }
}

const familiesByWidth = new Map<number, Family[]>();

function families(width: number): Family[] {
  const top = (1n << BigInt(width)) - 1n;
  // Primes are never closer to 2^w, but a narrow channel runs out of greedy coprimes first.
  const known = familiesByWidth.get(width) ?? [
    new Family(coprimesFrom(top)),
    ...(width <= 20 ? [new Family(primesFrom(top))] : []),
  ];
  familiesByWidth.set(width, known);
  return known;
}

/**
 * q and Δ that prove these moduli. Δ = 1/2 comes first, since adding it sets a single bit;
 * failing that, the smallest Δ that covers the error. Either way q is as small as it can be.
 */
export function solveEstimate(moduli: readonly bigint[], request: SorRequest): SorDesign | undefined {
  const { bits, width } = request;
  const range = product(moduli);
  const needed = largestReduced(moduli, bits, request.demand ?? ONE_PRODUCT);
  if (needed >= range) return undefined;
  const scaling = scalingError(moduli, width);
  const lastQ = request.alphaBits ?? Math.min(width, MAX_SOLVED_ALPHA_BITS);
  for (const delta of request.delta === undefined ? [0.5, undefined] : [request.delta]) {
    for (let q = request.alphaBits ?? 1; q <= lastQ; q++) {
      const error = alphaError(scaling, moduli.length, width, q);
      const one = 1n << BigInt(q);
      const least = (error.numerator * one + error.denominator - 1n) / error.denominator;
      const offset = delta === undefined ? least : BigInt(Math.floor(delta * 2 ** q));
      if (least > offset || needed * one >= (one - offset) * range) continue;
      const design = { bits, width, moduli, alphaBits: q, delta: delta ?? Number(offset) / 2 ** q };
      if (proveSor(design, request.demand).every((condition) => condition.holds)) return design;
    }
  }
  return undefined;
}

/** The fewest whole blocks of this family whose range exceeds what is reduced, ignoring Δ. */
function fewestChannels(family: Family, request: SorRequest): number | undefined {
  const { bits, width, blockChannels: c } = request;
  for (let n = c * Math.max(1, Math.floor((2 * bits) / width / c)); n <= MAX_CHANNELS; n += c) {
    const moduli = family.largest(n);
    if (!moduli) return undefined;
    if (largestReduced(moduli, bits, request.demand ?? ONE_PRODUCT) < product(moduli)) return n;
  }
  return undefined;
}

const searches = new Recent<SorDesign | undefined>();

/** The proven design with the fewest channels, if either family of moduli has one. */
export function smallestProvenSor(request: SorRequest): SorDesign | undefined {
  const { bits, width, blockChannels, channels, alphaBits, delta, demand } = request;
  return searches.get([bits, width, blockChannels, channels, alphaBits, delta, demand], () => searchFamilies(request));
}

function searchFamilies(request: SorRequest): SorDesign | undefined {
  // The error grows with N, so once the range is ample a larger N cannot help. Δ can eat at
  // most q ≤ w bits of the range, which two more channels restore.
  const tries = request.channels === undefined ? 3 : 1;
  let best: SorDesign | undefined;
  for (const family of families(request.width)) {
    const first = request.channels ?? fewestChannels(family, request);
    for (let i = 0; first !== undefined && i < tries; i++) {
      const moduli = family.largest(first + i * request.blockChannels);
      const design = moduli && solveEstimate(moduli, request);
      if (!design) continue;
      if (!best || design.moduli.length < best.moduli.length) best = design;
      break;
    }
  }
  return best;
}

/** The narrowest wider channel that gives a proven design, with everything else solved for. */
export function narrowestProvenWidth(request: SorRequest): number | undefined {
  const { bits, blockChannels, demand } = request;
  for (let width = request.width + 1; width <= MAX_WIDTH; width++) {
    if (smallestProvenSor({ bits, width, blockChannels, demand })) return width;
  }
  return undefined;
}

/** The smallest proven design or, if there is none, the closest one, whose proof shows why. */
export function searchSor(request: SorRequest): SorDesign {
  const { bits, width, channels } = request;
  if (request.alphaBits !== undefined && request.alphaBits > width) {
    throw new InputError(`--alpha-bits ${request.alphaBits} exceeds the channel width; use at most ${width}.`);
  }
  const proven = smallestProvenSor(request);
  if (proven) return proven;
  const estimate = { alphaBits: request.alphaBits ?? Math.min(width, 16), delta: request.delta ?? 0.5 };
  for (const family of families(width)) {
    const count = channels ?? fewestChannels(family, request);
    const moduli = count !== undefined && count <= MAX_CHANNELS && family.largest(count);
    if (moduli) return { bits, width, moduli, ...estimate };
  }
  if (channels !== undefined) {
    throw new InputError(
      `There are not ${channels} pairwise coprime moduli of ${width} bits; lower --channels or raise --width.`,
    );
  }
  // The range is out of reach. Every modulus there is shows by how much.
  const [coprimes] = families(width);
  let count = 1;
  while (count < MAX_CHANNELS && coprimes.largest(count + 1)) count++;
  return { bits, width, moduli: coprimes.largest(count) ?? [], ...estimate };
}
