import type { Bill, MemoryPart, Part, Path } from "@systole/model";
import type { Parts } from "@systole/model/technology";
import { bitLength, ceilLog2 } from "@systole/rns";
import { billOf, pathsOf } from "../../levels.ts";
import { type Band, beatsOf } from "../fold.ts";
import { heldGroups, type SorShape } from "../shape.ts";
import { cutMac, type Mac } from "./mac.ts";
import type { Capacity } from "./program.ts";

const times = (count: number, bill: Bill): Bill => bill.map((part) => ({ ...part, count: count * part.count }));
const register = (bits: number, count = 1): Bill[number] => ({ kind: "register", bits, count });
const adder = (bits: number, terms = 2, count = 1): Bill[number] => ({ kind: "adder", bits, terms, count });
const logic = (bits: number, count = 1): Bill[number] => ({ kind: "logic", bits, count });
const multiplexer = (bits: number, ways = 2, count = 1): Bill[number] => ({ kind: "multiplexer", bits, ways, count });

/** As `systole_memory` chooses. */
function memory(bits: number, words: number, readPorts = 1): MemoryPart & Bill[number] {
  return { kind: "memory", bits, words, readPorts, style: words > 32 ? "block" : "distributed", count: 1 };
}

const filledOnce = (bits: number, words: number): Bill[number] => ({ ...memory(bits, words), singlePort: true });

/** `systole_array_table`. */
function table(bits: number, words: number): Bill {
  return words > 1 ? [filledOnce(bits, words), register(bits)] : [{ kind: "memory", bits, words, count: 1 }];
}

/** 2^w less the smallest modulus has this many bits. */
export function muBitsOf({ design }: SorShape): number {
  return bitLength((1n << BigInt(design.width)) - design.moduli[0]);
}

/** The modules of hardware/rtl/array as lists of parts, which a technology and a device can both price. */
export class ArrayUnits {
  readonly gammaMac: Mac;
  readonly termMac: Mac;
  readonly muBits: number;
  /** The γ that a block takes in a beat. */
  readonly lanes: number;
  /** Of a group of residues, of an α sum, and of a count of groups. */
  readonly groupBits: number;
  readonly alphaBits: number;
  private readonly indexBits: number;
  private readonly shape: SorShape;
  private readonly stages: number;
  private readonly c: number;

  /** `parts` decides where the registers of a multiply-accumulate stand. */
  constructor(shape: SorShape, stages: number, parts: Parts) {
    const { design, groups, fold, isRow } = shape;
    const { width } = design;
    this.shape = shape;
    this.stages = stages;
    this.c = groups[0].length;
    // A design whose moduli lie further down has no core, and is priced as if they did not.
    this.muBits = Math.min(muBitsOf(shape), width - 2);
    this.lanes = this.c * (isRow ? fold.rows.length : 1);
    this.groupBits = this.c * width;
    this.alphaBits = design.alphaBits + ceilLog2(design.moduli.length + 1);
    this.indexBits = ceilLog2(fold.side + 1);
    const size = { width, muBits: this.muBits, stages };
    this.gammaMac = cutMac({ ...size, lanes: 1, beats: 1 }, parts);
    this.termMac = cutMac({ ...size, lanes: this.lanes, beats: fold.passBeats }, parts);
  }

  /** `systole_array_operands`. Each operation in flight has registers of its own. */
  operands(band: Band, { registerBits, local }: Capacity, inFlight = 1): Bill {
    const { groupBits, indexBits, stages } = this;
    const groups = heldGroups(this.shape);
    const banks = this.bankSizes(band).flatMap((size) => [
      memory(groupBits, (size * inFlight) << registerBits, 2),
      multiplexer(groupBits + indexBits + registerBits),
      logic(groupBits, 2),
    ]);
    const places = register(indexBits + registerBits + 1, stages + 2);
    return [
      ...banks,
      register(groupBits, 2),
      register(indexBits, stages + 1),
      ...times(2, this.mac(this.gammaMac, groups)),
      ...table(groupBits, groups),
      ...(local ? [...times(2, this.modularAdder(groups)), multiplexer(groupBits, 3), places] : []),
    ];
  }

  /** `systole_array_block` up to its own sums, with the store of its γ. */
  terms(): Bill {
    const { groupBits, alphaBits, lanes } = this;
    const { fold, isRow, design } = this.shape;
    const kept =
      fold.passes > 1 && fold.passBeats > 1 ? [memory(groupBits, fold.passBeats), multiplexer(groupBits)] : [];
    const stores = isRow
      ? fold.rows.flatMap((band) => [memory(groupBits, 2 * band.length), logic(groupBits), register(groupBits)])
      : [...kept, register(groupBits)];
    return [
      ...stores,
      ...times(lanes, table(groupBits, beatsOf(fold))),
      ...this.mac(this.termMac, fold.passes),
      adder(design.alphaBits, lanes),
      adder(alphaBits),
      register(alphaBits + this.indexBits),
    ];
  }

  /** One source of a block. A block without any has only the register. */
  addition(hasSource: boolean): Bill {
    const { groupBits, alphaBits, indexBits, stages } = this;
    const { passes } = this.shape.fold;
    const adders = [...this.modularAdder(passes), adder(alphaBits), register(indexBits, passes > 1 ? stages : 0)];
    return [...(hasSource ? adders : []), register(groupBits + alphaBits)];
  }

  /** `systole_array_correction`, and the feedback register behind it. */
  correction(): Bill {
    const { groupBits, stages } = this;
    const { passes } = this.shape.fold;
    const words = this.correctionWords();
    return [
      ...table(groupBits, words),
      adder(ceilLog2(words), 2, Number(passes > 1)),
      register(ceilLog2(words) + this.indexBits, Math.max(1, stages - 2)),
      ...this.modularAdder(passes),
      register(groupBits, 2 + Math.max(0, 3 - stages)),
    ];
  }

  /** What a row of blocks shares: its tap of the sequencer's orders, and its count of beats. */
  rowControl({ registerBits }: Capacity): Bill {
    const counts = 2 * this.indexBits + ceilLog2(beatsOf(this.shape.fold) + 1);
    const orders = 7 + this.indexBits + 3 * registerBits;
    return [adder(counts), logic(counts), register(counts + orders), register(registerBits + 1, 2 * this.stages + 1)];
  }

  /** The ports, the sequencer, and the program or the exponent. */
  control(capacity: Capacity): Bill {
    const { groupBits, indexBits, stages } = this;
    const { design, fold, isRow } = this.shape;
    const { registerBits, instructions, steps, exponentWords, choiceWords, digitBits, outputs } = capacity;
    const bands = (isRow ? fold.columns : fold.rows).length;
    const counters = 3 * ceilLog2(this.correctionWords()) + 5 * indexBits + 4 * registerBits + 24;
    const held = choiceWords * design.width + outputs * registerBits;
    const work =
      digitBits > 0
        ? [memory(design.width, exponentWords), register(design.width + 24), logic(4 * design.width + 24)]
        : [
            memory(4 + 5 * registerBits, instructions),
            memory(ceilLog2(instructions) + 2, steps),
            register(held),
            logic(held),
          ];
    return [
      register(groupBits + counters),
      multiplexer(groupBits, 4),
      multiplexer(groupBits, bands, Number(bands > 1)),
      adder(counters),
      logic(2 * counters),
      register(indexBits + registerBits + 1, stages + 5),
      ...work,
      ...(isRow ? [multiplexer(groupBits, bands, Number(bands > 1)), register(groupBits + indexBits)] : []),
    ];
  }

  /** Each kind of stage. */
  paths({ registerBits }: Capacity, inFlight = 1): Path[] {
    const { groupBits, shape } = this;
    const named = (unit: string, mac: Mac): Path[] =>
      pathsOf(mac.levels).map(({ name, parts }) => ({ name: `${unit}: ${name}`, parts }));
    const bankWords = (Math.min(heldGroups(shape), shape.fold.passes) * inFlight) << registerBits;
    const tableWords = Math.max(beatsOf(shape.fold), this.correctionWords());
    return [
      ...named("γ", this.gammaMac),
      ...named("terms", this.termMac),
      this.addPath(),
      { name: "register file", parts: [memory(groupBits, bankWords), logic(groupBits)] },
      { name: "constants", parts: [filledOnce(groupBits, tableWords)] },
    ];
  }

  /** The stage that a column link leads into. */
  addPath(): Path {
    const { width } = this.shape.design;
    const parts: Part[] = [adder(width + 1, 3), multiplexer(width)];
    return { name: "partial-sum adders", parts };
  }

  private correctionWords(): number {
    return this.shape.fold.passes * (this.shape.design.moduli.length + 1);
  }

  /** A band has a bank for each column that plays some of its groups. */
  private bankSizes(band: Band): number[] {
    const [first, end] = [band[0], band[0] + band.length];
    const overlap = (column: Band): number => Math.min(end, column[0] + column.length) - Math.max(first, column[0]);
    return this.shape.fold.columns.map(overlap).filter((size) => size > 0);
  }

  /** The gates that give a group's μ, and their register. */
  private moduli(groups: number): Bill {
    const bits = this.c * this.muBits;
    return [logic(bits, Math.ceil((groups - 1) / 8)), register(bits)];
  }

  private mac(mac: Mac, groups: number): Bill {
    const waiting = register(this.indexBits + 1, mac.productStages + mac.sumStages);
    return [...times(this.c, billOf(mac.levels)), ...this.moduli(groups), register(this.c * this.muBits), waiting];
  }

  /** `systole_array_adder`, without its output register. */
  private modularAdder(groups: number): Bill {
    const { width } = this.shape.design;
    return [...times(this.c, [adder(width + 1, 3), adder(width), multiplexer(width)]), ...this.moduli(groups)];
  }
}
