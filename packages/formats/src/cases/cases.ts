import { InputError } from "@systole/rns";
import type { Item } from "@systole/workloads";
import { decodeChunks, type Line, MAX_RECORD_CHARS, splitLines } from "../files/text.ts";
import { KEY_PAIR_HEADING, readCavpCases } from "./cavp-cases.ts";
import type { Renames } from "./columns.ts";
import { headerDelimiter, readCsvCases } from "./csv-cases.ts";
import { readJsonCases } from "./json-cases.ts";
import type { Neighbour } from "./neighbour.ts";
import { readOpensslCases } from "./openssl-cases.ts";
import { notRun } from "./published.ts";
import { type Listener, Remarks } from "./remarks.ts";
import { isRemark, toAssignment } from "./stanza.ts";

const JSON_START = /^\s*(\[\s*)?\{\s*"/;
const JSON_OPENING_LINE = /^[[\]{\s]+$/;
const FORMATS =
  "Give JSON Lines, a JSON array, CSV under a header with the columns op, a, b and m, or a published file that docs/inputs.md lists, from OpenSSL, Botan, NIST or Ethereum";

export interface Surroundings {
  readonly listener?: Listener | undefined;
  readonly neighbour?: Neighbour | undefined;
  readonly renames?: Renames | undefined;
}

type Reader = (
  chunks: AsyncIterable<string>,
  name: string,
  remarks: Remarks,
  surroundings: Surroundings,
) => AsyncGenerator<Item>;

/** Whether the file, and not only the independent check, says what the case must give. */
function isAnswered(item: Item): boolean {
  if (item.op === "settled") return !("unanswered" in item);
  return ("expected" in item && item.expected !== undefined) || "unexpected" in item;
}

/**
 * Streams the cases of a file in any supported format, told from its content. Everything before a fault is yielded
 * before the error is thrown. A case without an id gets its position among the results, from 1.
 */
export async function* readCases(
  source: AsyncIterable<Uint8Array>,
  name: string,
  surroundings: Surroundings = {},
): AsyncGenerator<Item> {
  const remarks = new Remarks(surroundings.listener);
  const chunks = decodeChunks(source, name);
  try {
    const { reader, head } = await recognise(chunks, name, surroundings.renames);
    let [position, skipped, answered] = [0, 0, 0];
    for await (const item of reader(prepend(head, chunks), name, remarks, surroundings)) {
      if (item.op === "skipped") {
        skipped++;
        yield item;
      } else {
        position++;
        if (isAnswered(item)) answered++;
        yield item.id === "" ? { ...item, id: String(position) } : item;
      }
    }
    // A run that checks nothing must not pass.
    if (position === 0) {
      throw new InputError(`${name} has no cases${skipped > 0 ? `, only ${skipped} of other kinds` : ""}. ${FORMATS}.`);
    }
    remarks.inform(`${answered} of ${position} ${position === 1 ? "case" : "cases"} had an expected value in ${name}.`);
  } finally {
    await chunks.return(undefined);
  }
}

/** Reads no further than the first line that shows the format, and returns what it read. */
async function recognise(
  chunks: AsyncIterator<string>,
  name: string,
  renames: Renames | undefined,
): Promise<{ reader: Reader; head: string }> {
  const recogniser = new Recogniser();
  let [head, pending, number] = ["", "", 0];
  while (head.length <= MAX_RECORD_CHARS) {
    const { done, value } = await chunks.next();
    head += done ? "" : value;
    const lines = (pending + (done ? "\n" : value)).split("\n");
    pending = lines.pop() ?? "";
    for (const text of lines) {
      const reader = recogniser.consider({ number: ++number, text }, renames);
      if (reader) return { reader, head };
    }
    // A whole array may be one line.
    if (JSON_START.test(pending)) return { reader: readJsonCases, head };
    if (done) break;
  }
  if (/-----BEGIN |^ssh-rsa /.test(head))
    throw notRun(name, "a key", "give it to rsa --key, stress --key or ecmul --key");
  throw new InputError(
    `${name} ${head.trim() === "" ? "is empty" : "is in no format that Systole reads"}. ${FORMATS}.`,
  );
}

const readCavp: Reader = (chunks, name) => readCavpCases(splitLines(chunks, name), name);

class Recogniser {
  /** The key of the line before, if its value was hex. */
  private hexKey: string | undefined;
  private underNistHeading = false;

  consider(line: Line, renames: Renames | undefined): Reader | undefined {
    this.underNistHeading ||= /^\s*(#\s*CAVS\b|\[mod\s*=)/i.test(line.text) || KEY_PAIR_HEADING.test(line.text);
    if (line.text.trim() === "" || isRemark(line.text) || line.text.trimStart().startsWith("//")) return undefined;
    if (JSON_START.test(line.text) || JSON_OPENING_LINE.test(line.text)) return readJsonCases;
    const delimiter = headerDelimiter(line.text, renames);
    if (delimiter) {
      return (chunks, name, remarks) =>
        readCsvCases(splitLines(chunks, name), name, line.number, delimiter, remarks, renames);
    }

    const assignment = toAssignment(line);
    if (assignment && (this.underNistHeading || ["COUNT", "SHAAlg"].includes(assignment.key))) return readCavp;
    // One such line may be a title above a table; two in a row are a stanza.
    const isHex = /^(-?(0x)?[\da-f]+|\?)$/i.test(assignment?.value ?? "");
    if (isHex && this.hexKey === "n") return readCavp;
    if (isHex && this.hexKey) return (chunks, name) => readOpensslCases(splitLines(chunks, name), name);
    this.hexKey = isHex ? assignment?.key : undefined;
    return undefined;
  }
}

async function* prepend(head: string, rest: AsyncIterable<string>): AsyncGenerator<string> {
  yield head;
  yield* rest;
}
