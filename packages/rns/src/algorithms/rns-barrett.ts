import { type Base, createBase, fromResidues, toResidues } from "../base.ts";
import { InputError } from "../errors.ts";
import { ceilLog2, invert } from "../modular.ts";
import { checkModulus, checkOperands, checkSetting } from "./checks.ts";
import { Counter } from "./counter.ts";
import { checkChannelBits, moduliCovering, type RnsMultiplier, residueBits, rowBits } from "./multiplier.ts";

export interface RnsBarrettOptions {
  /** The channel width w. Default 32. */
  readonly channelBits?: number;
  /** l: each scaling step divides by 2^l. Default w, which takes the fewest steps. */
  readonly radixBits?: number;
  /** Work out a step's result for all 2^l values of α mod 2^l, then select one. Default false. */
  readonly speculative?: boolean;
}

export interface RnsBarrettMultiplier extends RnsMultiplier {
  /** The bits that each scaling step drops. */
  readonly steps: readonly number[];
}

const MAX_SPECULATIVE_BITS = 8;

/** The constants of Kong's figure 4.13. */
interface Scaler {
  readonly base: Base;
  /** The base's moduli, then the redundant m_r. */
  readonly channels: readonly bigint[];
  /** D⁻¹·D_i mod m_r. */
  readonly thetaFactors: readonly bigint[];
  /** D⁻¹ mod m_r. */
  readonly phiFactor: bigint;
  /** D_i mod 2^l. */
  readonly lowCofactors: readonly bigint[];
  /** D mod 2^l. */
  readonly lowRange: bigint;
  /** 2^−bits in every channel, for each size of step in use. */
  readonly inversePowers: ReadonlyMap<number, readonly bigint[]>;
  readonly speculative: boolean;
}

/** Odd moduli, so that 2 has an inverse, and the least m_r = 2^k − 1 that can hold α < N. */
function chooseChannels(largest: bigint, channelBits: number): { base: Base; redundant: bigint } {
  for (let k = 2; ; ) {
    const redundant = (1n << BigInt(k)) - 1n;
    const moduli = moduliCovering(largest, channelBits, 2n * redundant);
    if (moduli.length <= redundant) return { base: createBase(moduli), redundant };
    k = ceilLog2(moduli.length + 1);
  }
}

/** A shift as whole steps, and a shorter last one where l does not divide it. */
function stepsOf(shift: number, radixBits: number): number[] {
  return Array.from({ length: Math.ceil(shift / radixBits) }, (_, i) => Math.min(radixBits, shift - i * radixBits));
}

/** ⌊X / 2^bits⌋ in every channel, by equations 4.53 to 4.55. */
function scaleStep(x: readonly bigint[], bits: number, scaler: Scaler, counter: Counter): bigint[] {
  const { base, channels } = scaler;
  const redundant = channels[base.moduli.length];
  const radix = 1n << BigInt(bits);
  // D and every D_i are odd, so at radix 2 the products are just parities.
  const lowProduct = (a: bigint, b: bigint): bigint => (bits === 1 ? a & 1n : counter.multiplyMod(a, b, radix));

  let thetaSum = 0n;
  let lowSum = 0n;
  for (let i = 0; i < base.moduli.length; i++) {
    const gamma = counter.multiplyMod(x[i], base.inverses[i], channels[i]);
    const theta = counter.multiplyMod(gamma, scaler.thetaFactors[i], redundant);
    const low = lowProduct(gamma, scaler.lowCofactors[i]);
    thetaSum = i === 0 ? theta : counter.addMod(thetaSum, theta, redundant);
    lowSum = i === 0 ? low : counter.addMod(lowSum, low, radix);
  }
  const phi = counter.multiplyMod(x[base.moduli.length], scaler.phiFactor, redundant);
  const alpha = counter.subtractMod(thetaSum, phi, redundant) % radix;

  const inverses = scaler.inversePowers.get(bits) ?? [];
  const quotientFor = (guess: bigint): bigint[] => {
    const remainder = counter.subtractMod(lowSum, lowProduct(guess, scaler.lowRange), radix);
    return channels.map((m, i) => counter.multiplyMod(counter.subtractMod(x[i], remainder, m), inverses[i], m));
  };
  if (!scaler.speculative) return quotientFor(alpha);
  return Array.from({ length: Number(radix) }, (_, guess) => quotientFor(BigInt(guess)))[Number(alpha)];
}

/**
 * Barrett multiplication within the RNS (Kong 4.4), on a base chosen for the modulus. Z < 2M.
 * Algorithm 4.3 lists a single halving, never multiplies by K, and never updates the redundant channel; here all of
 * that runs. The base also covers ⌊X/2^(n−2)⌋·K, which is up to 6 bits longer than X. No shift is negative.
 */
export function rnsBarrettMultiplier(modulus: bigint, options: RnsBarrettOptions = {}): RnsBarrettMultiplier {
  const { channelBits = 32, radixBits = channelBits, speculative = false } = options;
  const n = checkModulus(modulus);
  checkChannelBits(channelBits);
  checkSetting("radixBits", radixBits, 1, channelBits);
  if (speculative && radixBits > MAX_SPECULATIVE_BITS) {
    throw new InputError(
      `Speculation would take 2^${radixBits} results a step: set radixBits to ${MAX_SPECULATIVE_BITS} or less.`,
    );
  }

  const operandLimit = 2n << BigInt(n);
  const reciprocal = (1n << BigInt(2 * n + 3)) / modulus;
  const firstShift = Math.max(0, n - 2);
  const stepsBefore = stepsOf(firstShift, radixBits);
  const stepsAfter = stepsOf(2 * n + 3 - firstShift, radixBits);
  // The largest value in the channels is not X but ⌊X / 2^(n−2)⌋·K, up to 6 bits longer.
  const largest = ((operandLimit * operandLimit) >> BigInt(firstShift)) * reciprocal;
  const { base, redundant } = chooseChannels(largest, channelBits);

  const channels = [...base.moduli, redundant];
  const phiFactor = invert(base.range, redundant);
  const stepSizes = [...new Set([...stepsBefore, ...stepsAfter])];
  const lowBits = Math.max(...stepSizes);
  const scaler: Scaler = {
    base,
    channels,
    thetaFactors: base.cofactors.map((cofactor) => (cofactor * phiFactor) % redundant),
    phiFactor,
    lowCofactors: base.cofactors.map((cofactor) => BigInt.asUintN(lowBits, cofactor)),
    lowRange: BigInt.asUintN(lowBits, base.range),
    inversePowers: new Map(stepSizes.map((bits) => [bits, channels.map((m) => invert(1n << BigInt(bits), m))])),
    speculative,
  };
  const reciprocalRow = toResidues(reciprocal, channels);
  const modulusRow = toResidues(modulus, channels);

  return {
    modulus,
    operandLimit,
    moduli: [...channels],
    steps: [...stepsBefore, ...stepsAfter],
    romBits:
      rowBits(base.moduli) +
      channels.length * (residueBits(redundant) + (lowBits === 1 ? 0 : lowBits)) +
      (stepSizes.length + 2) * rowBits(channels),
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      const counter = new Counter();
      const times = (u: readonly bigint[], v: readonly bigint[]): bigint[] =>
        channels.map((m, i) => counter.multiplyMod(u[i], v[i], m));
      const scale = (from: bigint[], steps: readonly number[]): bigint[] =>
        steps.reduce((y, bits) => scaleStep(y, bits, scaler, counter), from);

      const x = times(toResidues(a, channels), toResidues(b, channels));
      const quotient = scale(times(scale(x, stepsBefore), reciprocalRow), stepsAfter);
      const z = times(quotient, modulusRow).map((multiple, i) => counter.subtractMod(x[i], multiple, channels[i]));
      const unreduced = fromResidues(z, base);
      return { value: unreduced % modulus, unreduced, counts: counter.counts };
    },
  };
}
