import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { checkCase, type Item } from "@systole/workloads";
import { isLong, mightBe } from "./columns.ts";
import type { CaseLayout } from "./fields.ts";
import { workloadItems } from "./published.ts";
import type { Remarks } from "./remarks.ts";
import { type Row, RowRecord } from "./row-record.ts";

const FIELDS_FOR = { "the point": "point, x, y", "the answer": "expected", "the answer's y": "expected_y" } as const;
const MAX_ANSWER_NAMES = 64;
/** How a number opens, whether it is well written or not. */
const LIKE_A_NUMBER =
  /^(['’="(+−[-]*\p{Nd}|#[A-Z]|[a-f]+\d[\da-f]*$|[\da-f]{2,}[:\s][\da-f]{2}|'s?[hobd]|x"|modulus|inf(inity)?$)/iu;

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
      } else if (record.aliased.has(index)) {
        this.remarks.once("inform", `alias ${name}`, () => `${shown()} is read as ${record.aliased.get(index)}.`);
      } else if (!record.used.has(index) && !row.layout.isIgnored(index) && !this.isBlank(row, index)) {
        this.refuseIfNeeded(row, index, record, items[0]);
        if (name.trim() === "") continue;
        const why = answers.includes(index) && answer < 0 ? " where it holds words" : "";
        this.remarks.once("inform", `ignored ${name}`, () => `${shown()} is ignored${why}.`);
      }
    }
    return items;
  }

  /** A default in place of an operand, or a dropped check, would give a wrong answer or a false `ok`. */
  private refuseIfNeeded(row: Row, index: number, { vacancies }: RowRecord, item: Item): void {
    const [name, text] = [row.layout.names[index].trim(), String(row.cell(index) ?? "").trim()];
    if (vacancies.length === 0 || !(LIKE_A_NUMBER.test(text) || isLong(text))) return;
    // A spreadsheet or pandas numbers the rows in a column without a name.
    if (name === "" && !isLong(text)) return;
    const might = vacancies.filter((what) => mightBe(what, name, text, item));
    if (might.length === 0) return;
    const shown = /^[\w.-]{1,40}$/.test(name) ? name : "NAME";
    const fields = might.map((what) => FIELDS_FOR[what]).join(", ");
    throw new InputError(
      `${row.place(index)}: ${quote(name)} is not a known name, and might hold ${might.join(" or ")}. Say which field it is with --columns ${shown}=FIELD (${fields}), or pass over it with --columns ${shown}=ignore.`,
    );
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
    if (missing)
      throw new InputError(
        `${layout.where}: "${missing}" is missing. A case needs op, a, b and m; --columns NAME=${missing} reads it under another name.`,
      );
    if (op !== "mul" && op !== "pow") {
      throw new InputError(
        `${record.place("op")} is ${op === "" ? "empty" : quote(record.text("op"))}. Write mul or pow, or another operation of docs/inputs.md; or remove the record if it is not a case.`,
      );
    }
    const { id } = record;
    const [a, b, m] = [record.integer("a"), record.integer("b"), record.integer("m")];
    const expected = record.known("expected") ? record.integer("expected") : undefined;
    if (expected === undefined) record.lacks("the answer");
    return [checkCase({ op, id, a, b, m, expected }, (field) => record.place(field))];
  }
}
