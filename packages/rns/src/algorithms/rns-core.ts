// Why one pass is not enough. Let U = D/2^h. The estimate's floor is low by less than 3/2, and the stored multiple of M
// is below U by less than M. So 0 ≤ Z < 1.5·U + (X/U)·M, which is at best about 2.5·√(X·M). For X = A² that exceeds A,
// whatever h and N are.
//
// Each further pass has its own h and weights. Later ones have 2^h > M, which the thesis does not allow. They stay
// cheap by keeping only the low bits of the core that their small Mag(X) can have, and need no table rows for Mag(X) < 1.
import { type Base, createBase, fromResidues, toResidues } from "../base.ts";
import { InputError, invariant } from "../errors.ts";
import { bitLength } from "../modular.ts";
import { checkedBase, checkModulus, checkOperands, checkSetting, show } from "./checks.ts";
import { type CorePass, planCorePass, runCorePass } from "./core-pass.ts";
import { Counter } from "./counter.ts";
import { checkChannelBits, moduliCovering, type Product, type RnsMultiplier } from "./multiplier.ts";

export interface RnsCoreOptions {
  /** The channel width w. Default 32. */
  readonly channelBits?: number;
}

export interface RnsCoreMultiplier extends RnsMultiplier {
  /** The whole and fractional bits of each pass's estimate. */
  readonly passes: readonly Pick<CorePass, "keptBits" | "fractionBits">[];
}

export interface RnsCoreSinglePassOptions {
  readonly moduli: readonly bigint[];
  /** h, with C(D) = 2^h. */
  readonly coreBits: number;
}

// A pass takes X < c·M to at worst 2.6·√c·M, so the bound cannot fall below about 7M.
const RESULT_MODULI = 16n;
// The single pass stores h + 1 rows of N residues.
const MAX_SINGLE_PASS_CORE_BITS = 4096;

function multiplyThrough(passes: readonly CorePass[], base: Base, modulus: bigint, a: bigint, b: bigint): Product {
  const counter = new Counter();
  const bRow = toResidues(b, base.moduli);
  const x = toResidues(a, base.moduli).map((residue, i) => counter.multiplyMod(residue, bRow[i], base.moduli[i]));
  const z = passes.reduce<readonly bigint[]>((y, pass) => runCorePass(y, pass, counter), x);
  const unreduced = fromResidues(z, base);
  return { value: unreduced % modulus, unreduced, counts: counter.counts };
}

/** The h that leaves the least bound on Z, which is where D/2^h is near √(X·M). */
function bestCoreBits(range: bigint, modulus: bigint, largest: bigint): { coreBits: number; bound: bigint } {
  const middle = bitLength(range) - (bitLength(largest * modulus) >> 1);
  return [-2, -1, 0, 1, 2]
    .map((offset) => {
      const h = BigInt(middle + offset);
      return { coreBits: middle + offset, bound: ((3n * range) >> (h + 1n)) + ((largest << h) / range) * modulus };
    })
    .reduce((best, next) => (next.bound < best.bound ? next : best));
}

/**
 * Classical multiplication by the core function (Kong 4.2), on a base chosen for the modulus. One pass only
 * halves the bits by which X exceeds M, so passes with growing h follow each other until Z < 16M.
 */
export function rnsCoreMultiplier(modulus: bigint, { channelBits = 32 }: RnsCoreOptions = {}): RnsCoreMultiplier {
  checkModulus(modulus);
  checkChannelBits(channelBits);
  const operandLimit = RESULT_MODULI * modulus;
  let largest = (operandLimit - 1n) ** 2n;
  const base = createBase(moduliCovering(2n * largest, channelBits));
  const passes: CorePass[] = [];
  while (largest >= operandLimit) {
    const { coreBits, bound } = bestCoreBits(base.range, modulus, largest);
    invariant(bound < largest, "each core pass lowers the bound");
    passes.push(planCorePass(base, modulus, coreBits, largest, 0));
    largest = bound;
  }
  return {
    modulus,
    operandLimit,
    moduli: [...base.moduli],
    passes: passes.map(({ keptBits, fractionBits }) => ({ keptBits, fractionBits })),
    romBits: passes.reduce((bits, pass) => bits + pass.romBits, 0),
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      return multiplyThrough(passes, base, modulus, a, b);
    },
  };
}

/** Kong's algorithm 4.1 run once, on a given base. Its result is usually too long to be an operand. */
export function rnsCoreSinglePass(modulus: bigint, options: RnsCoreSinglePassOptions): RnsMultiplier {
  checkModulus(modulus);
  const base = checkedBase(options?.moduli);
  const { range } = base;
  if (range < 2n * modulus || range <= modulus * modulus) {
    throw new InputError(`The range of the base, ${show(range)}, must exceed the modulus squared: add channels.`);
  }
  const { coreBits } = options;
  // Beyond this h, ⌊1 / Mag(M)⌋ is zero and nothing would be subtracted.
  checkSetting("coreBits", coreBits, 1, Math.min(MAX_SINGLE_PASS_CORE_BITS, bitLength(range / modulus) - 1));
  const largest = range - 1n - (range >> BigInt(coreBits));
  const pass = planCorePass(base, modulus, coreBits, largest, coreBits);
  return {
    modulus,
    operandLimit: range,
    moduli: [...base.moduli],
    romBits: pass.romBits,
    multiply(a, b) {
      checkOperands(a, b, range);
      if (a * b > largest) {
        throw new InputError(
          `The product, ${show(a * b)}, is not below D·(1 − 2^−${coreBits}), so the core function cannot tell ` +
            "it from a small one: add channels or give smaller operands.",
        );
      }
      return multiplyThrough([pass], base, modulus, a, b);
    },
  };
}
