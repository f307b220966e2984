import { type Arena, Planes, type WordBytes } from "@systole/kernel";
import type { Rom } from "@systole/model";
import type { BlockDifference, BlockInputs } from "./block-rtl.ts";

const HEADER_WORDS = 3;

/** One firing of a block's `sum` stage, as it lies in a host's memory. Addresses are those of planes. */
export interface SumFiring {
  readonly arena: Arena;
  readonly wordBytes: WordBytes;
  readonly stride: number;
  readonly lanes: number;
  /** One for all lanes, or one for each. */
  readonly roms: readonly Rom[];
  readonly gamma: number;
  /** 0 in a block with nothing above it. */
  readonly above: number;
  readonly output: number;
}

/** The values that go to the module in one firing, and those that come back. The module has `size` channels. */
export class Exchange {
  /** Taken before the kernel plays the stage, which may write over its inputs. */
  readonly request: Uint8Array;
  readonly outputBytes: number;
  private readonly firing: SumFiring;
  private readonly size: number;
  private readonly channels: number;
  private readonly words: BigUint64Array;

  constructor(block: number, size: number, firing: SumFiring) {
    const { arena, wordBytes, stride, lanes, roms, gamma, above } = firing;
    const [{ moduli, terms }] = roms;
    this.firing = firing;
    this.size = size;
    this.channels = moduli.length;
    this.words = new BigUint64Array(this.gammaAt(lanes - 1) + 2 * size + 1);
    this.request = new Uint8Array(this.words.buffer);
    this.outputBytes = 8 * lanes * (size + 1);
    const { words, channels } = this;
    const rows = terms.length / channels;
    words.set([block, lanes, Number(roms.length === 1)].map(BigInt));
    words.fill(moduli[0], HEADER_WORDS, HEADER_WORDS + size).set(moduli, HEADER_WORDS);
    for (const [lane, rom] of roms.entries())
      for (let row = 0; row < rows; row++)
        words.set(rom.terms.subarray(row * channels, (row + 1) * channels), this.termsAt(lane) + row * size);
    const halves = new Uint32Array(words.buffer);
    const take = (address: number, word: number): void => {
      for (let lane = 0; lane < lanes; lane++) {
        const [from, to] = [(address + lane * wordBytes) / 4, 2 * (this.gammaAt(lane) + word)];
        halves[to] = arena.words32[from];
        if (wordBytes === 8) halves[to + 1] = arena.words32[from + 1];
      }
    };
    for (let row = 0; row < rows; row++) take(gamma + row * stride, row);
    for (let j = 0; above && j <= channels; j++) take(above + j * stride, j < channels ? size + j : 2 * size);
  }

  /**
   * Puts the module's outputs on the block's link, in place of the kernel's, which must be there by now.
   * Stops at the first word in which the two differ.
   */
  deliver(outputs: Buffer): { readonly lane: number; readonly cause: BlockDifference } | undefined {
    const { arena, wordBytes, stride, lanes, output } = this.firing;
    const { size, channels } = this;
    const { words32 } = arena;
    for (let lane = 0; lane < lanes; lane++) {
      for (let plane = 0; plane <= channels; plane++) {
        const from = 8 * (lane * (size + 1) + (plane < channels ? plane : size));
        const to = (output + plane * stride + lane * wordBytes) / 4;
        const [low, high] = [outputs.readUInt32LE(from), outputs.readUInt32LE(from + 4)];
        if (low !== words32[to] || high !== (wordBytes === 8 ? words32[to + 1] : 0)) {
          const got = outputs.readBigUInt64LE(from).toString(16);
          const expected = new Planes(arena.bytes.subarray(output), stride, wordBytes).get(plane, lane).toString(16);
          return { lane, cause: { kind: "different", word: plane < channels ? plane : null, got, expected } };
        }
        words32[to] = low;
        if (wordBytes === 8) words32[to + 1] = high;
      }
    }
    return undefined;
  }

  inputsOf(lane: number): BlockInputs {
    const { size } = this;
    const hex = (at: number, count: number): string[] =>
      Array.from(this.words.subarray(at, at + count), (word) => word.toString(16));
    const at = this.gammaAt(lane);
    return {
      moduli: hex(HEADER_WORDS, size),
      terms: hex(this.termsAt(lane), size * size),
      gamma: hex(at, size),
      z_in: hex(at + size, size),
      alpha_in: hex(at + 2 * size, 1),
    };
  }

  /** Terms that all lanes share are sent once, with the first. */
  private termsAt(lane: number): number {
    const { size } = this;
    return HEADER_WORDS + size + (this.firing.roms.length > 1 ? lane * (size + 1) ** 2 : 0);
  }

  private gammaAt(lane: number): number {
    const { size } = this;
    return this.termsAt(lane) + size * size + (this.firing.roms.length > 1 ? 0 : lane * (2 * size + 1));
  }
}
