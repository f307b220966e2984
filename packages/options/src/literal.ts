// Whole numbers as programs, hardware languages, OpenSSL and RFCs write them. None has a sign.

const DIGITS: Readonly<Record<string, RegExp>> = {
  "0x": /^[\da-f][\da-f_]*$/i,
  "0o": /^[0-7][0-7_]*$/,
  "0b": /^[01][01_]*$/,
  "": /^\d[\d_]*$/,
};
const VERILOG_PREFIXES: Readonly<Record<string, string>> = { h: "0x", o: "0o", b: "0b", d: "" };

/** Why text that is plainly meant as a number is none. The message goes on from "A is …,". */
export class NumberFault extends Error {}

function fromDigits(prefix: string, digits: string): bigint | undefined {
  return DIGITS[prefix].test(digits) ? BigInt(prefix + digits.replaceAll("_", "")) : undefined;
}

/** 255, 0xff, 0o377 or 0b11111111, perhaps with the suffix of JavaScript, C or Java. */
export function programLiteral(text: string): bigint | undefined {
  const match = /^(0[xob])?([\da-f_]+)(?:n|u?l{0,2}|ll?u)$/i.exec(text);
  return match ? fromDigits(match[1]?.toLowerCase() ?? "", match[2]) : undefined;
}

/** Verilog's 32'hff and VHDL's x"ff". A signed Verilog literal is two's complement. */
export function hardwareLiteral(text: string): bigint | undefined {
  const vhdl = /^x"([\da-f_]+)"$/i.exec(text);
  if (vhdl) return fromDigits("0x", vhdl[1]);
  const match = /^(\d{1,6})? ?['’](s?)([hobd]) ?([\w?]+)$/i.exec(text);
  if (!match) return undefined;
  const [, width, signed, radix, digits] = match;
  if (/[xz?]/i.test(digits)) throw new NumberFault("which has unknown bits. Give a digit for each x and z");
  const value = fromDigits(VERILOG_PREFIXES[radix.toLowerCase()], digits);
  if (value === undefined) return undefined;
  if (width === undefined) return signed && value < 2n ** 32n ? BigInt.asIntN(32, value) : value;
  if (value >> BigInt(width) > 0n) {
    throw new NumberFault(`which does not fit in its ${width} bits. Correct the width or the digits`);
  }
  return signed ? BigInt.asIntN(Number(width), value) : value;
}

/** What OpenSSL prints: Modulus=C3A5, 00:c3:a5 over any number of lines, and 65537 (0x10001). */
export function opensslLiteral(text: string): bigint | undefined {
  const labelled = /^modulus ?= ?(?:0x)?([\da-f\s]+)$/i.exec(text);
  if (labelled) return fromDigits("0x", labelled[1].replace(/\s/g, ""));
  const both = /^(\d+) \(0x([\da-f]+)\)$/i.exec(text);
  if (both) {
    if (BigInt(both[1]) === BigInt(`0x${both[2]}`)) return BigInt(both[1]);
    throw new NumberFault("whose decimal and hex differ. Give one of them");
  }
  if (!text.includes(":")) return undefined;
  const bytes = text
    .replace(/^modulus:/i, "")
    .split(":")
    .map((byte) => byte.trim());
  const open = bytes.at(-1) === "";
  if (bytes.length < 2 || !bytes.slice(0, open ? -1 : undefined).every((byte) => /^[\da-f]{2}$/i.test(byte))) {
    return undefined;
  }
  if (open) throw new NumberFault("which ends in a colon, so more bytes follow. Give all its lines, in quotes");
  return BigInt(`0x${bytes.join("")}`);
}

/** An RFC's FFFFFFFF C90FDAA2: groups of one even size, of which the first or the last may be short. */
export function groupedHex(text: string): bigint | undefined {
  const prefixed = /^0x/i.test(text);
  const groups = (prefixed ? text.slice(2).trim() : text).split(/\s+/);
  if (groups.length < 2 || !groups.every((group) => /^[\da-f]+$/i.test(group))) return undefined;
  const size = Math.max(groups[0].length, groups[1].length);
  const full = (group: string): boolean => group.length === size;
  const fitting = groups.every((group) => group.length <= size);
  if (size % 2 === 1 || !fitting || !(groups.slice(1).every(full) || groups.slice(0, -1).every(full))) return undefined;
  if (!prefixed && groups.filter(full).length < 2) return undefined;
  if (!prefixed && !/[a-f]/i.test(text)) {
    throw new NumberFault("which may be hex or decimal. Put 0x before it, or else remove the spaces");
  }
  return BigInt(`0x${groups.join("")}`);
}
