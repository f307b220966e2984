import type { PairingCurve } from "./curves.ts";
import { fp12Pow } from "./textbook.ts";

/** The powers of the pairing that libraries return, because a multiple of the final exponent is quicker. */
function knownPowers({ family, u }: PairingCurve): [power: bigint, words: string][] {
  const quick: [bigint, string] =
    family === "bn"
      ? [2n * u * (6n * u ** 2n + 3n * u + 1n), "the answer to the power 2u(6u² + 3u + 1)"]
      : [3n, "the answer's cube"];
  return [
    [quick[0], `${quick[1]}, as libraries such as mcl and snarkjs give it`],
    [-quick[0], `the inverse of ${quick[1]}`],
    [-1n, "the answer's inverse, as a Miller loop gives it that drops the sign of u"],
    ...(family === "bn" ? [[3n, "the answer's cube"] as [bigint, string]] : []),
  ];
}

/** Says which known power of `value` the coefficients `expected` are, if any. */
export function namePower(
  curve: PairingCurve,
  value: readonly bigint[],
  expected: readonly bigint[],
): string | undefined {
  const isExpected = (power: bigint): boolean =>
    String(fp12Pow(curve, value, power < 0n ? (power % curve.r) + curve.r : power)) === String(expected);
  return knownPowers(curve).find(([power]) => isExpected(power))?.[1];
}
