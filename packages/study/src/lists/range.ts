import { parseInteger, refuse, splitUnit, unitSize } from "@systole/options";
import { InputError } from "@systole/rns";

const RANGE = /^(\d.*?|\.\d.*?)\s*\.\.\s*(\d[^:]*|0?\.\d[^:]*)(?::\s*([x*×]?)\s*(.*))?$/i;
const FORMS = "write a range as 1..10, 256..1024:256 or 64..4096:x2";
/** Sums of tenths pick up binary dust. */
const DIGITS = 12;

type Measure = readonly [amount: number, unit: string];

function measure(text: string): Measure {
  const plain = splitUnit(text);
  if (!Number.isNaN(plain[0])) return plain;
  try {
    return [Number(parseInteger(text, "")), ""];
  } catch (error) {
    if (error instanceof InputError) return plain;
    throw error;
  }
}

/** NaN if the units measure different things. An amount without a unit is in the wanted one already. */
function convert([amount, unit]: Measure, wanted: string): number {
  if (unit === "" || unit.replace(/^(cycle)s$/, "$1") === wanted.replace(/^(cycle)s$/, "$1")) return amount;
  const [from, to] = [unitSize(unit), unitSize(wanted)];
  return from && from.of === to?.of ? (amount * from.size) / to.size : Number.NaN;
}

/**
 * The values of 1..10, 256..1024:256 or 1Gb/s..100Gb/s:x10, in the first end's unit, and at most `most` of them.
 * Undefined for text that is no range.
 */
export function rangeValues(text: string, name: string, most: number): string[] | undefined {
  const match = text.length <= 200 ? RANGE.exec(text.trim()) : null;
  if (!match) return undefined;
  const [, firstText, lastText, times, stepText] = match;
  const [start, end, stride] = [firstText, lastText, stepText ?? "1"].map(measure);
  const unit = start[1] || end[1];
  const [first, last, step] = [convert(start, unit), convert(end, unit), convert(stride, times ? "" : unit)];
  if (![first, last, step].every((amount) => amount <= Number.MAX_SAFE_INTEGER)) {
    refuse(name, text, `${FORMS}, with units of one kind`);
  }
  if (stepText === undefined && !(Number.isInteger(first) && Number.isInteger(last) && last === end[0])) {
    refuse(name, text, "add its step after a colon, as in 0.1..0.5:0.1 or 500ps..2ns:500ps");
  }
  if (times ? step <= 1 || first === 0 || last === 0 : step === 0) {
    refuse(name, text, times ? "multiply by more than 1, between ends above 0" : "step by more than 0");
  }
  const span = times ? Math.log(last / first) / Math.log(step) : (last - first) / step;
  const length = Math.floor(Math.abs(span) + 1e-9) + 1;
  if (length > most) refuse(name, text, `it has more than ${most} values, so take a larger step`);
  return Array.from({ length }, (_, i) => {
    const amount = times ? first * step ** (i * Math.sign(span)) : first + i * Math.sign(span) * step;
    if (Number.isInteger(amount)) return `${amount}${unit}`;
    // Dust at zero has no digits to be rounded to.
    return `${!times && Math.abs(amount) < step * 1e-9 ? 0 : Number(amount.toPrecision(DIGITS))}${unit}`;
  });
}
