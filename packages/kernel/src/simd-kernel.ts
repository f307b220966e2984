import { Scope } from "./arena.ts";
import { type Channels, Kernel, type Table } from "./kernel.ts";

// Folding multiplies μ by a quotient just above 2^18, and the product must stay below 2^32.
export const SMALLEST_FOLDED_MODULUS = 2n ** 32n - 16000n;

export class SimdKernel extends Kernel {
  readonly wordBytes = 4;
  private readonly simd = this.scope.arena.simd;

  factors(words: BigUint64Array, channels: Channels): Table {
    return this.prepare(words, channels, false);
  }

  matrix(words: BigUint64Array, channels: Channels): Table {
    const folded = channels.moduli.every((m) => m >= SMALLEST_FOLDED_MODULUS);
    return this.prepare(words, channels, folded);
  }

  multiply(to: number, a: number, b: number, channels: Channels, stride: number): void {
    this.simd.multiply(to, a, b, channels.address, channels.count, stride);
  }

  add(to: number, a: number, b: number, channels: Channels, stride: number): void {
    this.simd.add(to, a, b, channels.address, channels.count, stride);
  }

  subtract(to: number, a: number, b: number, channels: Channels, stride: number): void {
    this.simd.subtract(to, a, b, channels.address, channels.count, stride);
  }

  scale(to: number, from: number, { address, channels }: Table, stride: number): void {
    this.simd.scale(to, from, address, channels.address, channels.count, stride);
  }

  accumulate(to: number, addend: number, from: number, matrix: Table, stride: number): void {
    const { address, rows, channels } = matrix;
    if (matrix.folded) this.simd.accumulateFolded(to, addend, from, address, rows, channels.count, stride);
    else this.simd.accumulate(to, addend, from, address, channels.address, rows, channels.count, stride);
  }

  sumShifted(to: number, addend: number, from: number, count: number, shift: number, stride: number): void {
    this.simd.sumShifted(to, addend, from, count, shift, stride);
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
    this.simd.addLookup(
      to,
      from,
      index,
      Number(offset),
      shift,
      address,
      rows,
      channels.address,
      channels.count,
      stride,
    );
  }

  private prepare(words: BigUint64Array, channels: Channels, folded: boolean): Table {
    const rows = words.length / channels.count;
    const address = this.scope.allocate(channels.count * (folded ? 64 * Math.ceil(rows / 4) : 16 * rows));
    const scratch = new Scope(this.scope.arena);
    const prepare = folded ? this.simd.prepareFolded : this.simd.prepareTerms;
    prepare(address, scratch.store(words), channels.address, rows, channels.count);
    scratch.dispose();
    return { channels, rows, address, folded };
  }
}
