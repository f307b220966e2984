import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type FieldNames, WORKLOADS } from "@systole/workloads";
import { CASE_FIELDS, IGNORE, plainName, type Renames } from "./columns.ts";

export type CaseField = (typeof CASE_FIELDS)[number];

/** What people call an answer. Where a record has several, a name for the truth wins over one for a measurement. */
const ANSWERS = [
  "expected|expect|expects",
  "golden|gold|want|wanted|reference|ref|correct|truth",
  "answer|ans|solution|product|remainder|residue",
  "result|results|res|output|out",
].map((words) => new RegExp(`^(${words})(value|val|result|answer|output|out|hex|dec)?$`));

function keyOf(name: string, renames?: Renames): string {
  const key = name.trim().toLowerCase();
  return renames?.get(key) ?? key;
}

/** The field that a column or key names, whatever its case and padding. */
export function fieldNamed(name: string, renames?: Renames): CaseField | undefined {
  const key = keyOf(name, renames);
  return CASE_FIELDS.find((field) => field === key);
}

function answerRank(key: string): number {
  const word = plainName(key);
  return ANSWERS.findIndex((pattern) => pattern.test(word));
}

function isNameFor(field: string, fields: FieldNames, key: string): boolean {
  return plainName(key) === plainName(field) || fields[field].test(plainName(key));
}

function isWorkloadField(key: string): boolean {
  return WORKLOADS.some(({ fields = {} }) => Object.keys(fields).some((field) => isNameFor(field, fields, key)));
}

/** Where each name stands among a header's columns or an object's keys. */
export class CaseLayout {
  readonly names: readonly string[];
  /** Opens an error about the names themselves. */
  readonly where: string;
  /** The places of the names that may hold the answer, the likeliest first. */
  readonly answers: readonly number[];
  private readonly keys: readonly string[];
  private readonly places = new Map<string, [number[], number[]]>();

  constructor(names: readonly string[], where: string, renames?: Renames) {
    this.names = names;
    this.where = where;
    this.keys = names.map((name) => keyOf(name, renames));
    const twice = CASE_FIELDS.find((field) => this.keys.indexOf(field) !== this.keys.lastIndexOf(field));
    if (twice) throw new InputError(`${where}: "${twice}" appears twice. Remove or rename one.`);
    const ranks = this.keys.map((key) => (fieldNamed(key) ? -1 : answerRank(key)));
    const others = [...ranks.keys()].filter((i) => ranks[i] >= 0).sort((i, j) => ranks[i] - ranks[j]);
    this.answers = this.keys.includes("expected") ? [this.indexOf("expected")] : others;
    // Passing over a misspelt "expected" would drop the user's check.
    const misspelt =
      names[
        this.keys.findIndex(
          (key, i) =>
            ranks[i] < 0 && /^ex(pe?ct|pe[ct]|cept|ect)/.test(key) && key !== "expected" && !isWorkloadField(key),
        )
      ];
    if (misspelt && this.keys.includes("op") && !this.keys.includes("expected") && !ranks.includes(0)) {
      throw new InputError(`${where}: ${quote(misspelt)} is not a known name. Rename it to "expected".`);
    }
  }

  /** -1 where there is no such name. */
  indexOf(name: string): number {
    return this.keys.indexOf(keyOf(name));
  }

  /** The places of a workload's field: those with its own name, and those with another of its names. */
  placesOf(field: string, fields: FieldNames): readonly [own: number[], others: number[]] {
    const known = this.places.get(field);
    if (known) return known;
    const all = [...this.keys.keys()].filter((i) => isNameFor(field, fields, this.keys[i]));
    const places: [number[], number[]] = [
      all.filter((i) => this.keys[i] === field),
      all.filter((i) => this.keys[i] !== field),
    ];
    this.places.set(field, places);
    return places;
  }

  /** Whether the user has said to pass over it. */
  isIgnored(index: number): boolean {
    return this.keys[index] === IGNORE;
  }
}
