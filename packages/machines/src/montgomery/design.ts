import type { Condition, Demand } from "@systole/model";
import { coprimesFrom, gcd, InputError, log2, product } from "@systole/rns";
import { Recent } from "../recent.ts";

/** Two bases of n moduli each, named as by Kawamura et al. The Montgomery radix is B = Π b_i. */
export interface MontgomeryBases {
  readonly a: readonly bigint[];
  readonly b: readonly bigint[];
}

export interface MontgomeryDesign extends MontgomeryBases {
  /** The largest modulus M has this many bits. */
  readonly bits: number;
  /** r: the moduli lie near 2^r, and positional numbers have digits of r bits. */
  readonly width: number;
}

export interface MontgomeryRequest {
  readonly bits: number;
  readonly width: number;
  /** n; solved for when it is left out. */
  readonly baseSize?: number | undefined;
  /** Given instead of searched for. */
  readonly bases?: MontgomeryBases | undefined;
  /** Base b is chosen coprime to this. */
  readonly modulus?: bigint | undefined;
  readonly demand?: Demand | undefined;
}

const MAX_BASE_SIZE = 1023;
const LARGEST_TRIAL_FACTOR = 1023;

interface Candidate {
  readonly modulus: bigint;
  /** Its smallest factor or, if it has no small one, a number above all that are tried. */
  readonly roughness: number;
}

const candidatesByWidth = new Map<number, { readonly found: Candidate[]; readonly source: Iterator<bigint> }>();

/** Odd, pairwise coprime and descending from 2^width. Every modulus size asks for them again. */
function candidate(width: number, index: number): Candidate | undefined {
  const known = candidatesByWidth.get(width) ?? { found: [], source: coprimesFrom((1n << BigInt(width)) - 1n, 2n) };
  candidatesByWidth.set(width, known);
  while (known.found.length <= index) {
    const { done, value: modulus } = known.source.next();
    if (done) return undefined;
    let roughness = 3;
    while (roughness <= LARGEST_TRIAL_FACTOR && modulus % BigInt(roughness) !== 0n) roughness += 2;
    known.found.push({ modulus, roughness });
  }
  return known.found[index];
}

/**
 * The 2n coprime moduli closest to 2^width of which n are coprime to `modulus`. Those with small
 * factors go to base a, where they do no harm, so one pair of bases suits nearly every modulus.
 */
export function chooseBases(width: number, n: number, modulus = 1n): MontgomeryBases | undefined {
  const taken: Candidate[] = [];
  const suitable: Candidate[] = [];
  while (taken.length < 2 * n || suitable.length < n) {
    const next = candidate(width, taken.length);
    if (!next) return undefined;
    taken.push(next);
    if (gcd(modulus, next.modulus) === 1n) suitable.push(next);
  }
  const inB = new Set(suitable.sort((x, y) => y.roughness - x.roughness).slice(0, n));
  const base = (wanted: boolean): bigint[] =>
    taken
      .filter((entry) => inB.has(entry) === wanted)
      .slice(0, n)
      .map((entry) => entry.modulus)
      .reverse();
  return { a: base(false), b: base(true) };
}

/**
 * The design with the smallest bases that `complete` can prove. Failing that, the closest one,
 * whose proof shows why. `complete` adds an architecture's own parameters.
 */
export function searchBases<Design extends MontgomeryDesign>(
  request: MontgomeryRequest,
  complete: (design: MontgomeryDesign) => Design,
  prove: (design: Design) => readonly Condition[],
): Design {
  const { bits, width, baseSize, modulus } = request;
  if (request.bases) return complete({ bits, width, ...request.bases });
  const first = baseSize ?? Math.min(MAX_BASE_SIZE, Math.ceil(bits / width));
  let closest: Design | undefined;
  for (let n = first; n <= (baseSize ?? MAX_BASE_SIZE); n++) {
    const bases = chooseBases(width, n, modulus);
    if (!bases) break;
    closest = complete({ bits, width, ...bases });
    // Larger bases only add range. What else is broken, they make worse.
    if (prove(closest).every(({ holds, unit, limit }) => holds || unit !== "bits" || limit === 0)) break;
  }
  if (closest) return closest;
  for (let n = first - 1; baseSize === undefined && n > 0; n--) {
    const bases = chooseBases(width, n, modulus);
    if (bases) return complete({ bits, width, ...bases });
  }
  throw new InputError(
    `There are not two bases of ${first} coprime ${width}-bit moduli${modulus ? " that suit the modulus" : ""}; ` +
      `${baseSize === undefined ? "" : "lower --channels or "}raise --width.`,
  );
}

/** The largest number reduced, if results are at most `factor`·M. Entering the Montgomery form takes M². */
export function largestInput(bits: number, factor: bigint, demand: Demand): bigint {
  const m = (1n << BigInt(bits)) - 1n;
  const asked = demand(factor * m, m);
  return asked > m * m ? asked : m * m;
}

/** The condition needed ≤ room, where both are multiplied by `scale`. A room of nothing shows as 2^0. */
export function rangeCondition(name: string, statement: string, needed: bigint, room: bigint, scale = 1n): Condition {
  const limit = room > 0n ? log2(room) - log2(scale) : 0;
  return { name, statement, value: log2(needed) - log2(scale), limit, unit: "bits", holds: needed <= room };
}

const sharedFactors = new Recent<number>();

/** Whether all these moduli are pairwise coprime, and those of base b coprime to the modulus. */
export function coprimeCondition(statement: string, design: MontgomeryBases, extra: bigint, modulus = 1n): Condition {
  const shared = sharedFactors.get([design, extra, modulus], () => {
    const moduli = [...design.a, ...design.b, extra];
    const all = product(moduli);
    return moduli.filter((m) => gcd(all / m, m) !== 1n).length + design.b.filter((m) => gcd(modulus, m) !== 1n).length;
  });
  return { name: "coprime", statement, value: shared, limit: 0, unit: "", holds: shared === 0 };
}
