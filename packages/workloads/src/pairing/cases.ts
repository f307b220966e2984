import { InputError, Random } from "@systole/rns";
import type { Seeder } from "../seeder.ts";
import type { Portable, WorkloadCase } from "../workload.ts";
import { PAIRING_CURVES, type PairingCurve, type PairingCurveName } from "./curves.ts";
import type { Affine, PointPair } from "./groups.ts";

/** The product of its pairs' pairings. Only Ethereum's checks have more than one pair. */
export interface PairingCase extends WorkloadCase {
  readonly op: "pairing";
  readonly curve: PairingCurve;
  readonly pairs: readonly PointPair[];
  /** False reduces after every product. */
  readonly lazy: boolean;
  /** The coefficients; or as one number, 1 if the product is 1 and otherwise 0. */
  readonly expected?: bigint | readonly bigint[] | undefined;
}

export const COEFFICIENT_NAMES = ["1", "i", "v", "iv", "v^2", "iv^2", "w", "iw", "vw", "ivw", "v^2w", "iv^2w"] as const;

function whyNotInG1(curve: PairingCurve, P: Affine): string | undefined {
  const { plane, b, r, family } = curve;
  const isOn = (other: PairingCurve): boolean => other.plane.liesOn(P, [other.b, 0n]);
  if (P.x[1] !== 0n || P.y[1] !== 0n || !plane.liesOn(P, [b, 0n])) {
    const other = Object.values(PAIRING_CURVES).find((other) => other !== curve && isOn(other));
    const remedy = other
      ? `It is on ${other.name}; use --curve ${other.name}`
      : `Check its coordinates, and that the curve is ${curve.name}`;
    return `is not on the curve y² = x³ + ${b}. ${remedy}`;
  }
  // A BN curve has r points, so all of them are in G1.
  if (family === "bn" || plane.multiplyPoint(P, r) === null) return undefined;
  return "is on the curve, but not in the subgroup of order r. Multiply it by the cofactor (u − 1)²/3";
}

function whyNotInG2({ plane, b, xi, twist, twistB, r, family }: PairingCurve, Q: Affine): string | undefined {
  if (!plane.liesOn(Q, twistB)) {
    const equation = `y² = x³ + ${b}${twist === "divide" ? "/" : ""}(${xi} + i)`;
    return `is not on the twisted curve ${equation}. Check its coordinates, and the order of each one's real and imaginary parts`;
  }
  if (plane.multiplyPoint(Q, r) === null) return undefined;
  return `is on the twisted curve, but not in the subgroup of order r. Multiply it by the cofactor${family === "bn" ? " 2p − r" : ""}`;
}

/** Refuses points outside G1 and G2. `name` says what an error calls each. */
export function pairingCase(
  fields: Omit<PairingCase, "op" | "m">,
  name: (point: "P" | "Q", pair: number) => string = (point) => point,
): PairingCase {
  const { curve, pairs } = fields;
  for (const [i, { P, Q }] of pairs.entries()) {
    const notInG1 = P && whyNotInG1(curve, P);
    if (notInG1) throw new InputError(`${name("P", i)} ${notInG1}.`);
    const notInG2 = Q && whyNotInG2(curve, Q);
    if (notInG2) throw new InputError(`${name("Q", i)} ${notInG2}.`);
  }
  return { op: "pairing", m: curve.p, ...fields };
}

/** Seeded points. Each is the last plus a random stride, which is far quicker than a multiple of its own. */
export function pairingSeeder(curve: PairingCurve, seed: string | number, lazy: boolean): Seeder<PairingCase> {
  const { plane } = curve;
  const random = new Random(seed);
  const generators = curve.generators();
  const draw = (): PointPair => ({
    P: plane.multiplyPoint(generators.P, random.below(curve.r)),
    Q: plane.multiplyPoint(generators.Q, random.below(curve.r)),
  });
  const [first, stride] = [draw(), draw()];
  const add = (a: PointPair, b: PointPair): PointPair => ({
    P: plane.addPoints(a.P, b.P),
    Q: plane.addPoints(a.Q, b.Q),
  });
  return {
    modulus: curve.p,
    start: { index: 0, random: random.state },
    skip: (from, count) => ({ ...from, index: from.index + count }),
    *cases({ index }) {
      const times = BigInt(index);
      let pair = add(first, { P: plane.multiplyPoint(stride.P, times), Q: plane.multiplyPoint(stride.Q, times) });
      for (let id = index + 1; ; id++, pair = add(pair, stride))
        yield { op: "pairing", id: String(id), m: curve.p, curve, pairs: [pair], lazy };
    },
  };
}

export const PORTABLE_PAIRINGS: Portable<PairingCase, readonly [PairingCurveName, readonly PointPair[], boolean]> = {
  pack: ({ curve, pairs, lazy }) => [curve.name, pairs, lazy],
  unpack([name, pairs, lazy]) {
    const curve = PAIRING_CURVES[name];
    return { op: "pairing", id: "", m: curve.p, curve, pairs, lazy };
  },
};
