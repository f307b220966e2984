import { leadingZeroWarning } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { checkCase, type Item, type PublishedRecord } from "@systole/workloads";
import { checkDecoded } from "../files/text.ts";
import type { CaseLayout } from "./fields.ts";
import { HexRecord, workloadItems } from "./published.ts";
import type { Remarks } from "./remarks.ts";

const MAX_ID_CHARS = 1024;
const MAX_ANSWER_NAMES = 64;
/** How a number opens, whether it is well written or not. */
const LIKE_A_NUMBER =
  /^(['’="(+−[-]*\p{Nd}|#[A-Z]|[a-f]+\d[\da-f]*$|[\da-f]{2,}[:\s][\da-f]{2}|'s?[hobd]|x"|modulus)/iu;

/** A CSV row or a JSON object. */
export interface Row {
  readonly layout: CaseLayout;
  readonly where: string;
  /** Text, a list of texts, null for any other JSON value, or undefined where there is nothing. */
  cell(index: number): string | readonly string[] | null | undefined;
  integer(index: number, text: string, what: string): bigint;
  /** The file, the line and the column. */
  place(index: number): string;
}

/** A row as its workload sees it. It notes which cells were asked for. */
class RowRecord implements PublishedRecord {
  readonly section = "";
  readonly used = new Set<number>();
  private readonly row: Row;
  private readonly answer: number;
  private readonly remarks: Remarks;

  constructor(row: Row, answer: number, remarks: Remarks) {
    this.row = row;
    this.answer = answer;
    this.remarks = remarks;
  }

  get id(): string {
    const id = this.text("id");
    if (id.includes("\ufffd")) checkDecoded(id, this.place("id"));
    if (id.length <= MAX_ID_CHARS) return id;
    throw new InputError(`${this.place("id")} is longer than the limit of ${MAX_ID_CHARS} characters. Shorten it.`);
  }

  has(key: string): boolean {
    const cell = this.row.cell(this.indexOf(key));
    return typeof cell === "string" ? cell.trim() !== "" : cell !== undefined;
  }

  known(key: string): boolean {
    return this.has(key) && this.row.cell(this.indexOf(key)) !== "?";
  }

  text(key: string): string {
    const cell = this.row.cell(this.indexOf(key));
    if (cell === undefined || typeof cell === "string") return cell?.trim() ?? "";
    throw new InputError(`${this.place(key)} is neither a string nor a number. Write it as one, such as "0x3".`);
  }

  integer(key: string): bigint {
    return this.parse(key, this.text(key));
  }

  integers(key: string): bigint[] {
    const cell = this.row.cell(this.indexOf(key));
    const parts = Array.isArray(cell) ? cell : (this.text(key).match(/[^\s,[\]]+/g) ?? []);
    return parts.map((part) => this.parse(key, part));
  }

  bytes(key: string): Uint8Array {
    const placed = { value: this.text(key), place: this.place(key) };
    return new HexRecord({ lookUp: () => placed, fault: (sentence) => new InputError(sentence) }).bytes(key);
  }

  place(key: string): string {
    const index = this.indexOf(key);
    if (index < 0) return `${this.row.where}: "${key}"`;
    return `${this.row.place(index)}: ${key === "expected" ? quote(this.row.layout.names[index].trim()) : `"${key}"`}`;
  }

  private parse(key: string, text: string): bigint {
    const place = this.place(key);
    const warning = leadingZeroWarning(text.replace(/^'|^="|"$/g, ""), place);
    if (warning) this.remarks.once("warn", "leading zero", () => `${warning} Others like it are not listed.`);
    return this.row.integer(this.indexOf(key), text, place);
  }

  private indexOf(key: string): number {
    const index = key === "expected" ? this.answer : this.row.layout.indexOf(key);
    this.used.add(index);
    return index;
  }
}

/** Turns the rows of one file into cases, and says what it leaves unread. */
export class RowReader {
  private readonly name: string;
  private readonly noun: "column" | "key";
  private readonly remarks: Remarks;
  /** What each possible answer has held so far. */
  private readonly held = new Map<string, "numbers" | "words">();

  constructor(name: string, noun: "column" | "key", remarks: Remarks) {
    this.name = name;
    this.noun = noun;
    this.remarks = remarks;
  }

  /** A case's id is empty where the row gives none. */
  read(row: Row): readonly Item[] {
    const { names, answers } = row.layout;
    const answer = answers.find((index) => this.holdsAnswer(row, index)) ?? -1;
    const record = new RowRecord(row, answer, this.remarks);
    const items = this.toItems(record, row.layout);
    for (const [index, name] of names.entries()) {
      const shown = (): string => `${this.name}: the ${this.noun} ${quote(name.trim())}`;
      if (index === answer && index !== row.layout.indexOf("expected")) {
        this.remarks.once("inform", `answer ${name}`, () => `${shown()} is checked as the expected value.`);
      } else if (!record.used.has(index) && name.trim() !== "" && !this.isBlank(row, index)) {
        const why = answers.includes(index) && answer < 0 ? " where it holds words" : "";
        this.remarks.once("inform", `ignored ${name}`, () => `${shown()} is ignored${why}.`);
      }
    }
    return items;
  }

  private isBlank(row: Row, index: number): boolean {
    const cell = row.cell(index);
    return cell === undefined || (typeof cell === "string" && /^\s*\??\s*$/.test(cell));
  }

  /** PASS is a word. Bare hex and a spreadsheet's wreck of a number are not, so that they are refused aloud. */
  private holdsAnswer(row: Row, index: number): boolean {
    if (index === row.layout.indexOf("expected")) return true;
    const cell = row.cell(index);
    if (cell === null || this.isBlank(row, index)) return false;
    if (typeof cell !== "string") return true;
    const [name, text] = [row.layout.names[index], cell.trim()];
    const before = this.held.get(name);
    const lettersOfHex = /^[a-f]+$/i.test(text) && (before ? before === "numbers" : !/^(f|bad)$/i.test(text));
    const isNumber = lettersOfHex || LIKE_A_NUMBER.test(text) || (before === "numbers" && /\d/.test(text));
    const kind = isNumber ? "numbers" : "words";
    if (!before && this.held.size < MAX_ANSWER_NAMES) this.held.set(name, kind);
    if (before && before !== kind) {
      const sentence = (): string =>
        `${row.place(index)}: ${quote(name)} holds both numbers and words. Only the numbers are checked.`;
      this.remarks.once("warn", `mixed ${name}`, sentence);
    }
    return isNumber;
  }

  private toItems(record: RowRecord, layout: CaseLayout): readonly Item[] {
    const op = record.text("op").toLowerCase();
    const theirs = op === "mul" || op === "pow" || op === "" ? undefined : workloadItems(record);
    if (theirs) return theirs;
    const required = op === "mul" || op === "pow" ? ["a", "b", "m"] : ["op"];
    const missing = required.find((field) => layout.indexOf(field) < 0);
    if (missing) throw new InputError(`${layout.where}: "${missing}" is missing. A case needs op, a, b and m.`);
    if (op !== "mul" && op !== "pow") {
      throw new InputError(
        `${record.place("op")} is ${op === "" ? "empty" : quote(record.text("op"))}. Write mul or pow, or another operation of docs/inputs.md; or remove the record if it is not a case.`,
      );
    }
    const { id } = record;
    const [a, b, m] = [record.integer("a"), record.integer("b"), record.integer("m")];
    const expected = record.known("expected") ? record.integer("expected") : undefined;
    return [checkCase({ op, id, a, b, m, expected }, (field) => record.place(field))];
  }
}
