import { parseInteger } from "@systole/options";
import { checkCase, type Item } from "@systole/workloads";
import type { Line } from "../files/text.ts";
import { HexRecord, notRun, workloadItems } from "./published.ts";
import { isRemark, notAnAssignment, Stanza, toAssignment } from "./stanza.ts";

const KINDS = [
  { op: "mul", keys: { a: "A", b: "B", m: "M", expected: "ModMul" } },
  { op: "mul", keys: { a: "A", b: "A", m: "M", expected: "ModSquare" } },
  { op: "pow", keys: { a: "A", b: "E", m: "M", expected: "ModExp" } },
] as const;

const BOTAN_KEYS = { a: "Base", b: "Exponent", m: "Modulus", expected: "Output" } as const;

/** OpenSSL's, BoringSSL's and Botan's tests: stanzas between blank lines, told apart by their keys. */
export async function* readOpensslCases(lines: AsyncIterable<Line>, name: string): AsyncGenerator<Item> {
  let [ran, botan] = [false, false];
  for await (const [stanza, section] of stanzas(lines, name)) {
    const own = toItem(stanza);
    const items = own.op === "skipped" ? (workloadItems(new HexRecord(stanza, "", section)) ?? [own]) : [own];
    ran ||= items.some(({ op }) => op !== "skipped");
    botan ||= stanza.lookUp("Output") !== undefined;
    yield* items;
  }
  if (botan && !ran)
    throw notRun(name, "a Botan test of another operation", "give its powmod.vec, or a file of point multiplications");
}

/** Each with the text of the last `[…]` line. */
async function* stanzas(lines: AsyncIterable<Line>, name: string): AsyncGenerator<[Stanza, string]> {
  let [stanza, section] = [new Stanza(name), ""];
  for await (const line of lines) {
    if (isRemark(line.text)) continue;
    if (/^\s*(\[.*\]\s*)?$/.test(line.text)) {
      if (!stanza.empty) yield [stanza, section];
      section = line.text.trim().slice(1, -1).trim() || section;
      stanza = new Stanza(name);
      continue;
    }
    const assignment = toAssignment(line);
    if (!assignment) throw notAnAssignment(line, name);
    if (assignment.key.toLowerCase() !== "title") stanza.add(assignment);
  }
  if (!stanza.empty) yield [stanza, section];
}

function toItem(stanza: Stanza): Item {
  const record = new HexRecord(stanza);
  const [kind, other] = KINDS.filter(({ keys }) => record.has(keys.expected));
  if (other)
    throw stanza.fault(
      `one stanza has both ${kind.keys.expected} and ${other.keys.expected}. Put a blank line between stanzas`,
    );
  if (!kind && !record.has(BOTAN_KEYS.a) && !record.has(BOTAN_KEYS.b)) return { op: "skipped" };
  const { op, keys } = kind ?? { op: "pow", keys: BOTAN_KEYS };
  // Botan writes decimal unless there is a 0x.
  const integer = (key: string): bigint =>
    kind ? record.integer(key) : parseInteger(record.text(key), record.place(key));
  const [a, b, m] = [keys.a, keys.b, keys.m].map(integer);
  const expected = record.has(keys.expected) && !record.known(keys.expected) ? undefined : integer(keys.expected);
  return checkCase({ op, id: "", a, b, m, expected }, (field) => record.place(keys[field]));
}
