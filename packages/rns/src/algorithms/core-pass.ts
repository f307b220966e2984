// Kong's algorithm 4.1, with four repairs:
// - It takes the core mod 2^h before adding the noise, so near 0 or D a core of −4 can read as 252. Here the sum is
//   taken mod 2^h, and an estimate just below zero counts as zero.
// - For X ≥ D·(1 − 2^−h), the wrapped estimate looks like such an estimate. Those products are refused.
// - When Mag(X) < 2^−h, no table row applies. Then Z = X.
// - Its w + ⌈log2 N⌉ + 1 fractional bits are too few to choose a row. The pass keeps h more.
import { type Base, crtSum, toResidues } from "../base.ts";
import { invariant } from "../errors.ts";
import { bitLength, ceilLog2 } from "../modular.ts";
import type { Counter } from "./counter.ts";
import { digitsOf, rowBits, widestBits } from "./multiplier.ts";

/** The constants of one reduction by the core function (Kong's algorithm 4.1), with C(D) = 2^h. */
export interface CorePass {
  readonly moduli: readonly bigint[];
  readonly channelBits: number;
  /** The low bits of the core that are kept: h, or fewer when X is known to be far below D. */
  readonly keptBits: number;
  readonly fractionBits: number;
  /** w_i, with Σ w_i·D_i = 2^h. */
  readonly weights: readonly bigint[];
  /** C(σ_i) mod 2^keptBits. */
  readonly cores: readonly bigint[];
  /** w_i / m_i in fixed point, rounded down. */
  readonly noiseFactors: readonly bigint[];
  /** Row l holds −⌊1 / (2^l·Mag(M))⌋·M in every channel. */
  readonly multiples: readonly (readonly bigint[])[];
  readonly romBits: number;
}

/** The weights of equation 4.14. Those nearest their modulus go negative, which keeps the noise least. */
function chooseWeights(base: Base, coreRange: bigint): bigint[] {
  const { moduli } = base;
  const weights = toResidues(coreRange, moduli).map((r, i) => (r * base.inverses[i]) % moduli[i]);
  const excess = Number(crtSum(weights, base) / base.range);
  const nearestFirst = [...moduli.keys()].sort((i, j) => Number(weights[j] * moduli[i] - weights[i] * moduli[j]));
  for (const i of nearestFirst.slice(0, excess)) weights[i] -= moduli[i];
  return weights;
}

/** A pass for 0 ≤ X ≤ `largest`, with table rows for l = 1 … `scales`. */
export function planCorePass(base: Base, modulus: bigint, coreBits: number, largest: bigint, scales: number): CorePass {
  const { moduli, range } = base;
  const coreRange = 1n << BigInt(coreBits);
  // One code above the largest magnitude is spare, to stand for an estimate just below zero.
  const keptBits = bitLength((largest * coreRange) / range + 1n);
  invariant(keptBits <= coreBits, "the largest magnitude leaves a spare core value");
  const channelBits = widestBits(moduli);
  // The estimate of Mag(X) is then low by less than 2^−(scales + 1).
  const fractionBits = channelBits + ceilLog2(moduli.length) + 1 + scales;
  const weights = chooseWeights(base, coreRange);
  const multiples = Array.from({ length: scales + 1 }, (_, l) =>
    toResidues(-(range / (modulus << BigInt(coreBits + l))) * modulus, moduli),
  );
  return {
    moduli,
    channelBits,
    keptBits,
    fractionBits,
    weights,
    cores: moduli.map((m, i) => BigInt.asUintN(keptBits, (coreRange * base.inverses[i] - weights[i]) / m)),
    // Adding m_i first makes the division round down, not towards zero.
    noiseFactors: moduli.map((m, i) => ((weights[i] + m) << BigInt(fractionBits)) / m - (1n << BigInt(fractionBits))),
    multiples,
    romBits: moduli.length * (keptBits + fractionBits + 1) + multiples.length * rowBits(moduli),
  };
}

/** Mag(X) = C(X) + Noise(X) in fixed point, never too high. */
function estimateMagnitude(x: readonly bigint[], pass: CorePass, counter: Counter): bigint {
  const dot = (factors: readonly bigint[], words: number): bigint =>
    x.map((residue, i) => counter.multiply(residue, factors[i], words)).reduce((s, t) => counter.add(s, t, words));
  const words = Math.ceil(pass.keptBits / pass.channelBits);
  const point = BigInt(pass.fractionBits);
  const sum = counter.add(dot(pass.cores, words) << point, dot(pass.noiseFactors, 1), words);
  // C(X) itself strays outside [0, C(D)), so it is the sum that wraps, not the core as in the listing.
  const magnitude = BigInt.asUintN(pass.keptBits + pass.fractionBits, sum);
  const belowZero = magnitude >> point === (1n << BigInt(pass.keptBits)) - 1n;
  return belowZero ? 0n : magnitude;
}

/** Z ≡ X (mod M) with 0 ≤ Z ≤ X, and Z < 1.5·D/2^h + ⌊Mag(X)⌋·M. */
export function runCorePass(x: readonly bigint[], pass: CorePass, counter: Counter): readonly bigint[] {
  const { moduli, channelBits } = pass;
  const magnitude = estimateMagnitude(x, pass, counter);
  const whole = magnitude >> BigInt(pass.fractionBits);
  if (whole === 0n && pass.multiples.length > 1) {
    const l = pass.fractionBits + 1 - bitLength(magnitude);
    if (l >= pass.multiples.length) return x;
    const multiple = counter.lookUp(pass.multiples, l);
    return moduli.map((m, i) => counter.addMod(x[i], multiple[i], m));
  }
  const words = digitsOf(whole, channelBits, Math.ceil(pass.keptBits / channelBits)).reverse();
  const wordRadix = 1n << BigInt(channelBits);
  return moduli.map((m, i) => {
    const residue = words.reduce((high, word) => counter.addMod(counter.multiplyMod(high, wordRadix, m), word, m));
    return counter.addMod(x[i], counter.multiplyMod(residue, pass.multiples[0][i], m), m);
  });
}
