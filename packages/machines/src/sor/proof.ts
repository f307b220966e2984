import { type Condition, type Demand, ONE_PRODUCT } from "@systole/model";
import { alphaOffset, log2, product, type SorDesign } from "@systole/rns";
import { Recent } from "../recent.ts";

const proofs = new Recent<Condition[]>();

interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** Σ (2^w − m_i)(m_i − 1) / (m_i·2^w): the error from dividing γ_i by 2^w instead of m_i. */
export function scalingError(moduli: readonly bigint[], width: number): Fraction {
  const top = 1n << BigInt(width);
  const range = product(moduli);
  const numerator = moduli.reduce((sum, m) => sum + (top - m) * (m - 1n) * (range / m), 0n);
  return { numerator, denominator: range * top };
}

/** The worst-case error of the α estimate: `scaling`, plus the w − q bits dropped from each γ. */
export function alphaError(scaling: Fraction, channels: number, width: number, q: number): Fraction {
  const dropped = BigInt(channels) * ((1n << BigInt(width - q)) - 1n);
  const numerator = scaling.numerator + dropped * (scaling.denominator >> BigInt(width));
  return { numerator, denominator: scaling.denominator };
}

/** Kong's N(ε + δ), which charges every channel the error of the smallest one. */
export function kongBound({ moduli, width, alphaBits }: SorDesign): number {
  const epsilon = Number((1n << BigInt(width)) - moduli[0]) / 2 ** width;
  const delta = (2 ** (width - alphaBits) - 1) / Number(moduli[0]);
  return moduli.length * (epsilon + delta);
}

/** Z = Σ γ_i·(D_i mod M) + (−αD mod M) ≤ (Σ (m_i − 1) + 1)·(M − 1). */
export function largestResult(moduli: readonly bigint[], bits: number): bigint {
  return moduli.reduce((sum, m) => sum + m - 1n, 1n) * ((1n << BigInt(bits)) - 2n);
}

export function largestReduced(moduli: readonly bigint[], bits: number, demand: Demand): bigint {
  return demand(largestResult(moduli, bits), (1n << BigInt(bits)) - 1n);
}

export function proveSor(design: SorDesign, demand: Demand = ONE_PRODUCT): Condition[] {
  return proofs.get([design, demand], () => conditionsOf(design, demand));
}

function conditionsOf(design: SorDesign, demand: Demand): Condition[] {
  const { moduli, width, alphaBits } = design;
  const q = BigInt(alphaBits);
  const offset = alphaOffset(design);
  const error = alphaError(scalingError(moduli, width), moduli.length, width, alphaBits);
  const needed = largestReduced(moduli, design.bits, demand);
  const room = ((1n << q) - offset) * product(moduli);
  return [
    {
      name: "alpha-error",
      statement: "worst-case error of the α estimate ≤ ⌊Δ·2^q⌋/2^q < 1",
      value: Number((error.numerator << 64n) / error.denominator) / 2 ** 64,
      limit: Number(offset) / 2 ** alphaBits,
      unit: "",
      holds: error.numerator << q <= offset * error.denominator && offset < 1n << q,
    },
    {
      name: "dynamic-range",
      statement: `${demand === ONE_PRODUCT ? "(largest Z)²" : "largest value reduced"} < (1 − Δ)·D`,
      value: log2(needed + 1n),
      limit: log2(room) - alphaBits,
      unit: "bits",
      holds: needed << q < room,
    },
  ];
}
