import { bitLength, InputError, mod, Random } from "@systole/rns";
import { MAX_OPERAND_BITS } from "../arithmetic/cases.ts";
import type { Seeder } from "../seeder.ts";
import type { Portable, WorkloadCase } from "../workload.ts";
import { CURVES, type CurveName, type EllipticCurve } from "./curves.ts";
import type { ByteNotation } from "./encodings.ts";
import { referenceMultiple } from "./reference.ts";

export interface EcmulCase extends WorkloadCase {
  readonly op: "ecmul";
  readonly curve: EllipticCurve;
  /** On a Montgomery curve, already clamped. */
  readonly k: bigint;
  /** [x, y], or [] for infinity. On a Montgomery curve, [x]. */
  readonly point: readonly bigint[];
  readonly lazy: boolean;
  /** The whole point, or as one number its x alone. */
  readonly expected?: bigint | readonly bigint[] | undefined;
  /** Set if the case was written as X25519's bytes, as its answer then is. */
  readonly notation?: ByteNotation | undefined;
}

type Fields = Omit<EcmulCase, "op" | "m">;
type Namer = (field: "k" | "point") => string;

/** RFC 7748 takes any 32 bytes for either number, and ignores some of their bits. */
function decodeX25519({ curve, k, point }: Fields, name: Namer): Pick<Fields, "k" | "point"> {
  if (point.length !== 1) throw new InputError(`${name("point")} is not one number. On ${curve.name} give x alone.`);
  for (const [field, value] of [
    ["k", k],
    ["point", point[0]],
  ] as const) {
    if (value !== BigInt.asUintN(256, value)) {
      throw new InputError(`${name(field)} does not fit the 32 bytes that ${curve.name} takes. Use 0 to 2^256 − 1.`);
    }
  }
  return { k: (BigInt.asUintN(254, k) & ~7n) | (1n << 254n), point: [BigInt.asUintN(255, point[0]) % curve.p] };
}

function liesOn(curve: EllipticCurve, x: bigint, y: bigint): boolean {
  return curve.form === "weierstrass" && mod(y * y - x * x * x - curve.a * x - curve.b, curve.p) === 0n;
}

/** Refuses a point off its curve. `name` says what an error calls each field. */
export function ecmulCase(fields: Fields, name: Namer = (field) => field): EcmulCase {
  const { curve, k, point } = fields;
  const item = { op: "ecmul", m: curve.p, ...fields } as const;
  if (curve.form === "montgomery") return { ...item, ...decodeX25519(fields, name) };
  if (bitLength(k) > MAX_OPERAND_BITS) {
    throw new InputError(`${name("k")} has ${bitLength(k)} bits; use at most ${MAX_OPERAND_BITS}.`);
  }
  if (point.length === 0) return item;
  if (point.length !== 2)
    throw new InputError(`${name("point")} is not two numbers. Give x and y, SEC 1 bytes, or infinity.`);
  const [x, y] = point;
  if (point.some((coordinate) => coordinate < 0n || coordinate >= curve.p)) {
    throw new InputError(
      `${name("point")} is not on the curve ${curve.name}: a coordinate is outside 0 to p − 1. Check both, and the curve.`,
    );
  }
  if (!liesOn(curve, x, y)) {
    const other = Object.values(CURVES).find((other) => liesOn(other, x, y));
    const remedy =
      x === 0n && y === 0n
        ? "For the point at infinity, write infinity"
        : other
          ? `It is on ${other.name}`
          : "Check its coordinates, and the curve";
    throw new InputError(`${name("point")} is not on the curve ${curve.name}. ${remedy}.`);
  }
  // A long or negative scalar is reduced mod n, which is right only in the subgroup.
  if (curve.hasCofactor && referenceMultiple(curve, curve.n, point).length > 0) {
    throw new InputError(
      `${name("point")} is on the curve ${curve.name}, but not in the subgroup of order r. Multiply it by the cofactor.`,
    );
  }
  return item;
}

// The order of Curve25519's base point, from RFC 7748.
const X25519_ORDER = 2n ** 252n + 0x14def9dea2f79cd65812631a5cf5d3edn;
const STRIDE_BITS = 24;

/**
 * Seeded scalars and points. Each point is a short multiple of the last, which is quicker than a whole
 * one. A bookmark carries the product of those factors.
 */
export function multipleSeeder(curve: EllipticCurve, seed: string | number, lazy: boolean): Seeder<EcmulCase> {
  const order = curve.form === "weierstrass" ? curve.n : X25519_ORDER;
  const scalar = (random: Random): bigint => (curve.form === "weierstrass" ? random.below(curve.n) : random.bits(256));
  const scalarWords = Random.wordsTaken(scalar);
  return {
    modulus: curve.p,
    start: { index: 0, random: new Random(seed).state },
    skip({ index, random: state, carry = 1n }, count) {
      const random = Random.at(state);
      for (let i = 0; i < count; i++, random.skip(scalarWords)) carry = (carry * random.fullBits(STRIDE_BITS)) % order;
      return { index: index + count, random: random.state, carry };
    },
    *cases({ index, random: state, carry = 1n }) {
      const random = Random.at(state);
      let point = referenceMultiple(curve, carry, curve.generator);
      for (let id = index + 1; ; id++) {
        point = referenceMultiple(curve, random.fullBits(STRIDE_BITS), point);
        const fields = { id: String(id), curve, k: scalar(random), point, lazy };
        // A multiple of the generator needs no check, which on a curve with a cofactor would be slow.
        yield curve.form === "weierstrass" ? { op: "ecmul", m: curve.p, ...fields } : ecmulCase(fields);
      }
    },
  };
}

export const PORTABLE_MULTIPLES: Portable<EcmulCase, readonly [CurveName, bigint, readonly bigint[], boolean]> = {
  pack: ({ curve, k, point, lazy }) => [curve.name, k, point, lazy],
  unpack: ([name, k, point, lazy]) => ({ op: "ecmul", id: "", m: CURVES[name].p, curve: CURVES[name], k, point, lazy }),
};
