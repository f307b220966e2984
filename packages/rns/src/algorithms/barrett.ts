import { bitLength } from "../modular.ts";
import { checkModulus, checkOperands, checkSetting } from "./checks.ts";
import { Counter } from "./counter.ts";
import { type Multiplier, subtractDown } from "./multiplier.ts";

export interface BarrettOptions {
  /** K = ⌊2^(n+u) / M⌋. Default n + 3, the least that lets a result be an operand. */
  readonly u?: number;
  /** The product loses its low n + v bits before it meets K. Default −2. */
  readonly v?: number;
}

/** Improved Barrett multiplication (Kong's algorithm 3.6). C < 2M. */
export function barrettMultiplier(modulus: bigint, options: BarrettOptions = {}): Multiplier {
  const n = checkModulus(modulus);
  const { u = n + 3, v = -2 } = options;
  // Section 3.3.1 bounds the quotient's error by 1 only for u ≥ n + 1 and v ≤ −2.
  checkSetting("u", u, n + 1, 2 * n + 64);
  checkSetting("v", v, -n - 64, -2);
  const operandLimit = 1n << BigInt(u >= n + 3 ? n + 1 : n);
  const reciprocal = (1n << BigInt(n + u)) / modulus;
  return {
    modulus,
    operandLimit,
    romBits: bitLength(reciprocal),
    multiply(a, b) {
      checkOperands(a, b, operandLimit);
      const counter = new Counter();
      const c0 = counter.multiply(a, b);
      const quotient = counter.multiply(c0 >> BigInt(n + v), reciprocal) >> BigInt(u - v);
      return subtractDown(counter.add(c0, -counter.multiply(quotient, modulus)), modulus, counter);
    },
  };
}
