import type { WordBytes } from "./kernel.ts";

/** Word-by-word access to planes outside the arena, for conversion at the edges. */
export class Planes {
  readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly stride: number;
  private readonly wordBytes: WordBytes;

  constructor(bytes: Uint8Array, stride: number, wordBytes: WordBytes) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.stride = stride;
    this.wordBytes = wordBytes;
  }

  get(plane: number, lane: number): bigint {
    const at = plane * this.stride + lane * this.wordBytes;
    return this.wordBytes === 4 ? BigInt(this.view.getUint32(at, true)) : this.view.getBigUint64(at, true);
  }

  set(plane: number, lane: number, word: bigint): void {
    const at = plane * this.stride + lane * this.wordBytes;
    if (this.wordBytes === 4) this.view.setUint32(at, Number(word), true);
    else this.view.setBigUint64(at, word, true);
  }
}
