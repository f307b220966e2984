import { InputError } from "@systole/rns";
import { expressionValue } from "./expression.ts";
import { NumberFault, programLiteral } from "./literal.ts";

/** Names the place in a document that `path` leads to, such as its file and line. */
export type Locate = (path: readonly (string | number)[]) => string;

/** Reads one setting from a flag, a config or the API. `name` is what an error calls it. */
export type Reader<T> = (value: unknown, name: string) => T;

export function refuse(name: string, value: unknown, remedy: string): never {
  const shown =
    typeof value === "object" && value !== null ? "a list or mapping" : JSON.stringify(String(value).slice(0, 60));
  throw new InputError(`${name} cannot be ${shown}; ${remedy}.`);
}

function textOf(value: unknown): string {
  return ["string", "number", "bigint", "boolean"].includes(typeof value) ? String(value).trim() : "";
}

export const text: Reader<string> = (value, name) => textOf(value) || refuse(name, value, "give some text");

export const flag: Reader<boolean> = (value, name) => {
  const word = textOf(value).toLowerCase();
  if (["true", "yes", "on"].includes(word)) return true;
  return ["false", "no", "off"].includes(word) ? false : refuse(name, value, "use true or false");
};

export function choice<const T extends string>(choices: readonly T[]): Reader<T> {
  return (value, name) =>
    choices.find((option) => option === textOf(value).toLowerCase()) ??
    refuse(name, value, `choose from ${choices.join(", ")}`);
}

function countOf(digits: string): number {
  // 1e6 and 2.5e3 are how a large count is usually written.
  if (/^\d+(\.\d+)?e\+?\d+$/.test(digits)) return Number.isInteger(Number(digits)) ? Number(digits) : Number.NaN;
  try {
    return Number(programLiteral(digits) ?? expressionValue(digits));
  } catch (error) {
    if (error instanceof NumberFault) return Number.NaN;
    throw error;
  }
}

/** A whole number, or one of `words`. */
export function whole<const T extends string = never>(
  least: number,
  most: number,
  words: readonly T[] = [],
): Reader<number | NoInfer<T>> {
  return (value, name) => {
    const digits = textOf(value).toLowerCase();
    const number = countOf(digits);
    if (number >= least && number <= most) return number;
    const range = `use a whole number from ${least} to ${most}${words.map((word) => `, or ${word}`).join("")}`;
    // The range may well hold 1,000 or 10k, so it would not show what is wrong with them.
    const remedy = /^\d+([,.' ]\d{3})+$|^\d+(\.\d+)? ?[kmg]$/.test(digits)
      ? `write its digits alone, and ${range}`
      : range;
    return words.find((word) => word === digits) ?? refuse(name, value, remedy);
  };
}

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;

/** From 0 up to, but not including, 1; also as a percentage. */
export const fraction: Reader<number> = (value, name) => {
  const match = new RegExp(`^(${NUMBER}) ?(%?)$`).exec(textOf(value));
  const number = match ? Number(match[1]) / (match[2] ? 100 : 1) : Number.NaN;
  return number < 1 ? number : refuse(name, value, "use a number from 0 up to, but not including, 1");
};

const PICOSECONDS: Readonly<Record<string, number>> = { ps: 1, ns: 1e3, us: 1e6, µs: 1e6, μs: 1e6, ms: 1e9, s: 1e12 };
const PREFIXES: Readonly<Record<string, number>> = {
  ...{ "": 1, k: 1e3, m: 1e6, g: 1e9, t: 1e12 },
  ...{ ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30, ti: 2 ** 40 },
};
const UNLIMITED = /^(unlimited|[+.]?inf|infinity|infinite|∞)$/i;

/** The amount is NaN if the text does not open with a number. */
export function splitUnit(value: unknown): readonly [amount: number, unit: string] {
  const match = new RegExp(`^(${NUMBER})\\s*(\\D*)$`).exec(textOf(value));
  return match ? [Number(match[1]), match[2]] : [Number.NaN, ""];
}

/** Picoseconds in a unit of time such as ns, NS or nsec; undefined for any other unit. */
function picosecondsIn(unit: string): number | undefined {
  const symbol = unit.toLowerCase().replace(/secs?$/, "s");
  return Object.hasOwn(PICOSECONDS, symbol) ? PICOSECONDS[symbol] : undefined;
}

/** A time with its unit, in whole picoseconds. Only zero can do without one. */
export function durationPs(value: unknown, name: string, most = "1ms"): number {
  const [amount, unit] = splitUnit(value);
  if (amount === 0 && unit === "") return 0;
  const scale = picosecondsIn(unit);
  if (scale === undefined)
    refuse(name, value, "give a time of 0 or more with its unit (ps, ns, us, ms or s), such as 2ns");
  const [limit, limitUnit] = splitUnit(most);
  const ps = Math.round(amount * scale);
  if (ps === 0 && amount > 0) refuse(name, value, "times are whole picoseconds, so use 0 or at least 1ps");
  return ps <= limit * PICOSECONDS[limitUnit] ? ps : refuse(name, value, `use at most ${most}`);
}

/** Bits in a rate's unit. A lone b or B is only believed from someone who minds the case of the other letters. */
function bitsIn(prefix: string, unit: string, per: string): number | undefined {
  if (unit.length > 1) return /^bit/i.test(unit) ? 1 : 8;
  if (unit === "" || per === "") return undefined;
  if (per.toLowerCase() === "ps") return unit === "b" ? 1 : undefined;
  if (unit === "b") return /^([mgt]|.i)/.test(prefix) && prefix === prefix.toLowerCase() ? undefined : 1;
  return per === per.toLowerCase() ? 8 : undefined;
}

const RATE_UNIT = /^([kmgt]i?|)(bits?|bytes?|b|)(\/s|\/sec|ps|)$/i;
const FREQUENCY_UNIT = /^([kmg]?)hz$/;

/** What a unit measures, and its size in picoseconds, hertz or bits a second. Undefined if that is not clear. */
export function unitSize(
  unit: string,
): { readonly of: "time" | "frequency" | "rate"; readonly size: number } | undefined {
  const [ps, frequency, rate] = [picosecondsIn(unit), FREQUENCY_UNIT.exec(unit.toLowerCase()), RATE_UNIT.exec(unit)];
  if (ps !== undefined) return { of: "time", size: ps };
  if (frequency) return { of: "frequency", size: PREFIXES[frequency[1]] };
  const bits = rate && bitsIn(rate[1], rate[2], rate[3]);
  return bits ? { of: "rate", size: PREFIXES[rate[1].toLowerCase()] * bits } : undefined;
}

/** b is a bit and B a byte. Slower than 1 Mb/s, chip time would outgrow exact picoseconds. */
export function bitsPerSecond(value: unknown, name: string): number {
  if (UNLIMITED.test(textOf(value))) return Number.POSITIVE_INFINITY;
  const [amount, written] = splitUnit(value);
  const match = RATE_UNIT.exec(written);
  if (!match || match[1] + match[2] === "")
    refuse(name, value, "give a positive rate with its unit, such as 10Gb/s, 800Mb/s or 2GB/s, or unlimited");
  const [, prefix, unit, per] = match;
  const bits = bitsIn(prefix, unit, per);
  if (bits === undefined) {
    const stem = `${amount}${prefix.slice(0, 1).toUpperCase()}${prefix.slice(1).toLowerCase()}`;
    refuse(name, value, `does that unit mean bits or bytes? Write ${stem}b/s for bits, or ${stem}B/s for bytes`);
  }
  const rate = Math.round(amount * PREFIXES[prefix.toLowerCase()] * bits);
  return rate >= 1e6 && Number.isFinite(rate) ? rate : refuse(name, value, "use at least 1Mb/s, or unlimited");
}

/** A frequency, or the period of one. No clock runs at millihertz, so mhz is MHz. */
export function hertz(value: unknown, name: string): number {
  const [amount, unit] = splitUnit(value);
  const [match, scale] = [FREQUENCY_UNIT.exec(unit.toLowerCase()), picosecondsIn(unit)];
  if (!match && scale === undefined)
    refuse(name, value, "give a frequency or a period with its unit, such as 100MHz, 1.5GHz or 2.5ns");
  const rate = match ? Math.round(amount * PREFIXES[match[1]]) : 1e12 / Math.round(amount * (scale ?? 0));
  return rate >= 1e5 && rate <= 1e11 ? rate : refuse(name, value, "use 100kHz to 100GHz, or a period of 10ps to 10us");
}

/** The period of a frequency with its unit, in whole picoseconds. */
export function cyclePs(value: unknown, name: string): number {
  return Math.round(1e12 / hertz(value, name));
}

/** Checks a quantity but keeps it as it was written, so that a record shows its unit. */
export function quantity(check: Reader<unknown>): Reader<string> {
  return (value, name) => {
    check(value, name);
    return textOf(value);
  };
}

/** A time given in cycles of `clock`, such as "2 cycles", as a time with its unit. Any other value stays as it is. */
export function withoutCycles(value: unknown, name: string, clock: unknown, clockName: string): unknown {
  const [amount, unit] = splitUnit(value);
  if (!/^(cycles?|cyc|clocks?|clks?)$/i.test(unit)) return value;
  if (clock === undefined || clock === null)
    refuse(name, value, "a cycle has no length yet, so add --clock, or give a time such as 2ns");
  return `${Math.round(amount * cyclePs(clock, clockName)) / 1000}ns`;
}
