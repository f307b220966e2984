import { type Field, linkWords, type Netlist, NetlistBuilder, type WireSpec } from "@systole/model";
import { type Band, beatsOf } from "./fold.ts";
import type { SorOptions } from "./options.ts";
import type { Pace } from "./pace.ts";
import { alphaSumBits, type SorShape } from "./shape.ts";

/** A component sums the terms of `rows` for each of `columns` in turn. Without rows, it only adds or corrects. */
export interface AdderRole {
  readonly kind: "adder";
  readonly rows: Band;
  readonly columns: Band;
  readonly corrects: boolean;
}

/** Which tables a component's ROM holds. */
export type RomRole = { readonly kind: "operands"; readonly groups: Band } | AdderRole;

export interface SorNetlist {
  readonly netlist: Netlist;
  readonly roles: ReadonlyMap<number, RomRole>;
}

export type DraftBlock = ReturnType<NetlistBuilder["block"]>;

/** The front of a block: its registers, and the multipliers that make γ from them. */
export interface OperandUnit {
  readonly name: string;
  readonly component: number;
  readonly band: Band;
  readonly gamma: number;
}

/** A logical column's result, on its link out of the bottom block. */
export interface ColumnResult {
  readonly name: string;
  readonly group: number;
  /** The physical column, and its pass. */
  readonly column: number;
  readonly pass: number;
  readonly link: number;
}

export const TERMS_LABEL = "term multipliers";

/** The name of a link or a table in a later pass. The first pass keeps the plain name. */
export function inPass(name: string, pass = 0): string {
  return pass === 0 ? name : `${name}.p${pass}`;
}

/** The parts that every topology is made of. */
export class SorLayout {
  readonly builder = new NetlistBuilder();
  readonly shape: SorShape;
  readonly options: SorOptions;
  readonly pace: Pace;
  readonly arrays: number;
  private readonly roles = new Map<number, RomRole>();

  constructor(shape: SorShape, options: SorOptions, pace: Pace) {
    this.shape = shape;
    this.arrays = options.ways ?? 1;
    this.options = options;
    this.pace = pace;
  }

  /** γ keeps its top q bits for the α sum. */
  get shift(): number {
    return this.shape.design.width - this.shape.design.alphaBits;
  }

  /** Names in the second array start with "m", for the multiplication that it does. */
  name(array: number, place: string): string {
    return array === 0 ? place : `m${place}`;
  }

  /** `rows` are the logical ones that it plays. */
  block(array: number, row: number, column: number, rows: Band): DraftBlock {
    const { fold } = this.shape;
    const block = this.builder.block(this.name(array, `r${row}c${column}`), row, column, array);
    return beatsOf(fold) > 1 ? Object.assign(block, { plays: { rows, columns: fold.columns[column] } }) : block;
  }

  channels(band: Band): number[] {
    return band.flatMap((group) => this.shape.groups[group]);
  }

  residues(name: string, band: Band): Field {
    const words = band.reduce((sum, group) => sum + this.shape.groups[group].length, 0);
    return { name, words, wordBits: this.shape.design.width };
  }

  partialSum(group: number): Field[] {
    return [this.residues("z", [group]), { name: "alpha", words: 1, wordBits: alphaSumBits(this.shape.design) }];
  }

  operandUnit(name: string, blocks: readonly DraftBlock[], band: Band, wire?: WireSpec): OperandUnit {
    const { builder, pace } = this;
    const component = builder.component(`${name}.operands`, blocks, this.channels(band));
    const gamma = builder.link(`gamma.${name}`, component, [this.residues("gamma", band)], wire);
    const label = "channel multipliers";
    const args = [blocks[0].array, this.arrays];
    builder.stage(component, { operation: "gamma", label, args, outputs: [gamma], ...pace.gamma, local: pace.local });
    if (pace.gammaRestPs > 0)
      builder.stage(component, { operation: "occupy", label, delayPs: pace.gammaRestPs, overlaps: true });
    this.roles.set(component, { kind: "operands", groups: band });
    for (const block of blocks) block.probes.gamma = gamma;
    return { name, component, band, gamma };
  }

  /** A component of `block` that works on each of the block's logical columns in turn. */
  adder(block: DraftBlock, suffix: string, rows: Band, corrects: boolean): number {
    const component = this.builder.component(`${block.name}${suffix}`, [block]);
    this.roles.set(component, { kind: "adder", rows, columns: this.shape.fold.columns[block.column], corrects });
    return component;
  }

  /** Passes a value on to a bus or over a mesh. Under a clock that takes a cycle for each of `beats`. */
  forward(component: number, input: number, name: string, fields: Field[], wire?: WireSpec, beats = 1): number {
    const output = this.builder.link(name, component, fields, wire);
    const delayPs = beats * (this.pace.cyclePs ?? 0);
    const args = [linkWords({ fields })];
    const label = delayPs > 0 ? `${wire?.group ?? "γ exchange"} registers` : "switch";
    this.builder.stage(component, { operation: "relay", label, args, inputs: [input], outputs: [output], delayPs });
    return output;
  }

  /** Ends a logical column, whose whole sum is on `sum`. */
  correction(block: DraftBlock, adder: number, pass: number, sum: number, wire: WireSpec | undefined): ColumnResult {
    const { column, array } = block;
    const group = this.shape.fold.columns[column][pass];
    const name = this.name(array, `c${group}`);
    const shared = wire && { ...wire, name: `result.${this.name(array, `c${column}`)}` };
    const link = this.builder.link(`result.${name}`, adder, [this.residues("z", [group])], shared);
    this.builder.stage(adder, {
      operation: "correct",
      label: "correction",
      args: [this.shape.design.alphaBits, pass],
      inputs: [sum],
      outputs: [link],
      ...this.pace.correction,
      result: true,
    });
    block.probes.result ??= link;
    return { name, group, column, pass, link };
  }

  /**
   * `results` has every group's for each array: both keep all the registers, and so move in lockstep.
   * `linkOf` gives the link on which one reaches this unit.
   */
  writeBack(
    { name, component, band }: OperandUnit,
    results: readonly (readonly ColumnResult[])[],
    linkOf: (result: ColumnResult) => number,
  ): void {
    const { builder, shape, pace } = this;
    const inputs = results.map((ofArray, array) => {
      const pieces = band.map((group) => linkOf(ofArray[group]));
      if (pieces.length === 1) return pieces[0];
      const whole = builder.link(`gathered.${name}.${array}`, component, [this.residues("z", band)]);
      const args = band.map((group) => shape.groups[group].length);
      builder.stage(component, { operation: "gather", label: "registers", args, inputs: pieces, outputs: [whole] });
      return whole;
    });
    // One sequencer starts every row, so a row whose results came in early passes waits out the later ones.
    const passesLeft = shape.fold.passes - 1 - Math.max(...band.map((group) => results[0][group].pass));
    const delayPs = passesLeft * shape.fold.passBeats * (pace.cyclePs ?? 0);
    const waiting = delayPs > 0 ? { label: TERMS_LABEL, delayPs, intervalPs: 0 } : { label: "registers" };
    builder.stage(component, { operation: "writeBack", inputs, ...waiting });
  }

  build(): SorNetlist {
    const { design } = this.shape;
    const narrow = design.width <= 32 && alphaSumBits(design) <= 32;
    return { netlist: this.builder.build(narrow ? 4 : 8, this.arrays), roles: this.roles };
  }
}
