import type { Flow, Question } from "@systole/model";
import { bitLength } from "@systole/rns";

// What systole_steps and systole_exponent in hardware/rtl/common are given.

/** A flow's state whose body has become the instructions from `first` to `last`. */
export interface TableState {
  readonly span?: { readonly first: number; readonly last: number } | undefined;
  readonly question?: Question | undefined;
  readonly next: readonly number[];
}

const QUESTIONS = [undefined, "digit", "digit and end", "largest"];

/** The bits of an address in a `systole_memory` of that many words. */
export function addressBits(words: number): number {
  return Math.max(1, bitLength(BigInt(words - 1)));
}

/** Fields as a Verilog concatenation has them, the highest first. A negative value is in two's complement. */
export function packed(fields: readonly (readonly [value: number | boolean, bits: number])[]): bigint {
  return fields.reduce((word, [value, bits]) => (word << BigInt(bits)) | BigInt.asUintN(bits, BigInt(value)), 0n);
}

/** A row is a state. Those that can follow one state lie side by side, so that its answer is an offset among them. */
export function stepTable(states: readonly TableState[], instructions: number): { rows: bigint[]; rowBits: number } {
  const listed = [0];
  const starts = new Map<string, number>();
  // Iterating an array also visits what is added meanwhile.
  for (const state of listed) {
    const { next } = states[state];
    if (!starts.has(next.join())) starts.set(next.join(), listed.push(...next) - next.length);
  }
  const [spanBits, nextBits] = [addressBits(instructions), addressBits(listed.length)];
  const rows = listed.map((state) => {
    const { span, question, next } = states[state];
    return packed([
      [span === undefined, 1],
      [QUESTIONS.indexOf(question), 2],
      [starts.get(next.join()) ?? 0, nextBits],
      [span?.last ?? 0, spanBits],
      [span?.first ?? 0, spanBits],
    ]);
  });
  return { rows, rowBits: 3 + nextBits + 2 * spanBits };
}

/** A word of `width` bits carries only whole digits of the steering number. */
export function steeringWordBits({ digitBits }: Pick<Flow, "digitBits">, width: number): number {
  return digitBits * Math.floor(width / digitBits);
}
