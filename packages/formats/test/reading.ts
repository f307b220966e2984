import { InputError } from "@systole/rns";
import fc from "fast-check";
import { readCases } from "../src/cases/cases.ts";

/** What a file gives: its items, what was said about it, and the error that ended it. */
export async function read(content, { size = 65536, neighbour = undefined, renames = undefined } = {}) {
  async function* pieces() {
    const bytes = Buffer.from(content);
    for (let i = 0; i < bytes.length; i += size) yield bytes.subarray(i, i + size);
  }
  const [items, warnings, notes] = [[], [], []];
  const listener = { warn: (text) => warnings.push(text), inform: (text) => notes.push(text) };
  try {
    for await (const item of readCases(pieces(), "f", { listener, neighbour, renames })) items.push(item);
    return { items, warnings, notes };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { items, warnings, notes, error: error.message };
  }
}

/** One of the samples, with up to three runs of bytes replaced. */
export function damaged(samples) {
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom(...'",\n{}[]=#-?:0f').map((c) => Buffer.from(c)),
  );
  const edit = fc.record({ at: fc.nat(), remove: fc.oneof(fc.nat(3), fc.nat(80)), insert });
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 })).map(([sample, edits]) =>
    edits.reduce((bytes, { at, remove, insert }) => {
      const offset = at % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, offset), insert, bytes.subarray(offset + remove)]);
    }, Buffer.from(sample)),
  );
}
