import { type Channels, Kernel, type Table } from "./kernel.ts";

/** Computes nothing, and counts the channel multiplications that it is asked for in one lane. */
export class CountingKernel extends Kernel {
  readonly wordBytes = 8;
  multiplications = 0;

  factors(words: BigUint64Array, channels: Channels): Table {
    return this.lookup(words, channels);
  }

  matrix(words: BigUint64Array, channels: Channels): Table {
    return this.lookup(words, channels);
  }

  multiply(_to: number, _a: number, _b: number, channels: Channels): void {
    this.multiplications += channels.count;
  }

  scale(_to: number, _from: number, factors: Table): void {
    this.multiplications += factors.channels.count;
  }

  accumulate(_to: number, _addend: number, _from: number, matrix: Table): void {
    this.multiplications += matrix.rows * matrix.channels.count;
  }

  add(): void {}
  subtract(): void {}
  sumShifted(): void {}
  addLookup(): void {}
}
