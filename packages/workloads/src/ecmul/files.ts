// Published files of scalar multiplications.
import { parseInteger } from "@systole/options";
import { InputError } from "@systole/rns";
import type { PublishedRecord, Skipped } from "../published.ts";
import { type EcmulCase, ecmulCase } from "./cases.ts";
import { CURVES, curveNamed, type Weierstrass } from "./curves.ts";
import { decodePoint } from "./encodings.ts";
import { readRow } from "./rows.ts";

/** The curve that the section above a record names; undefined for one that Systole lacks, such as a binary one. */
function sectionCurve(record: PublishedRecord, key: string): Weierstrass | undefined {
  if (record.section === "")
    throw new InputError(`${record.place(key)} belongs to no curve. Put a line such as [P-256] above its record.`);
  const curve = curveNamed(record.section);
  return curve?.form === "weierstrass" ? curve : undefined;
}

/** NIST's ECC CDH primitive: the x of our private key times their public one. */
function readCdh(record: PublishedRecord): EcmulCase | Skipped {
  const curve = sectionCurve(record, "QCAVSx");
  if (!curve) return { op: "skipped" };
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

/** NIST's ECDSA key pairs: Q = d·G. */
function readKeyPair(record: PublishedRecord): EcmulCase | Skipped {
  const curve = sectionCurve(record, "d");
  if (!curve || (record.has("d") && !record.known("d"))) return { op: "skipped" };
  const isOpen = record.has("Qx") && !record.known("Qx");
  const expected = isOpen ? undefined : [record.integer("Qx"), record.integer("Qy")];
  const fields = { id: record.id, curve, k: record.integer("d"), point: curve.generator, lazy: true, expected };
  return ecmulCase(fields, () => record.place("d"));
}

/** Botan's points, in SEC 1 form: Z = k·P, or without a Z, P = k·G. */
function readBotan(record: PublishedRecord): EcmulCase | Skipped {
  const curve = sectionCurve(record, "P");
  if (!curve) return { op: "skipped" };
  const pointAt = (key: string): bigint[] => {
    const point = decodePoint(curve, record.text(key));
    if (point) return point;
    throw new InputError(`${record.place(key)} is no SEC 1 point of ${curve.name}. Check its digits, and the curve.`);
  };
  const hasPoint = record.has("Z");
  // Beside a Z, Botan reads k as decimal unless it has 0x.
  const k = hasPoint ? parseInteger(record.text("k"), record.place("k")) : record.integer("k");
  const point = hasPoint ? pointAt("P") : curve.generator;
  if (point.length === 1)
    throw new InputError(`${record.place("P")} is not on the curve ${curve.name}. Check its digits.`);
  const answer = hasPoint ? "Z" : "P";
  const expected = record.has(answer) && !record.known(answer) ? undefined : pointAt(answer);
  return ecmulCase({ id: record.id, curve, k, point, lazy: true, expected }, (field) =>
    record.place(field === "k" ? "k" : "P"),
  );
}

/** The size of a coordinate in EIP-196's and EIP-2537's calls. Each has x, y and a scalar of 32 bytes. */
const PRECOMPILES = [
  { name: "alt-bn128", wordBytes: 32 },
  { name: "bls12-381", wordBytes: 64 },
] as const;

function readEthereum(record: PublishedRecord): EcmulCase | undefined {
  const [input, output] = [record.bytes("Input"), record.bytes("Expected")];
  const found = PRECOMPILES.find(
    ({ wordBytes }) => input.length === 2 * wordBytes + 32 && output.length === 2 * wordBytes,
  );
  if (!found) return undefined;
  const { name, wordBytes } = found;
  const integer = (bytes: Uint8Array): bigint => bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  const pointIn = (bytes: Uint8Array): bigint[] => {
    const point = [0, wordBytes].map((at) => integer(bytes.subarray(at, at + wordBytes)));
    return point.some(Boolean) ? point : [];
  };
  const k = integer(input.subarray(2 * wordBytes));
  const fields = {
    id: record.id,
    curve: CURVES[name],
    k,
    point: pointIn(input),
    lazy: true,
    expected: pointIn(output),
  };
  return ecmulCase(fields, (field) => `${record.place("Input")}: the ${field === "k" ? "scalar" : "point"}`);
}

/** The case in a record of a published file, or in a user's own row. */
export function readEcmul(record: PublishedRecord): EcmulCase | Skipped | undefined {
  const has = (key: string): boolean => record.has(key);
  if (has("op")) return record.text("op").trim().toLowerCase() === "ecmul" ? readRow(record) : undefined;
  if (has("QCAVSx") || has("ZIUT")) return readCdh(record);
  if (has("INPUT_SCALAR") || has("INPUT_U")) return readRfc7748(record);
  if (has("Input")) return record.known("Expected") ? readEthereum(record) : undefined;
  // Signatures have these keys too, and others of their own.
  if (["Msg", "S", "Signature", "Q"].some(has)) return undefined;
  // A record that lacks one of its lines is damaged, not of another kind.
  const isOnCurve = curveNamed(record.section) !== undefined;
  if (has("d") && (has("Qx") || has("Qy") || (isOnCurve && !has("n")))) return readKeyPair(record);
  return (has("k") && has("P")) || (isOnCurve && ["k", "P", "Z"].some(has)) ? readBotan(record) : undefined;
}
