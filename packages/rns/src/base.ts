import { invert, mod, product } from "./modular.ts";

/** Pairwise coprime moduli m_i, with the constants of the Chinese remainder theorem. */
export interface Base {
  readonly moduli: readonly bigint[];
  /** D = Π m_i, the dynamic range. */
  readonly range: bigint;
  /** D_i = D / m_i. */
  readonly cofactors: readonly bigint[];
  /** D_i⁻¹ mod m_i. */
  readonly inverses: readonly bigint[];
}

/** Throws a RangeError unless the moduli are pairwise coprime. */
export function createBase(moduli: readonly bigint[]): Base {
  const range = product(moduli);
  const cofactors = moduli.map((m) => range / m);
  return { moduli, range, cofactors, inverses: moduli.map((m, i) => invert(cofactors[i], m)) };
}

/** A function from x to its residues. Eight moduli at a time share one long division. */
export function residueConverter(moduli: readonly bigint[]): (x: bigint) => bigint[] {
  const groups: bigint[] = [];
  for (let i = 0; i < moduli.length; i += 8) groups.push(product(moduli.slice(i, i + 8)));
  return (x) => {
    const short = groups.map((group) => mod(x, group));
    return moduli.map((m, i) => short[i >> 3] % m);
  };
}

export function toResidues(x: bigint, moduli: readonly bigint[]): bigint[] {
  return residueConverter(moduli)(x);
}

/** γ_i = x_i · D_i⁻¹ mod m_i, so that x = Σ γ_i·D_i − α·D for an integer 0 ≤ α < N. */
export function gammas(residues: readonly bigint[], base: Base): bigint[] {
  return base.moduli.map((m, i) => (residues[i] * base.inverses[i]) % m);
}

/** Σ γ_i·D_i, which is x + α·D. */
export function crtSum(gamma: readonly bigint[], base: Base): bigint {
  return gamma.reduce((sum, g, i) => sum + g * base.cofactors[i], 0n);
}

/** The x in [0, D) that has these residues. */
export function fromResidues(residues: readonly bigint[], base: Base): bigint {
  return crtSum(gammas(residues, base), base) % base.range;
}
