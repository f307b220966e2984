// In ASCII, "0" is 48 and "a" is 97.
const hexDigit = (word: number, shift: number): number =>
  48 + ((word >>> shift) & 15) + 39 * ((((word >>> shift) & 15) + 6) >> 4);

/** Eight digits. `toString(16)` takes the path for fractions, and twenty times as long. */
function hexWord(w: number): string {
  return String.fromCharCode(
    hexDigit(w, 28),
    hexDigit(w, 24),
    hexDigit(w, 20),
    hexDigit(w, 16),
    hexDigit(w, 12),
    hexDigit(w, 8),
    hexDigit(w, 4),
    hexDigit(w, 0),
  );
}

export type RandomState = readonly [a: number, b: number, c: number, counter: number];

/** A seeded generator (sfc32), so that a seed repeats a workload or a fault. Not for keys. */
export class Random {
  private a: number;
  private b = 0x9e3779b9;
  private c = 0x243f6a88;
  private d = 1;

  constructor(seed: string | number) {
    this.a = 0;
    for (const character of String(seed)) {
      this.a ^= character.codePointAt(0) ?? 0;
      for (let i = 0; i < 4; i++) this.uint32();
    }
    for (let i = 0; i < 12; i++) this.uint32();
  }

  /** A generator that goes on from another's `state`. */
  static at(state: RandomState): Random {
    const random = new Random("");
    [random.a, random.b, random.c, random.d] = state;
    return random;
  }

  /** How many 32-bit words `draw` takes from a generator. */
  static wordsTaken(draw: (random: Random) => unknown): number {
    const random = new Random("");
    const before = random.d;
    draw(random);
    return random.d - before;
  }

  get state(): RandomState {
    return [this.a, this.b, this.c, this.d];
  }

  /** Passes over that many words. */
  skip(words: number): this {
    for (let i = 0; i < words; i++) this.uint32();
    return this;
  }

  uint32(): number {
    const next = (this.a + this.b + this.d) | 0;
    this.d = (this.d + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + next) | 0;
    return next >>> 0;
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    return this.uint32() / 2 ** 32;
  }

  /** A whole number in [0, limit). */
  index(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** Uniform in [0, 2^count). */
  bits(count: number): bigint {
    let digits = "0x0";
    for (let i = 0; i < count; i += 32) digits += hexWord(this.uint32());
    return BigInt.asUintN(count, BigInt(digits));
  }

  /** A number of exactly `count` bits: the top one is set. */
  fullBits(count: number): bigint {
    return count === 0 ? 0n : this.bits(count - 1) | (1n << BigInt(count - 1));
  }

  /** In [0, limit). The 64 spare bits make the bias negligible. */
  below(limit: bigint): bigint {
    return this.bits(4 * limit.toString(16).length + 64) % limit;
  }
}
