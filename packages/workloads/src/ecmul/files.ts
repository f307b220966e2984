import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { PublishedRecord, Skipped } from "../published.ts";
import { type EcmulCase, ecmulCase, INFINITY } from "./cases.ts";
import { CURVE_NAMES, CURVES, type EllipticCurve } from "./curves.ts";

/** P-256, secp256r1 and prime256v1 are one curve. */
export function curveNamed(text: string): EllipticCurve | undefined {
  const plain = text
    .toLowerCase()
    .replace(/[-_\s]/g, "")
    .replace(/^(?:secp(\d+)r1|prime(\d+)v1|nistp(\d+))$/, "p$1$2$3");
  const name = CURVE_NAMES.find((known) => known === plain);
  return name && CURVES[name];
}

/** NIST's ECC CDH primitive: the x of our private key times their public one. */
function readCdh(record: PublishedRecord): EcmulCase | Skipped {
  const curve = curveNamed(record.section);
  if (!curve) {
    if (record.section !== "") return { op: "skipped" };
    throw new InputError(`${record.place("QCAVSx")} belongs to no curve. Put a line such as [P-256] above its record.`);
  }
  const point = [record.integer("QCAVSx"), record.integer("QCAVSy")];
  const expected = record.known("ZIUT") ? record.integer("ZIUT") : undefined;
  return ecmulCase({ id: record.id, curve, k: record.integer("dIUT"), point, lazy: true, expected }, (field) =>
    record.place(field === "k" ? "dIUT" : "QCAVSx"),
  );
}

function readRfc7748(record: PublishedRecord): EcmulCase | Skipped {
  // The RFC's other curve, X448.
  if (record.bytes("INPUT_SCALAR").length === 56) return { op: "skipped" };
  const littleEndian = (key: string): bigint => {
    const bytes = record.bytes(key);
    if (bytes.length !== 32) throw new InputError(`${record.place(key)} has ${bytes.length} bytes. Give all 32.`);
    return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  };
  const [k, x] = [littleEndian("INPUT_SCALAR"), littleEndian("INPUT_U")];
  const expected = record.known("OUTPUT_U") ? littleEndian("OUTPUT_U") : undefined;
  return ecmulCase({ id: record.id, curve: CURVES.x25519, k, point: [x], lazy: true, expected });
}

function expectedOf(record: PublishedRecord): EcmulCase["expected"] {
  if (!record.known("expected")) return undefined;
  if (isInfinity(record, "expected")) return [];
  const numbers = record.integers("expected");
  if (numbers.length <= 2) return numbers.length === 1 ? numbers[0] : numbers;
  throw new InputError(
    `${record.place("expected")} has ${numbers.length} numbers. Give [x, y], x alone, or [] for infinity.`,
  );
}

function isInfinity(record: PublishedRecord, key: string): boolean {
  try {
    return INFINITY.test(record.text(key));
  } catch {
    // A list has no text.
    return false;
  }
}

function pointOf(record: PublishedRecord, curve: EllipticCurve): readonly bigint[] {
  if (record.has("point")) return isInfinity(record, "point") ? [] : record.integers("point");
  if (!record.has("x") && !record.has("y")) return curve.generator;
  if (isInfinity(record, "x")) return [];
  return curve.form === "montgomery" ? [record.integer("x")] : [record.integer("x"), record.integer("y")];
}

function readOwn(record: PublishedRecord): EcmulCase {
  const curve = curveNamed(record.text("curve"));
  if (!curve) {
    throw new InputError(
      `${record.place("curve")} is ${quote(record.text("curve"))}. Write one of ${CURVE_NAMES.join(", ")}.`,
    );
  }
  const fields = { curve, k: record.integer("k"), point: pointOf(record, curve), expected: expectedOf(record) };
  return ecmulCase({ id: record.id, lazy: true, ...fields }, (field) =>
    field === "k" || record.has(field)
      ? record.place(field)
      : `${record.place("x")}${curve.form === "weierstrass" ? ' with "y"' : ""}`,
  );
}

/** The case in a record of NIST's or RFC 7748's file, or in a user's own row. */
export function readEcmul(record: PublishedRecord): EcmulCase | Skipped | undefined {
  if (record.has("op")) return record.text("op").trim().toLowerCase() === "ecmul" ? readOwn(record) : undefined;
  if (record.has("QCAVSx") || record.has("ZIUT")) return readCdh(record);
  return record.has("INPUT_SCALAR") || record.has("INPUT_U") ? readRfc7748(record) : undefined;
}
