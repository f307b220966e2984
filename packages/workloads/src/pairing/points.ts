import { isMapping, type Mapping, parseInteger } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError, mod } from "@systole/rns";
import { COEFFICIENT_NAMES, type PairingCase, pairingCase } from "./cases.ts";
import type { Complex, GroupPoint } from "./groups.ts";

type Asked = Pick<PairingCase, "curve" | "lazy">;

const SHAPE = '{"P": {"x": …, "y": …}, "Q": {"x": [re, im], "y": [re, im]}}';

const ANSWER_KEYS = ["expected", "e", "gt", "pairing", "result", "output", "answer"];

/** Under a name that might mean something else, only a list is taken for the answer. */
function isAnswer(key: string, value: unknown): boolean {
  return key === "expected" || key === "e" ? value != null : Array.isArray(value);
}

function countLeaves(value: unknown, depth = 0): number {
  if (typeof value !== "object" || value === null || depth > 4) return 1;
  return Object.values(value).reduce((sum: number, entry) => sum + countLeaves(entry, depth + 1), 0);
}

/** Keys may be in either case, except where the file has both P and p. */
function field(mapping: Mapping, key: string): unknown {
  if (Object.hasOwn(mapping, key)) return mapping[key];
  return Object.entries(mapping).find(([name]) => name.toLowerCase() === key.toLowerCase())?.[1];
}

function integer(value: unknown, what: string): bigint {
  if (typeof value === "string" || typeof value === "number") return parseInteger(String(value), what);
  throw new InputError(
    `${what} is ${value == null ? "missing" : "not a number"}. Give an integer, in decimal or as 0x hex.`,
  );
}

function integers(value: unknown, length: number, what: string, shape: string): bigint[] {
  if (Array.isArray(value) && value.length === length) return value.map((entry, i) => integer(entry, `${what}[${i}]`));
  throw new InputError(`${what} is ${value == null ? "missing" : `not a list of ${length}`}. Write ${shape}.`);
}

function readPoint(value: unknown, what: string, onTwist: boolean, p: bigint): GroupPoint {
  if (value === null || (typeof value === "string" && /^\s*inf(inity)?\s*$/i.test(value))) return null;
  if (!isMapping(value)) {
    const found = value === undefined ? "missing" : "not a point";
    throw new InputError(`${what} is ${found}. Write ${SHAPE}, with "infinity" for the point at infinity.`);
  }
  const parts = ["x", "y"].map((key) => {
    const [entry, name] = [field(value, key), `${what}.${key}`];
    return onTwist ? integers(entry, 2, name, "[re, im]") : [integer(entry, name), 0n];
  });
  // (0, 0) is on neither curve, and is how many libraries write infinity.
  if (parts.flat().every((part) => part === 0n)) return null;
  const [x, y] = parts.map(([re, im]): Complex => [mod(re, p), mod(im, p)]);
  return { x, y };
}

function readCase(entry: unknown, number: number, where: string, asked: Asked): PairingCase {
  if (!isMapping(entry)) throw new InputError(`${where} is not a pair of points. Write ${SHAPE}.`);
  const id = field(entry, "id") ?? number;
  if (typeof id === "object") throw new InputError(`${where}: the id is not text. Write a string, or leave it out.`);
  const name = (key: string): string => `${where}: ${key}`;
  const [P, Q] = [
    readPoint(field(entry, "P"), name("P"), false, asked.curve.p),
    readPoint(field(entry, "Q"), name("Q"), true, asked.curve.p),
  ];
  const key = ANSWER_KEYS.find((known) => isAnswer(known, field(entry, known))) ?? "expected";
  const given = field(entry, key);
  // Passing over a misspelt "expected" would drop the user's check without a word.
  const misspelt =
    given == null && Object.keys(entry).find((other) => /^ex(?!pected$)(pe?ct|pe[ct]|cept|ect)/i.test(other));
  if (misspelt) throw new InputError(`${where}: ${quote(misspelt)} is not a known name. Rename it to "expected".`);
  const unknown =
    given == null && Object.keys(entry).find((other) => countLeaves(entry[other]) === COEFFICIENT_NAMES.length);
  if (unknown) {
    throw new InputError(
      `${where}: ${quote(unknown)} is not a known name, and might hold the answer. Rename it to "expected", or remove it.`,
    );
  }
  const order = `the coefficients of ${COEFFICIENT_NAMES.join(", ")}`;
  const expected = given == null ? undefined : integers(given, COEFFICIENT_NAMES.length, name(key), order);
  return pairingCase({ id: String(id), ...asked, pairs: [{ P, Q }], expected }, name);
}

/** One pair of points, a list of pairs, or a mapping with such a list under "vectors". */
export function readPairings(document: unknown, file: string, asked: Asked): PairingCase[] {
  const list = isMapping(document) ? field(document, "vectors") : document;
  if (!Array.isArray(list)) return [readCase(document, 1, file, asked)];
  if (list.length === 0) throw new InputError(`${file} lists no points. Add ${SHAPE}.`);
  return list.map((entry, i) => readCase(entry, i + 1, `${file}, pair ${i + 1}`, asked));
}
