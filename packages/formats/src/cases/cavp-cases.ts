import { quote } from "@systole/options/text";
import type { InputError } from "@systole/rns";
import type { Item } from "@systole/workloads";
import type { Line } from "../files/text.ts";
import { primitiveItem, signatureItem } from "./cavp-records.ts";
import { HexRecord, type Keyed, notRun, workloadItems } from "./published.ts";
import { type Assignment, isRemark, notAnAssignment, Stanza, toAssignment } from "./stanza.ts";

/** NIST's RSADP file has a stray "d" and a stray "d = ", and its SigVer files show how a block was spoilt. */
const NOISE = /^([a-z]\s*=?|EM with [a-z ]+=.*)?$/i;
const TITLE = /^\s*#\s*"([^"]+)"/;
/** Their records look like those of PKCS #1 v1.5. */
const OTHER_PADDINGS = /PSS|X9\.31/i;
/** It stands under a curve's own section, and says how the key pairs were made. */
export const KEY_PAIR_HEADING = /^\s*\[B\.4\.\d/;
const KEY_PARTS = ["n", "e", "d"];

/** Cuts a file into records. One opens with COUNT, with SHAAlg in a signature file, or with d among key pairs, and may hold blank lines. */
class CavpFile {
  private readonly name: string;
  private title: string | undefined;
  private section = "";
  private prefix = "";
  /** In a signature file, the lines from an n to the first record under it. */
  private key: Stanza;
  private record: Stanza | undefined;
  private opener: "count" | "shaalg" | "d" = "count";
  private hasKeyPairs = false;
  /** Records without a COUNT, in this section. */
  private numbered = 0;
  private readonly seen = { runnable: 0, open: 0, unanswered: 0, foreign: 0 };

  constructor(name: string) {
    this.name = name;
    this.key = new Stanza(name);
  }

  *read(line: Line): Generator<Item> {
    const text = line.text.trim();
    const title = TITLE.exec(text)?.[1];
    if (title && /Sig(Gen|Ver)/i.test(title)) yield* this.close();
    if (title && (this.title === undefined || /Sig(Gen|Ver)/i.test(title))) this.title = title;
    if (title && OTHER_PADDINGS.test(title)) throw this.foreign();
    if (isRemark(text) || NOISE.test(text)) return;
    this.hasKeyPairs ||= KEY_PAIR_HEADING.test(text) || title === "Key Pair";
    if (KEY_PAIR_HEADING.test(text)) return yield* this.close();
    if (text.startsWith("[") && text.endsWith("]")) return yield* this.enter(text.slice(1, -1).trim());
    const assignment = toAssignment(line);
    if (assignment) return yield* this.assign(assignment);
    throw this.seen.foreign > 0 && this.seen.runnable === 0 ? this.foreign() : notAnAssignment(line, this.name);
  }

  *finish(): Generator<Item> {
    yield* this.close();
    if (this.seen.runnable > 0) return;
    if (this.seen.open > 0) {
      throw notRun(
        this.name,
        "a NIST request that leaves the key or the result to its reader",
        "give a file with d, or with answers",
      );
    }
    if (this.title !== undefined && this.seen.unanswered === 0) throw this.foreign();
  }

  private *enter(section: string): Generator<Item> {
    yield* this.close();
    this.key = new Stanza(this.name);
    this.section = section;
    const bits = /^mod\s*=\s*(\d{1,9})$/i.exec(section)?.[1];
    if (bits) [this.prefix, this.numbered] = [`mod${bits}/`, 0];
    else if (/^[a-z]+-\d{1,9}$/i.test(section)) [this.prefix, this.numbered] = [`${section}/`, 0];
  }

  private *assign(assignment: Assignment): Generator<Item> {
    const key = assignment.key.toLowerCase();
    const inCounted = this.record !== undefined && this.opener === "count";
    if (key === "count" || (!inCounted && (key === "shaalg" || (key === "d" && this.hasKeyPairs)))) {
      yield* this.close();
      [this.record, this.opener] = [new Stanza(this.name), key];
    } else if (key === "n" && !inCounted) {
      yield* this.close();
      this.key = new Stanza(this.name);
    }
    if (!this.record && this.key.full && this.seen.runnable === 0) throw this.foreign();
    (this.record ?? this.key).add(assignment);
  }

  private *close(): Generator<Item> {
    const { record, key } = this;
    // Lines that no record took would be a check dropped.
    if (key.lookUp("n") && ["c", "S"].some((name) => key.lookUp(name)))
      throw key.fault("a record here has no COUNT or SHAAlg. Add that line");
    if (this.hasKeyPairs && key.lookUp("Qx")) throw key.fault("a key pair here has no d before it. Add that line");
    if (!record) return;
    this.record = undefined;
    const withKey: Keyed = {
      lookUp: (name) => record.lookUp(name) ?? (KEY_PARTS.includes(name) ? key.lookUp(name) : undefined),
      fault: (sentence) => record.fault(sentence),
    };
    if (this.opener === "d")
      return yield* this.offer(new HexRecord(record, `${this.prefix}${++this.numbered}`, this.section));
    if (this.opener === "shaalg") {
      const signature = new HexRecord(withKey, `${this.prefix}${++this.numbered}`);
      return yield this.tally(signatureItem(signature, /SigVer/i.test(this.title ?? "")));
    }
    const count = new HexRecord(record).text("COUNT");
    if (!/^\d{1,9}$/.test(count)) throw new HexRecord(record).refusal("COUNT", "which is no count. Give a number");
    const counted = new HexRecord(record, `${this.prefix}count${count}`, this.section);
    const own = primitiveItem(counted);
    if (own) return yield this.tally(own);
    yield* this.offer(counted);
  }

  private *offer(record: HexRecord): Generator<Item> {
    const theirs = workloadItems(record);
    this.seen[theirs ? "runnable" : "foreign"]++;
    yield* theirs ?? [{ op: "skipped" }];
  }

  private tally(item: Item): Item {
    // A ciphertext out of range is told without a key, but a file of nothing else runs nothing.
    this.seen[item.op === "skipped" ? "open" : "unanswered" in item ? "unanswered" : "runnable"]++;
    return item;
  }

  private foreign(): InputError {
    return notRun(this.name, this.title ? `NIST's CAVP test ${quote(this.title)}` : "a NIST CAVP test of another kind");
  }
}

/** NIST's CAVP files, and others in their layout. */
export async function* readCavpCases(lines: AsyncIterable<Line>, name: string): AsyncGenerator<Item> {
  const file = new CavpFile(name);
  for await (const line of lines) yield* file.read(line);
  yield* file.finish();
}
