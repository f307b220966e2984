import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";

const FIELDS = ["id", "op", "a", "b", "m", "expected"] as const;
export type CaseField = (typeof FIELDS)[number];

/** What people call an answer. Where a record has several, a name for the truth wins over one for a measurement. */
const ANSWERS = [
  "expected|expect|expects",
  "golden|gold|want|wanted|reference|ref|correct|truth",
  "answer|ans|solution",
  "result|results|res|output|out",
].map((words) => new RegExp(`^(${words})(value|val|result|answer|output|out|hex|dec)?$`));

function keyOf(name: string): string {
  return name.trim().toLowerCase();
}

/** The field that a column or key names, whatever its case and padding. */
export function fieldNamed(name: string): CaseField | undefined {
  const key = keyOf(name);
  return FIELDS.find((field) => field === key);
}

function answerRank(name: string): number {
  const word = keyOf(name).replace(/[\s_.()-]/g, "");
  return ANSWERS.findIndex((pattern) => pattern.test(word));
}

/** Where each name stands among a header's columns or an object's keys. */
export class CaseLayout {
  readonly names: readonly string[];
  /** Opens an error about the names themselves. */
  readonly where: string;
  /** The places of the names that may hold the answer, the likeliest first. */
  readonly answers: readonly number[];
  private readonly keys: readonly string[];

  constructor(names: readonly string[], where: string) {
    this.names = names;
    this.where = where;
    this.keys = names.map(keyOf);
    const twice = FIELDS.find((field) => this.keys.indexOf(field) !== this.keys.lastIndexOf(field));
    if (twice) throw new InputError(`${where}: "${twice}" appears twice. Remove or rename one.`);
    const ranks = names.map((name) => (fieldNamed(name) ? -1 : answerRank(name)));
    const others = [...ranks.keys()].filter((i) => ranks[i] >= 0).sort((i, j) => ranks[i] - ranks[j]);
    this.answers = this.keys.includes("expected") ? [this.indexOf("expected")] : others;
    // Passing over a misspelt "expected" would drop the user's check.
    const misspelt = names.find((name, i) => ranks[i] < 0 && /^\s*ex(pe?ct|pe[ct]|cept|ect)/i.test(name));
    if (misspelt && this.keys.includes("op") && !this.keys.includes("expected") && !ranks.includes(0)) {
      throw new InputError(`${where}: ${quote(misspelt)} is not a known name. Rename it to "expected".`);
    }
  }

  /** -1 where there is no such name. */
  indexOf(name: string): number {
    return this.keys.indexOf(keyOf(name));
  }
}
