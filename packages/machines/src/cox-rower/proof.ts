import { type Condition, ONE_PRODUCT } from "@systole/model";
import { InputError, product } from "@systole/rns";
import {
  coprimeCondition,
  largestInput,
  type MontgomeryDesign,
  type MontgomeryRequest,
  rangeCondition,
  searchBases,
} from "../montgomery/design.ts";
import { Recent } from "../recent.ts";

export interface CoxRowerDesign extends MontgomeryDesign {
  /** q: the Cox adds the top q bits of each ξ. */
  readonly coxBits: number;
  /** α: where the Cox starts in an exact extension. */
  readonly alpha: number;
}

export interface CoxRowerRequest extends MontgomeryRequest {
  /** Each is solved for when it is left out. */
  readonly coxBits?: number | undefined;
  readonly alpha?: number | undefined;
}

// Keeps ⌊α·2^q⌋ exact in a double.
const MAX_COX_BITS = 52;

/** How far the Cox's sum can be from Σ ξ_i/m_i, as numerators over `one`. */
function coxError({ a, b, width }: MontgomeryDesign, q: number): { under: bigint; over: bigint; one: bigint } {
  const top = 1n << BigInt(width);
  const moduli = [...a, ...b];
  const smallest = moduli.reduce((least, m) => (m < least ? m : least), top);
  const largest = moduli.reduce((most, m) => (m > most ? m : most), top);
  const n = BigInt(a.length);
  return {
    // The paper's Δ = n(ε + δ), with ε = (2^r − m_min)/2^r and δ = (2^(r−q) − 1)/m_min.
    under: n * ((top - smallest) * smallest + ((top >> BigInt(q)) - 1n) * top),
    // η: ξ/2^r exceeds ξ/m only if m is above 2^r, which the paper rules out.
    over: n * (largest - top) * smallest,
    one: top * smallest,
  };
}

/**
 * Where the Cox's register starts in each extension, in units of 2^−q. The first starts at 0, or
 * at −η rounded down: k must never come out too large there, or the result could be negative.
 */
export function coxOffsets(design: CoxRowerDesign): { readonly first: number; readonly exact: number } {
  const { over, one } = coxError(design, design.coxBits);
  const first = Number(-(((over << BigInt(design.coxBits)) + one - 1n) / one));
  return { first, exact: Math.floor(design.alpha * 2 ** design.coxBits) };
}

function bounds(design: CoxRowerDesign, { demand = ONE_PRODUCT }: Pick<MontgomeryRequest, "demand">): Condition[] {
  const q = BigInt(design.coxBits);
  const error = coxError(design, design.coxBits);
  const offsets = coxOffsets(design);
  const [one, under, over] = [error.one << q, error.under << q, error.over << q];
  const [alpha, bias] = [BigInt(offsets.exact) * error.one, BigInt(-offsets.first) * error.one];
  const m = (1n << BigInt(design.bits)) - 1n;
  const real = (numerator: bigint): number => Number((numerator << 64n) / one) / 2 ** 64;
  const input = demand === ONE_PRODUCT ? "4M" : "(largest value reduced)/M";
  const eta = over > 0n ? " − η" : "";
  const conditions: Condition[] = [
    {
      name: "cox-error",
      statement: "Δ = n(ε + δ) ≤ α < 1",
      value: real(under),
      limit: real(alpha),
      unit: "",
      holds: under <= alpha && alpha < one,
    },
    rangeCondition(
      "range-b",
      `${input} ≤ (1 − Δ${eta})·B`,
      largestInput(design.bits, 2n, demand) * one,
      (one - under - bias) * product(design.b) * m,
      one * m,
    ),
    rangeCondition("range-a", `2M ≤ (1 − α${eta})·A`, 2n * m * one, (one - alpha - over) * product(design.a), one),
  ];
  if (over === 0n) return conditions;
  const top = 1n << BigInt(design.width);
  const digits = top ** BigInt(design.a.length);
  const excess = over / BigInt(design.a.length);
  return [
    ...conditions,
    {
      name: "cox-overflow",
      statement: "(m_max − 2^r)/2^r ≤ 2^−q, so that each k is one bit",
      value: real(excess),
      limit: 2 ** -design.coxBits,
      unit: "",
      holds: excess <= error.one,
    },
    rangeCondition("range-digits", "2M ≤ 2^(nr)", 2n * m, digits),
  ];
}

/** Theorem 3 of Kawamura et al.: every result is congruent to x·B⁻¹, and below 2M. */
export function proveCoxRower(
  design: CoxRowerDesign,
  request: Pick<MontgomeryRequest, "demand" | "modulus"> = {},
): Condition[] {
  const statement = "the moduli are pairwise coprime, and gcd(M, B) = 1";
  return [coprimeCondition(statement, design, 1n, request.modulus), ...bounds(design, request)];
}

/** α = 1/2 comes first, as in the paper; failing that, the smallest α that covers Δ. q is as small as it can be. */
function solveCox(bases: MontgomeryDesign, request: CoxRowerRequest): CoxRowerDesign {
  const lastQ = request.coxBits ?? Math.min(bases.width, MAX_COX_BITS);
  for (const alpha of request.alpha === undefined ? [0.5, undefined] : [request.alpha]) {
    for (let q = request.coxBits ?? 1; q <= lastQ; q++) {
      const { under, one } = coxError(bases, q);
      const least = Number(((under << BigInt(q)) + one - 1n) / one) / 2 ** q;
      const design = { ...bases, coxBits: q, alpha: alpha ?? least };
      if (least <= design.alpha && bounds(design, request).every(({ holds }) => holds)) return design;
    }
  }
  return { ...bases, coxBits: request.coxBits ?? Math.min(bases.width, 16), alpha: request.alpha ?? 0.5 };
}

const searches = new Recent<CoxRowerDesign>();

/** The smallest proven design or, if there is none, the closest one. */
export function searchCoxRower(request: CoxRowerRequest): CoxRowerDesign {
  if (request.coxBits !== undefined && request.coxBits > request.width) {
    throw new InputError(`--alpha-bits ${request.coxBits} exceeds the channel width; use at most ${request.width}.`);
  }
  const { bits, width, baseSize, bases: given, modulus, demand, coxBits, alpha } = request;
  return searches.get([bits, width, baseSize, given, modulus, demand, coxBits, alpha], () =>
    searchBases(
      request,
      (bases) => solveCox(bases, request),
      (design) => bounds(design, request),
    ),
  );
}
