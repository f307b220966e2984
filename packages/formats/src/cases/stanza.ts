import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { CODE_FENCE, type Line } from "../files/text.ts";
import type { Keyed, Placed } from "./published.ts";

const MAX_KEYS = 64;

export interface Assignment {
  readonly line: number;
  readonly key: string;
  readonly value: string;
}

export function isRemark(text: string): boolean {
  return /^\s*#/.test(text) || CODE_FENCE.test(text);
}

/** A `Key = value` line. */
export function toAssignment({ number, text }: Line): Assignment | undefined {
  const match = /^([a-z][\w^.-]*)\s*=(.*)$/is.exec(text.trim());
  return match ? { line: number, key: match[1], value: match[2].trim() } : undefined;
}

export function notAnAssignment({ number, text }: Line, name: string): InputError {
  return new InputError(
    `${name}, line ${number}: ${quote(text.trim())} is not of the form Key = value. Join a wrapped value to its line, or put # before a comment.`,
  );
}

/** The `Key = value` lines of one record, as OpenSSL, BoringSSL, Botan and NIST write them. Keys match in any case. */
export class Stanza implements Keyed {
  private readonly name: string;
  private readonly assignments: Assignment[] = [];

  constructor(name: string) {
    this.name = name;
  }

  get empty(): boolean {
    return this.assignments.length === 0;
  }

  get full(): boolean {
    return this.assignments.length === MAX_KEYS;
  }

  add(assignment: Assignment): void {
    if (this.assignments.push(assignment) > MAX_KEYS) {
      throw this.fault(`the record has more than ${MAX_KEYS} lines. Separate records as the publisher's file does`);
    }
  }

  private find(key: string): Assignment | undefined {
    const [first, second] = this.assignments.filter((found) => found.key.toLowerCase() === key.toLowerCase());
    if (second) {
      throw this.fault(
        `${key} appears twice in one record. Separate records as the publisher's file does`,
        second.line,
      );
    }
    return first;
  }

  lookUp(key: string): Placed | undefined {
    const found = this.find(key);
    return found && { value: found.value, place: `${this.name}, line ${found.line}: ${key}` };
  }

  fault(sentence: string, line = this.assignments[0].line): InputError {
    return new InputError(`${this.name}, line ${line}: ${sentence}.`);
  }
}
