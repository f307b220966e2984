import { bitLength } from "@systole/rns";
import { type Cost, copies, inSeries, NOTHING } from "./cost.ts";
import { interpolate } from "./interpolate.ts";
import { type Macro, type Technology, USUAL_DENSITY } from "./technology.ts";

/** A memory as copies of one macro: `across` of them make a word, and `banks` of those hold the words. */
export interface Tiling {
  readonly macro: Macro;
  readonly across: number;
  readonly banks: number;
}

/** A technology's primitives at any size, and the reducer that is made of them. */
export class Parts {
  readonly technology: Technology;

  constructor(technology: Technology) {
    this.technology = technology;
  }

  /** Two words to their whole product. */
  multiplier(width: number): Cost {
    return interpolate("multiplier", this.technology.multiplier, { width });
  }

  adderTree(width: number, terms: number): Cost {
    return terms < 2 ? NOTHING : interpolate("adderTree", this.technology.adderTree, { width, terms });
  }

  adder(width: number): Cost {
    return this.adderTree(width, 2);
  }

  modularAdder(width: number): Cost {
    return interpolate("modularAdder", this.technology.modularAdder, { width });
  }

  /** Takes a modulus off if it fits. */
  subtractor(width: number): Cost {
    const { subtractor } = this.technology;
    return subtractor ? interpolate("subtractor", subtractor, { width }) : this.modularAdder(width);
  }

  /** x·y + z. The table's z is as wide as the wider factor; one that outgrows the product lengthens the adder. */
  fold(xBits: number, yBits: number, zBits: number): Cost {
    const { fold } = this.technology;
    const [width, by] = [Math.max(xBits, yBits), Math.min(xBits, yBits)];
    const core = fold ? interpolate("fold", fold, { width, by }) : this.multiplier(Math.sqrt(width * (by + 1)));
    if (zBits <= width + by) return core;
    const [long, short] = [this.adder(zBits), this.adder(width + by)];
    const more = (key: keyof Cost): number => core[key] + Math.max(0, long[key] - short[key]);
    return { delayNs: more("delayNs"), areaUm2: more("areaUm2"), energyPj: more("energyPj") };
  }

  /** Reduces `bits` bits by any modulus that is as near its power of two as `modulus`, the way `sor_reduce` does. */
  reducer(bits: number, modulus: bigint): Cost {
    const b = bitLength(modulus);
    const low = (1n << BigInt(b)) - 1n;
    const mu = low + 1n - modulus;
    const twice = low + mu >= 2n * modulus;
    const parts: Cost[] = [];
    for (let largest = (1n << BigInt(bits)) - 1n; largest >= (twice ? 3n : 2n) * modulus; ) {
      parts.push(this.fold(bitLength(largest) - b, bitLength(mu), b));
      largest = (largest >> BigInt(b)) * mu + low;
    }
    return inSeries(...parts, twice ? this.subtractor(b + 1) : NOTHING, this.subtractor(b));
  }

  /** Constants that are always on show, and so take no time. */
  rom(bits: number): Cost {
    return { ...copies(bits, this.technology.romBit), delayNs: 0 };
  }

  /** Picks one of `words` words, without the bits that store them. */
  read(width: number, words: number): Cost {
    return words < 2 ? NOTHING : copies(width, interpolate("romRead", this.technology.romRead, { words }));
  }

  /**
   * Words that are loaded once and read one a cycle, with the register that takes the word. The delay is the
   * shortest such cycle, and the energy is for one read.
   */
  memory(width: number, words: number): Cost {
    return words > 0 ? inSeries(this.cells(width, words, this.tiling(width, words)), this.register(width)) : NOTHING;
  }

  /** The macros that hold a memory in the least area, or none if flip-flops take less. */
  tiling(width: number, words: number): Tiling | undefined {
    const choices = (this.technology.memory?.macros ?? []).map(
      (macro): Tiling => ({ macro, across: Math.ceil(width / macro.width), banks: Math.ceil(words / macro.words) }),
    );
    const area = (tiling: Tiling | undefined): number => this.cells(width, words, tiling).areaUm2;
    return choices.reduce<Tiling | undefined>((best, next) => (area(next) < area(best) ? next : best), undefined);
  }

  private cells(width: number, words: number, tiling: Tiling | undefined): Cost {
    if (!tiling) return inSeries(this.rom(width * words), this.read(width, words));
    const { macro, across, banks } = tiling;
    // Only the bank that holds the word is enabled.
    const macros = { ...copies(across * banks, macro), energyPj: across * macro.energyPj };
    return inSeries(macros, this.read(width, banks));
  }

  /** A delay in those of a 16-bit adder, which makes it nearly the same in any technology. */
  depth(delayNs: number): number {
    return delayNs / this.adder(16).delayNs;
  }

  /** The share of a die that cells fill. */
  get density(): number {
    return this.technology.density ?? USUAL_DENSITY;
  }

  /** The delay is what a register adds to a path through it. */
  register(bits: number): Cost {
    return copies(bits, this.technology.registerBit);
  }

  /** What flip-flops take in a cycle in which they keep their values. */
  clockPj(bits: number): number {
    const { clockPj, registerBit } = this.technology;
    return bits * (clockPj ?? registerBit.energyPj / 2);
  }

  /** A step writes one word and reads one at each port. */
  registerFile(width: number, words: number, readPorts = 2): Cost {
    const stored = { ...this.register(width * words), energyPj: this.register(width).energyPj };
    return inSeries(stored, copies(readPorts, this.read(width, words)));
  }
}
