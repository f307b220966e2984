import { type Base, crtSum, gammas, toResidues } from "./base.ts";
import { mod } from "./modular.ts";

/** The parameters of Kong's Sum-of-Residues multiplier. */
export interface SorDesign {
  /** The largest modulus M has this many bits. */
  readonly bits: number;
  /** w: every channel modulus is below 2^w. */
  readonly width: number;
  /** Ascending and pairwise coprime. */
  readonly moduli: readonly bigint[];
  /** q: the top bits of each γ that go into the α estimate. */
  readonly alphaBits: number;
  /** Δ, as it was asked for. The hardware adds `alphaOffset`. */
  readonly delta: number;
}

/** ⌊Δ·2^q⌋. Scaling a double by a power of two is exact. */
export function alphaOffset(design: Pick<SorDesign, "delta" | "alphaBits">): bigint {
  return BigInt(Math.floor(design.delta * 2 ** design.alphaBits));
}

export interface SorStep {
  /** Congruent to a·b mod M when the estimate is right, and not reduced further. */
  readonly z: bigint;
  readonly estimatedAlpha: number;
  readonly trueAlpha: number;
}

/** One multiplication on whole numbers: the reference that explains a wrong answer. */
export function sorMultiply(a: bigint, b: bigint, m: bigint, design: SorDesign, base: Base): SorStep {
  const gamma = gammas(toResidues(a * b, base.moduli), base);
  const q = BigInt(design.alphaBits);
  const dropped = BigInt(design.width) - q;
  const estimate = gamma.reduce((sum, g) => sum + (g >> dropped), alphaOffset(design)) >> q;
  const sum = gamma.reduce((total, g, i) => total + g * (base.cofactors[i] % m), 0n);
  return {
    z: sum + mod(-estimate * base.range, m),
    estimatedAlpha: Number(estimate),
    trueAlpha: Number(crtSum(gamma, base) / base.range),
  };
}
