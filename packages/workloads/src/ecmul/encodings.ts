// Points and keys as bytes: SEC 1's forms, Zcash's for BLS12-381, and RFC 7748's for X25519.
import { bitLength, InputError } from "@systole/rns";
import type { Weierstrass } from "./curves.ts";
import { squareRoot } from "./square-root.ts";

/** How bytes were written: 07a37c, or OpenSSL's 07:a3:7c. */
export type ByteNotation = "hex" | "colons";

const X25519_DIGITS = 64;
const [COMPRESSED, AT_INFINITY, LARGER_Y] = [1n << 383n, 1n << 382n, 1n << 381n];

/** Without the marks that keep a spreadsheet's cell as text. */
function unmarked(text: string): string {
  return text.trim().replace(/^'|^="(.*)"$/s, "$1");
}

/** The hex digits of text that has no others but colons and spaces between them. */
function digitsOf(text: string): string | undefined {
  return /^[\da-f][\da-f:\s]*$/i.test(text) ? text.replace(/[:\s]/g, "") : undefined;
}

function reversed(digits: string): string[] {
  return (digits.match(/../g) ?? []).reverse();
}

export function writeX25519(value: bigint, notation: ByteNotation): string {
  return reversed(value.toString(16).padStart(X25519_DIGITS, "0")).join(notation === "colons" ? ":" : "");
}

/** The value of 32 little-endian bytes. Undefined for text that is to be read as a number. */
export function readX25519(
  written: string,
  name: string,
  warn: (sentence: string) => void,
): { readonly value: bigint; readonly notation: ByteNotation } | undefined {
  const text = unmarked(written);
  if (/^0x[\da-f]{64}$/i.test(text)) {
    warn(
      `${name} has 0x, so it is read as a number. If it is a key's 32 bytes, as OpenSSL prints them, leave the 0x out.`,
    );
  }
  const digits = digitsOf(text);
  if (digits === undefined) return undefined;
  if (digits.length !== X25519_DIGITS) {
    if (/^(\d+|0b[01]+)$/i.test(text)) return undefined;
    throw new InputError(
      `${name} has ${digits.length} hex digits. Give all ${X25519_DIGITS} of a key's bytes, or put 0x before a number.`,
    );
  }
  if (/^[1-9]\d*$/.test(text)) {
    warn(`${name} has 64 digits, so it is read as bytes in hex. If it is a decimal number, put n after it.`);
  }
  return { value: BigInt(`0x${reversed(digits).join("")}`), notation: text.includes(":") ? "colons" : "hex" };
}

/** The point with this x whose y passes `isWanted`; or [x] alone, if the curve has none. */
function withY({ p, a, b }: Weierstrass, x: bigint, isWanted: (y: bigint) => boolean): bigint[] {
  const y = x < p ? squareRoot(x ** 3n + a * x + b, p) : undefined;
  return y === undefined ? [x] : [x, isWanted(y) ? y : p - y];
}

/**
 * [x, y], [] for infinity, or [x] for a compressed point that is not on the curve. Undefined for text that is no
 * point of this curve's size in bytes.
 */
export function decodePoint(curve: Weierstrass, written: string): bigint[] | undefined {
  const text = unmarked(written);
  if (text === "00") return [];
  const digits = digitsOf(text.replace(/^0x/i, ""));
  if (digits === undefined) return undefined;
  const size = 2 * Math.ceil(bitLength(curve.p) / 8);
  const word = (from: number): bigint => BigInt(`0x${digits.slice(from, from + size)}`);
  const isDecimal = /^[1-9][\d\s]*$/.test(text);
  if (digits.length === 2 + size && /^0[23]/.test(digits))
    return withY(curve, word(2), (y) => y % 2n === BigInt(digits[1]) % 2n);
  if (digits.length === 2 + 2 * size && /^0[467]/.test(digits)) return [word(2), word(2 + size)];
  if (curve.name === "bls12-381" && digits.length === size && !isDecimal && word(0) & COMPRESSED) {
    if (word(0) === (COMPRESSED | AT_INFINITY)) return [];
    return withY(curve, word(0) & ~(COMPRESSED | LARGER_Y), (y) => 2n * y > curve.p === Boolean(word(0) & LARGER_Y));
  }
  // Ethereum leaves the 04 out, and writes infinity as zeros.
  if (digits.length !== 2 * size || isDecimal) return undefined;
  return /^0+$/.test(digits) ? [] : [word(0), word(size)];
}
