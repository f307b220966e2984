import type { Field } from "@systole/model";

/** A value of `bits` bits as $readmemh takes it. */
export function hexWord(value: bigint, bits: number): string {
  return value.toString(16).padStart(Math.ceil(bits / 4), "0");
}

/** The fields' words as one bit vector, with the first word in the lowest bits. */
export function packedWord(fields: readonly Omit<Field, "name">[], words: readonly bigint[]): string {
  let [value, bits, at] = [0n, 0, 0];
  for (const field of fields) {
    for (let i = 0; i < field.words; i++, bits += field.wordBits) value |= words[at++] << BigInt(bits);
  }
  return hexWord(value, bits);
}
