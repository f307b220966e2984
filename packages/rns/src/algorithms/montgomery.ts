import { InputError } from "../errors.ts";
import { invert } from "../modular.ts";
import { checkModulus, checkOperands, checkSetting, MAX_CHANNEL_BITS, show } from "./checks.ts";
import { Counter } from "./counter.ts";
import { digitsOf, type Multiplier, subtractDown } from "./multiplier.ts";

const VARIANTS = ["interleaved", "separated", "trivial", "pipelined"] as const;

export interface MontgomeryOptions {
  /** Kong's algorithm 3.11, 3.12, 3.13 or 3.14, in that order. Default "separated". */
  readonly variant?: (typeof VARIANTS)[number];
  /** k: the radix is 2^k. Default 1. */
  readonly radixBits?: number;
  /** d, for "pipelined": a quotient digit is used d iterations after it is known. Default 1. */
  readonly depth?: number;
}

/** The modulus must end in this many one bits. */
function checkLowOnes(modulus: bigint, ones: number, variant: string): void {
  if (BigInt.asUintN(ones, modulus + 1n) === 0n) return;
  throw new InputError(
    modulus % 2n === 0n
      ? `The modulus, ${show(modulus)}, is even: give Montgomery multiplication an odd one.`
      : `The ${variant} variant needs a modulus that ends in ${ones} one bits, and ${show(modulus)} does not: ` +
          "lower the radix or depth, or use the separated variant.",
  );
}

/** `iterations` reductions of algorithm 3.14, and its last loop, which adds the terms still in flight. */
function reducePipelined(
  product: bigint,
  modulus: bigint,
  shape: { radixBits: number; depth: number; iterations: number },
  counter: Counter,
): bigint {
  const k = BigInt(shape.radixBits);
  const factor = (modulus + 1n) >> (k * BigInt(shape.depth));
  const inFlight: bigint[] = [];
  let c = product;
  for (let i = 0; i < shape.iterations; i++) {
    inFlight.push(counter.multiply(BigInt.asUintN(shape.radixBits, c), factor));
    // The term's low digit is zero, so the shift drops exactly the quotient digit.
    if (i >= shape.depth) c = counter.add(c, inFlight[i - shape.depth]);
    c >>= k;
  }
  return inFlight.slice(-shape.depth).reduce((sum, term, i) => counter.add(sum, term << (k * BigInt(i))), c);
}

/**
 * A·B·2^−n mod M for an odd n-bit modulus (Kong 3.4). C < 2^(n+1).
 * Unlike their listings, 3.7 and 3.11 choose the quotient digit after adding aᵢ·B, so that the division is exact.
 * 3.11 also adds A's top bits when k does not divide n, and 3.14 the terms that are still in the pipeline.
 */
export function montgomeryMultiplier(modulus: bigint, options: MontgomeryOptions = {}): Multiplier {
  const { variant = "separated", radixBits = 1, depth = 1 } = options;
  const n = checkModulus(modulus);
  if (!VARIANTS.includes(variant)) {
    throw new InputError(`variant is ${show(variant)}: give one of ${VARIANTS.join(", ")}.`);
  }
  checkSetting("radixBits", radixBits, 1, MAX_CHANNEL_BITS);
  checkSetting("depth", depth, 1, MAX_CHANNEL_BITS);
  if (options.depth !== undefined && variant !== "pipelined") {
    throw new InputError(`The ${variant} variant has no depth: leave it out, or use the pipelined variant.`);
  }
  const trivial = variant === "trivial" || variant === "pipelined";
  checkLowOnes(modulus, trivial ? radixBits * (variant === "pipelined" ? depth + 1 : 1) : 1, variant);

  const operandLimit = 1n << BigInt(n);
  const negatedInverse = invert(-modulus, 1n << BigInt(radixBits));
  const iterations = Math.floor(n / radixBits);
  // Correct(): where k does not divide n, one last step at a lower radix.
  const correction = n % radixBits === 0 ? [] : [n % radixBits];
  const steps = [...new Array<number>(iterations).fill(radixBits), ...correction];

  return {
    modulus,
    operandLimit,
    romBits: trivial ? 0 : radixBits,
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      const counter = new Counter();
      const reduce = (c: bigint, bits: number): bigint => {
        const low = BigInt.asUintN(bits, c);
        const q = trivial ? low : BigInt.asUintN(bits, counter.multiply(low, negatedInverse));
        return counter.add(c, counter.multiply(q, modulus)) >> BigInt(bits);
      };
      let c: bigint;
      if (variant === "interleaved") {
        const digits = digitsOf(a, radixBits, steps.length);
        c = steps.reduce((sum, bits, i) => reduce(counter.add(sum, counter.multiply(digits[i], b)), bits), 0n);
      } else if (variant === "pipelined") {
        const drained = reducePipelined(counter.multiply(a, b), modulus, { radixBits, depth, iterations }, counter);
        c = correction.reduce(reduce, drained);
      } else {
        c = steps.reduce(reduce, counter.multiply(a, b));
      }
      return subtractDown(c, modulus, counter);
    },
  };
}
