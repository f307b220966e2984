import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type Item, type PublishedRecord, RECORD_READERS } from "@systole/workloads";

/** A value's text, and what opens an error about it. */
export interface Placed {
  readonly value: string;
  readonly place: string;
}

/** The keys of a stanza or of a JSON object. */
export interface Keyed {
  lookUp(key: string): Placed | undefined;
  /** An error at the record's start. */
  fault(sentence: string): InputError;
}

/** A record whose numbers are hex with or without a prefix, as publishers write them. */
export class HexRecord implements PublishedRecord {
  readonly section: string;
  readonly id: string;
  private readonly keys: Keyed;

  constructor(keys: Keyed, id = "", section = "") {
    this.keys = keys;
    this.id = id;
    this.section = section;
  }

  has(key: string): boolean {
    return this.keys.lookUp(key) !== undefined;
  }

  known(key: string): boolean {
    // NIST's samples may have a remark after the question mark.
    return this.has(key) && !/^\?($|\s|\()/.test(this.text(key));
  }

  isList(): boolean {
    return false;
  }

  text(key: string): string {
    return this.get(key).value;
  }

  place(key: string): string {
    return this.get(key).place;
  }

  integer(key: string, part = this.text(key)): bigint {
    const match = /^(-?)(?:0x)?([\da-f]+)$/i.exec(part);
    if (!match) throw this.refusal(key, "which is not hex. Write the digits 0 to f alone");
    return match[1] ? -BigInt(`0x${match[2]}`) : BigInt(`0x${match[2]}`);
  }

  parts(key: string): string[] {
    return this.text(key).split(/[\s,]+/);
  }

  /** Undefined where the record lacks the key, or leaves it open with `?`. */
  optional(key: string): bigint | undefined {
    return this.known(key) ? this.integer(key) : undefined;
  }

  /** The key must be there, but may be `?`. */
  answer(key: string): bigint | undefined {
    return this.has(key) && !this.known(key) ? undefined : this.integer(key);
  }

  bytes(key: string): Buffer {
    const digits = this.text(key).replace(/^0x/i, "");
    if (/^[\da-f]*$/i.test(digits) && digits.length % 2 === 0) return Buffer.from(digits, "hex");
    throw this.refusal(key, "which is not bytes in hex. Write two of the digits 0 to f for each byte");
  }

  refusal(key: string, sentence: string): InputError {
    return new InputError(`${this.place(key)} is ${quote(this.text(key))}, ${sentence}.`);
  }

  private get(key: string): Placed {
    const found = this.keys.lookUp(key);
    if (!found) throw this.keys.fault(`the record that starts here has no ${key}. Add it, or remove the record`);
    return found;
  }
}

/** The cases of a record that some workload reads for itself. */
export function workloadItems(record: PublishedRecord): readonly Item[] | undefined {
  for (const reader of RECORD_READERS) {
    const items = reader(record);
    if (items) return items;
  }
  return undefined;
}

/** For a file whose format is known, and holds no work for these machines. */
export function notRun(
  where: string,
  format: string,
  remedy = "docs/inputs.md lists the files that it runs",
): InputError {
  return new InputError(`${where} is ${format}, which Systole does not run; ${remedy}.`);
}
