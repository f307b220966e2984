import { printable, quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { parse } from "lossless-json";
import { MAX_RECORD_CHARS, tooLong } from "../files/text.ts";

const MAX_DEPTH = 64;
/** A vector set is one object. NIST's for the RSA primitives have under a million characters. */
const MAX_VECTOR_SET_CHARS = 2 ** 25;
const REMEDY = 'Write each case as one JSON object, such as {"op": "mul", "a": "0x3", "b": "5", "m": "7"}';

export interface ObjectText {
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

/** Finds where each object starts and ends, and leaves what is inside to the JSON parser. */
export class ObjectSplitter {
  private readonly name: string;
  private line = 1;
  private column = 0;
  private start = { line: 1, column: 1 };
  private held = "";
  private mostChars = MAX_RECORD_CHARS;
  private depth = 0;
  private inArray = false;
  private inString = false;
  private escaped = false;
  /** Characters so far of a comment or a code fence between objects. */
  private remarkChars = 0;

  constructor(name: string) {
    this.name = name;
  }

  *split(chunk: string): Generator<ObjectText> {
    let from = 0;
    for (let i = 0; i < chunk.length; i++) {
      const character = chunk[i];
      this.column++;
      if (this.depth === 0) {
        this.between(character);
        from = i;
      } else if (this.closes(character)) {
        const text = this.held + chunk.slice(from, i + 1);
        this.checkLength(text);
        this.held = "";
        yield { text, ...this.start };
      }
      if (character === "\n") {
        this.line++;
        this.column = 0;
      }
    }
    if (this.depth > 0) this.held += chunk.slice(from);
    this.checkLength(this.held);
  }

  finish(): void {
    if (this.depth > 0) throw this.fault("the object that starts here is never closed. Add its }", this.start);
    if (this.inArray) throw this.fault("the file ends before the array's ]. Check that it was saved in full");
  }

  private checkLength(text: string): void {
    if (text.length <= this.mostChars) return;
    if (this.mostChars === MAX_RECORD_CHARS && text.slice(0, MAX_RECORD_CHARS).includes('"testGroups"')) {
      this.mostChars = MAX_VECTOR_SET_CHARS;
    }
    if (text.length > this.mostChars) throw tooLong(this.name, this.start.line, this.mostChars);
  }

  private between(character: string): void {
    if (this.remarkChars > 0) {
      this.remarkChars = character === "\n" ? 0 : this.remarkChars + 1;
      if (this.remarkChars > MAX_RECORD_CHARS) throw tooLong(this.name, this.line);
    } else if (character === "{") {
      this.depth = 1;
      this.mostChars = MAX_RECORD_CHARS;
      this.start = { line: this.line, column: this.column };
    } else if (character === (this.inArray ? "]" : "[")) {
      this.inArray = !this.inArray;
    } else if ("#/`".includes(character)) {
      this.remarkChars = 1;
    } else if (!/[\s,]/.test(character)) {
      throw this.fault(`${quote(character)} does not start a case. ${REMEDY}`);
    }
  }

  private closes(character: string): boolean {
    if (this.inString) {
      if (character === "\n") throw this.fault("the line ends inside a string. Add the closing quote");
      if (character === '"' && !this.escaped) this.inString = false;
      this.escaped = character === "\\" && !this.escaped;
    } else if (character === '"') {
      this.inString = true;
    } else if (character === "{" || character === "[") {
      if (++this.depth > MAX_DEPTH)
        throw this.fault(`this object is never closed, or nests too deeply. ${REMEDY}`, this.start);
    } else if (character === "}" || character === "]") {
      this.depth--;
    }
    return this.depth === 0;
  }

  private fault(sentence: string, { line, column } = { line: this.line, column: this.column }): InputError {
    return new InputError(`${this.name}, line ${line}, column ${column}: ${sentence}.`);
  }
}

export function parseObject(object: ObjectText, name: string): object {
  try {
    return parse(object.text.replace(/,(\s*\})$/, " $1")) as object;
  } catch (error) {
    const [, cause, offset = "0"] = /^(.*?)(?: at position (\d+))?$/s.exec((error as Error).message) ?? [];
    throw new InputError(`${name}, ${position(object, Number(offset))}: ${printable(cause.slice(0, 120))}. ${REMEDY}.`);
  }
}

export function position({ text, line, column }: ObjectText, offset: number): string {
  const lines = text.slice(0, offset).split("\n");
  return `line ${line + lines.length - 1}, column ${lines[lines.length - 1].length + (lines.length > 1 ? 1 : column)}`;
}
