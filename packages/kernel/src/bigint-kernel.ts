import { type Channels, Kernel, type Table } from "./kernel.ts";

/** Channels of up to 64 bits, one BigInt a word. Addresses become indices by dividing by 8. */
export class BigIntKernel extends Kernel {
  readonly wordBytes = 8;

  factors(words: BigUint64Array, channels: Channels): Table {
    return this.lookup(words, channels);
  }

  matrix(words: BigUint64Array, channels: Channels): Table {
    return this.lookup(words, channels);
  }

  multiply(to: number, a: number, b: number, channels: Channels, stride: number): void {
    this.fill(to, channels, stride, (words, at) => words[a / 8 + at] * words[b / 8 + at]);
  }

  add(to: number, a: number, b: number, channels: Channels, stride: number): void {
    this.fill(to, channels, stride, (words, at) => words[a / 8 + at] + words[b / 8 + at]);
  }

  subtract(to: number, a: number, b: number, channels: Channels, stride: number): void {
    this.fill(to, channels, stride, (words, at, j) => words[a / 8 + at] + channels.moduli[j] - words[b / 8 + at]);
  }

  scale(to: number, from: number, { address, channels }: Table, stride: number): void {
    this.fill(to, channels, stride, (words, at, j) => words[from / 8 + at] * words[address / 8 + j]);
  }

  accumulate(to: number, addend: number, from: number, { address, rows, channels }: Table, stride: number): void {
    this.fill(to, channels, stride, (words, at, j, lane) => {
      let sum = addend ? words[addend / 8 + at] : 0n;
      for (let i = 0; i < rows; i++) {
        sum += words[(from + i * stride) / 8 + lane] * words[address / 8 + i * channels.count + j];
      }
      return sum;
    });
  }

  sumShifted(to: number, addend: number, from: number, count: number, shift: number, stride: number): void {
    const words = this.scope.arena.words64;
    const dropped = BigInt(shift);
    for (let lane = 0; lane < stride / 8; lane++) {
      let sum = addend ? words[addend / 8 + lane] : 0n;
      for (let i = 0; i < count; i++) sum += words[(from + i * stride) / 8 + lane] >> dropped;
      words[to / 8 + lane] = sum;
    }
  }

  addLookup(
    to: number,
    from: number,
    index: number,
    offset: bigint,
    shift: number,
    table: Table,
    stride: number,
  ): void {
    const { address, rows, channels } = table;
    this.fill(to, channels, stride, (words, at, j, lane) => {
      const row = Math.min(rows - 1, Number((words[index / 8 + lane] + offset) >> BigInt(shift)));
      return words[from / 8 + at] + words[address / 8 + row * channels.count + j];
    });
  }

  /** Stores `value` mod m_j in every lane of every channel j; `at` counts words from the first plane. */
  private fill(
    to: number,
    { moduli, count }: Channels,
    stride: number,
    value: (words: BigUint64Array, at: number, j: number, lane: number) => bigint,
  ): void {
    const words = this.scope.arena.words64;
    for (let j = 0, at = 0; j < count; j++) {
      const m = moduli[j];
      for (let lane = 0; lane < stride / 8; lane++, at++) words[to / 8 + at] = value(words, at, j, lane) % m;
    }
  }
}
