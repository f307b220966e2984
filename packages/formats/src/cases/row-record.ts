import { leadingZeroWarning } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type FieldNames, type PublishedRecord, type Vacancy, WORKLOADS } from "@systole/workloads";
import { checkDecoded } from "../files/text.ts";
import type { CaseLayout } from "./fields.ts";
import { HexRecord } from "./published.ts";
import type { Remarks } from "./remarks.ts";

const MAX_ID_CHARS = 1024;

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
export class RowRecord implements PublishedRecord {
  readonly section = "";
  readonly used = new Set<number>();
  /** The fields that were found under another of their names, by place. */
  readonly aliased = new Map<number, string>();
  readonly vacancies: Vacancy[] = [];
  private readonly fields: FieldNames = {};
  private readonly row: Row;
  private readonly answer: number;
  private readonly remarks: Remarks;

  constructor(row: Row, answer: number, remarks: Remarks) {
    this.row = row;
    this.answer = answer;
    this.remarks = remarks;
    const op = this.text("op").toLowerCase();
    this.fields = WORKLOADS.find(({ name }) => name === op)?.fields ?? {};
  }

  get id(): string {
    const id = this.text("id");
    if (id.includes("\ufffd")) checkDecoded(id, this.place("id"));
    if (id.length <= MAX_ID_CHARS) return id;
    throw new InputError(`${this.place("id")} is longer than the limit of ${MAX_ID_CHARS} characters. Shorten it.`);
  }

  has(key: string): boolean {
    return this.isFilled(this.indexOf(key));
  }

  known(key: string): boolean {
    return this.has(key) && this.row.cell(this.indexOf(key)) !== "?";
  }

  isList(key: string): boolean {
    return Array.isArray(this.row.cell(this.indexOf(key)));
  }

  text(key: string): string {
    const cell = this.row.cell(this.indexOf(key));
    if (cell === undefined || typeof cell === "string") return cell?.trim() ?? "";
    throw new InputError(`${this.place(key)} is neither a string nor a number. Write it as one, such as "0x3".`);
  }

  integer(key: string, part = this.text(key)): bigint {
    const [index, place] = [this.indexOf(key), this.place(key)];
    if (index < 0)
      throw new InputError(`${place} is missing. Add it, or say which name holds it with --columns NAME=${key}.`);
    const warning = leadingZeroWarning(part.replace(/^'|^="|"$/g, ""), place);
    if (warning) this.remarks.once("warn", "leading zero", () => `${warning} Others like it are not listed.`);
    return this.row.integer(index, part, place);
  }

  parts(key: string): readonly string[] {
    const cell = this.row.cell(this.indexOf(key));
    return Array.isArray(cell)
      ? cell
      : (this.text(key)
          .replace(/^\((.*[,\s].*)\)$/s, "$1")
          .match(/[^\s,[\]]+/g) ?? []);
  }

  bytes(key: string): Uint8Array {
    const placed = { value: this.text(key), place: this.place(key) };
    return new HexRecord({ lookUp: () => placed, fault: (sentence) => new InputError(sentence) }).bytes(key);
  }

  place(key: string): string {
    const index = this.indexOf(key);
    if (index < 0) return `${this.row.where}: "${key}"`;
    const name = this.row.layout.names[index].trim();
    return `${this.row.place(index)}: ${key !== "expected" && name.toLowerCase() === key ? `"${key}"` : quote(name)}`;
  }

  lacks(what: Vacancy): void {
    // An empty cell under "expected" says that there is no answer.
    if (what !== "the answer" || this.answer < 0) this.vacancies.push(what);
  }

  warn(sentence: string): void {
    // What follows the cell's name is the same for every row.
    this.remarks.once("warn", sentence.slice(-40), () => `${sentence} Others like it are not listed.`);
  }

  private isFilled(index: number): boolean {
    const cell = this.row.cell(index);
    return typeof cell === "string" ? cell.trim() !== "" : cell !== undefined;
  }

  private indexOf(key: string): number {
    const isOwn = Object.hasOwn(this.fields, key);
    const index = key === "expected" ? this.answer : isOwn ? this.find(key) : this.row.layout.indexOf(key);
    this.used.add(index);
    return index;
  }

  /** A field's own name wins over its others. Of a file with several curves, each row fills only one. */
  private find(field: string): number {
    const { layout } = this.row;
    const [own, others] = layout.placesOf(field, this.fields);
    const filled = [own, others].map((places) => places.filter((index) => this.isFilled(index)));
    const [first, second] = filled[0].length > 0 ? filled[0] : filled[1];
    if (second !== undefined) {
      const [a, b] = [first, second].map((index) => quote(layout.names[index].trim()));
      throw new InputError(
        `${this.row.where}: both ${a} and ${b} might be ${field}. Say what one of them is with --columns NAME=FIELD, or NAME=ignore.`,
      );
    }
    if (others.includes(first)) this.aliased.set(first, field);
    return first ?? own[0] ?? others[0] ?? -1;
  }
}
