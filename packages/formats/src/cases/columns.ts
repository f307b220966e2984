// What to do about columns and keys with names of the user's own.
import { parseInteger, values } from "@systole/options";
import { InputError } from "@systole/rns";
import { type Item, WORKLOADS } from "@systole/workloads";

/** From a name in the file, in lower case, to the field that it holds, or to IGNORE. */
export type Renames = ReadonlyMap<string, string>;

export const IGNORE = "ignore";
export const CASE_FIELDS = ["id", "op", "a", "b", "m", "expected"] as const;

/** Names that describe a case, and never hold a part of it. */
const REMARK =
  /^(#|i|no|nr|num|number|index|idx|row|line|seq|count|case|test|trial|run|group|(tc|tg|test|case|run)id|name|label|title|tags?|notes?|comments?|remarks?|desc|description|source|author|status|flags|version|seed|date|timestamp|(bit|byte|key)?(bits|bytes|size|length|len|width)|gas|.*(time|cycles|latency|seconds|ms|us|ns))$/;
const SUGGESTS_ANSWER = /^([a-z]|ab|.*mod.*|power|val|value|actual|got|calc.*|computed|check|sig.*|cipher.*|plain.*)$/;
/** Too long for a counter: hex or decimal digits, OpenSSL's bytes, or Base64. */
const LONG = /[\da-f]{16}|([\da-f]{2}:){8}|^[\w+/=-]{40,}$/i;

/** Lower case, without the marks that people put between words. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[\s_.()*·-]/g, "");
}

/** Reads NAME=FIELD,… as a flag or a config gives it. */
export function readRenames(value: unknown, flag: string): Renames {
  const known = [...CASE_FIELDS, ...WORKLOADS.flatMap(({ fields = {} }) => Object.keys(fields)), IGNORE];
  const isMapping = typeof value === "object" && value !== null && !Array.isArray(value);
  const pairs = isMapping ? Object.entries(value).map((pair) => pair.join("=")) : [value].flat().join().split(",");
  return new Map(
    pairs.map((pair) => {
      const [, name, field] = /^(.+)=([^=]+)$/s.exec(pair.toLowerCase())?.map((part) => part.trim()) ?? [];
      if (field && known.includes(field)) return [name, field];
      return values.refuse(flag, pair, `write NAME=FIELD, where FIELD is one of ${known.join(", ")}`);
    }),
  );
}

function isResidue(name: string, text: string, m: bigint): boolean {
  try {
    const value = parseInteger(text, name);
    return value >= 0n && value < m && (value >= 2n ** 48n || SUGGESTS_ANSWER.test(plainName(name)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return /^[\da-f]{16,}$/i.test(text);
  }
}

/** Whether a cell of numbers that nothing has read could be what its case lacks. Any could be an operand. */
export function mightBe(lacking: string, name: string, text: string, item: Item): boolean {
  if (REMARK.test(plainName(name))) return false;
  if (!lacking.startsWith("the answer")) return true;
  return item.op === "mul" || item.op === "pow"
    ? isResidue(name, text.replace(/^'|^="|"$/g, ""), item.m)
    : LONG.test(text);
}

export function isLong(text: string): boolean {
  return LONG.test(text);
}
