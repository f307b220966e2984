import { bitLength, InputError, mod, Random } from "@systole/rns";
import { MAX_OPERAND_BITS } from "../arithmetic/cases.ts";
import type { WorkloadCase } from "../workload.ts";
import { CURVES, type EllipticCurve } from "./curves.ts";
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

/** Seeded scalars and points. Each point is a short multiple of the last, which is quicker than a whole one. */
export function* randomMultiples(
  curve: EllipticCurve,
  count: number,
  seed: string | number,
  lazy: boolean,
): Generator<EcmulCase> {
  const random = new Random(seed);
  let point: readonly bigint[] = curve.generator;
  for (let i = 1; i <= count; i++) {
    point = referenceMultiple(curve, random.fullBits(24), point);
    const k = curve.form === "weierstrass" ? random.below(curve.n) : random.bits(256);
    const fields = { id: String(i), curve, k, point, lazy };
    // A multiple of the generator needs no check, which on a curve with a cofactor would be slow.
    yield curve.form === "weierstrass" ? { op: "ecmul", m: curve.p, ...fields } : ecmulCase(fields);
  }
}
