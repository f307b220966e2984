import { InputError } from "@systole/rns";
import { expressionValue } from "./expression.ts";
import { groupedHex, hardwareLiteral, NumberFault, opensslLiteral, programLiteral } from "./literal.ts";
import { quote } from "./text/quote.ts";

const FLOAT = /^([-+]?)(\d+)(?:[.,](\d+))?(?:e([-+]?\d+))?$/i;

/** Every whole number of up to this many digits survives a spreadsheet or a double. */
export const EXACT_DIGITS = 15;

function exactValue(text: string): bigint | undefined {
  const bare = text.replace(/^[-+−]/, "");
  const magnitude = programLiteral(bare) ?? hardwareLiteral(bare) ?? opensslLiteral(bare) ?? groupedHex(bare);
  if (magnitude === undefined) return expressionValue(text);
  return /^[-−]/.test(text) ? -magnitude : magnitude;
}

/** Reads an integer of any sign, in the forms of docs/inputs.md. `what` opens the error's sentence, as in "--mod". */
export function parseInteger(text: string, what: string): bigint {
  const trimmed = text.trim();
  try {
    const value = exactValue(trimmed);
    if (value !== undefined) return value;
  } catch (error) {
    throw error instanceof NumberFault ? new InputError(`${what} is ${quote(trimmed)}, ${error.message}.`) : error;
  }
  const whole = wholeFloat(trimmed);
  // 1.000 is a thousand in much of the world, and 1e0 may be hex.
  if (whole?.complete && !/[.,]\d{3}$|^[-+]?\d+e\d+$/i.test(trimmed)) return whole.value;
  if (trimmed === "") throw new InputError(`${what} is empty. Give an integer, in decimal or as 0x hex.`);
  throw new InputError(`${what} is ${quote(trimmed)}, ${diagnose(trimmed)}.`);
}

/** The warning for digits such as NIST's 010001, which `parseInteger` reads as decimal although hex is as likely. */
export function leadingZeroWarning(text: string, what: string): string | undefined {
  const digits = /^[-+−]?(0[\d_]+)[nul]{0,3}$/i.exec(text.trim())?.[1].replaceAll("_", "");
  // A single digit is the same in hex.
  if (digits === undefined || BigInt(digits) < 10n) return undefined;
  return `${what} is ${quote(text.trim())}, read as decimal. Its leading zero suggests hex, which needs 0x before it.`;
}

/** Reads the text of a bare JSON number. JSON has no hex and no thousands marks, so 1e3 and 1.000 are plain. */
export function parseJsonInteger(text: string, what: string): bigint {
  return wholeFloat(text)?.value ?? parseInteger(text.replace(/e(?=\d)/i, "e+"), what);
}

/** A small whole number written as 12.0 or 1.25E+02. It is `complete` when every digit was written out. */
function wholeFloat(text: string): { value: bigint; complete: boolean } | undefined {
  const match = FLOAT.exec(text);
  if (!match) return undefined;
  const [, sign, integer, fraction = "", exponent = "0"] = match;
  const digits = integer + fraction;
  const point = integer.length + Number(exponent);
  if (point < 1 || point > EXACT_DIGITS || /[^0]/.test(digits.slice(point))) return undefined;
  return { value: BigInt(sign + digits.slice(0, point).padEnd(point, "0")), complete: digits.length >= point };
}

function diagnose(text: string): string {
  if (/^[-+]?0b\d+$/i.test(text)) return "which is not binary. Use only 0 and 1 after 0b, or put 0x before hex";
  if (/^[-+]?[\da-f]+$/i.test(text)) {
    return "which looks like hex without its prefix. Put 0x before every hex number, also those that have only the digits 0 to 9";
  }
  if (/^[-+]?\d+([.,]\d+)?e\+?\d+$/i.test(text) || /^[-+]?\d{16,}\.0$/.test(text)) {
    return "a floating-point form that has probably lost digits. Write every digit; in a spreadsheet, format the column as text and enter the number again";
  }
  if (/^[-+]?\d{1,3}([.,'’\s]\d{3})+$/.test(text)) {
    return "which has a thousands mark or a fraction. Write the digits of a whole number alone";
  }
  if (/^(0x)?[\da-f]+\s[\da-f\s]+$/i.test(text)) {
    return "whose groups of digits are uneven. Check that none is cut short, or remove the spaces and put 0x before hex";
  }
  if (/^#[A-Z]/.test(text)) return "a spreadsheet's error value. Format the column as text and enter the number again";
  return "which is not an integer. Write it in decimal or as 0x hex, such as 255, 0xff or 2^8-1";
}
