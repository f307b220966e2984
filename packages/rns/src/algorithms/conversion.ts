import { bitLength, invert } from "../modular.ts";
import { checkedBase, checkResidues } from "./checks.ts";
import { Counter, type OperationCounts } from "./counter.ts";
import { widestBits } from "./multiplier.ts";

export interface MixedRadixConversion {
  readonly value: bigint;
  /** g_i, with value = g_1 + g_2·m_1 + g_3·m_1·m_2 + … */
  readonly digits: readonly bigint[];
  readonly counts: OperationCounts;
}

export interface CrtConversion {
  readonly value: bigint;
  /** γ_i = x_i·D_i⁻¹ mod m_i, with value = Σ γ_i·D_i − α·D. */
  readonly gammas: readonly bigint[];
  readonly alpha: number;
  readonly counts: OperationCounts;
}

/** Residues to a number through the mixed-radix digits (Kong's figure 2.1). */
export function convertByMixedRadix(residues: readonly bigint[], moduli: readonly bigint[]): MixedRadixConversion {
  checkedBase(moduli);
  checkResidues(residues, moduli);
  const counter = new Counter();
  const digits = [...residues];
  for (let i = 0; i < moduli.length; i++) {
    for (let j = i + 1; j < moduli.length; j++) {
      const m = moduli[j];
      digits[j] = counter.multiplyMod(counter.subtractMod(digits[j], digits[i], m), invert(moduli[i], m), m);
    }
  }
  const value = digits.reduceRight((high, digit, i) => {
    const words = moduli.length - 1 - i;
    return counter.add(counter.multiply(high, moduli[i], words), digit, words);
  });
  return { value, digits, counts: counter.counts };
}

/** Residues to a number by the Chinese remainder theorem (Kong's equation 2.1). */
export function convertByCrt(residues: readonly bigint[], moduli: readonly bigint[]): CrtConversion {
  const base = checkedBase(moduli);
  checkResidues(residues, moduli);
  const counter = new Counter();
  const channelBits = widestBits(moduli);
  const words = (constant: bigint): number => Math.ceil(bitLength(constant) / channelBits);
  const rangeWords = words(base.range);
  const gammas = moduli.map((m, i) => counter.multiplyMod(residues[i], base.inverses[i], m));
  let value = 0n;
  let alpha = 0;
  for (const [i, cofactor] of base.cofactors.entries()) {
    value = counter.add(value, counter.multiply(gammas[i], cofactor, words(cofactor)), rangeWords);
    if (value >= base.range) {
      value = counter.add(value, -base.range, rangeWords);
      alpha++;
    }
  }
  return { value, gammas, alpha, counts: counter.counts };
}
