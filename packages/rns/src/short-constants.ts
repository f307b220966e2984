import { invariant } from "./errors.ts";
import { bitLength, product } from "./modular.ts";

/**
 * The constants that extend a number from one base to another (Yao et al., section 3.1). The
 * cofactor B_i is congruent mod c_j to Π_{k≠i} (b_k − c_j), which is short when the moduli are close.
 * Rows follow the target's moduli c_j, and columns the source's b_i.
 */
export interface ShortConstants {
  readonly whole: readonly (readonly bigint[])[];
  /** The low zeros dropped from all of a row's constants. The row's sum is shifted back by as many. */
  readonly shifts: readonly number[];
  readonly truncated: readonly (readonly bigint[])[];
}

function lowZeros(n: bigint): number {
  return bitLength(n & -n) - 1;
}

/** Without `given` shifts, each row drops all the zeros that it can. */
export function shortConstants(
  source: readonly bigint[],
  target: readonly bigint[],
  given?: readonly number[],
): ShortConstants {
  const whole = target.map((c) => {
    const all = product(source.map((b) => b - c));
    return source.map((b) => all / (b - c));
  });
  const most = whole.map((row) => Math.min(...row.map(lowZeros)));
  const shifts = given ?? most;
  invariant(
    most.every((zeros, j) => shifts[j] <= zeros),
    "truncation drops only zeros",
  );
  return { whole, shifts, truncated: whole.map((row, j) => row.map((constant) => constant >> BigInt(shifts[j]))) };
}

/** The width of a two's-complement operand that holds every truncated constant. */
export function shortConstantBits(...extensions: readonly ShortConstants[]): number {
  const constants = extensions.flatMap(({ truncated }) => truncated.flat());
  return 1 + Math.max(...constants.map((constant) => bitLength(constant < 0n ? ~constant : constant)));
}
