import type { Component } from "@systole/model";
import {
  type Cost,
  copies,
  delayPs,
  type Hardware,
  inSeries,
  NO_HARDWARE,
  NOTHING,
  type Parts,
  type PlacedNetlist,
  place,
  sideBySide,
  used,
} from "@systole/model/technology";
import { ceilLog2, type SorDesign } from "@systole/rns";
import type { Holding } from "../technology-option.ts";
import { beatsOf } from "./fold.ts";
import type { AdderRole, RomRole, SorNetlist } from "./layout.ts";
import type { BeatTimes } from "./pace.ts";
import { alphaSumBits, heldGroups, type SorShape, sumBits } from "./shape.ts";
import type { TimingProfile } from "./timing-profile.ts";

/** The self-timed array's hardware in a technology. Unfolded, it is counted as hardware/rtl/chain wires it. */
export class SorCost {
  private readonly parts: Parts;
  private readonly shape: SorShape;
  private readonly design: SorDesign;
  private readonly groups: readonly (readonly number[])[];
  private readonly holding: Holding;
  private readonly modularMultiplier: Cost;
  private readonly known = new Map<string, Hardware>();

  constructor(parts: Parts, shape: SorShape, holding: Holding) {
    const { design, groups } = shape;
    this.shape = shape;
    this.parts = parts;
    this.design = design;
    this.groups = groups;
    this.holding = holding;
    this.modularMultiplier = inSeries(parts.multiplier(design.width), this.reducer(2 * design.width));
  }

  /** Every block runs at the pace of a full one. */
  timing(): TimingProfile {
    const { parts, design } = this;
    const c = this.groups[0].length;
    const terms = this.terms(c, c);
    // With one operation in flight the array is combinational. α then runs ahead of Z, and its table is read meanwhile.
    const leadNs = this.holding.inFlight > 1 ? 0 : terms.delayNs - this.tops(c).delayNs;
    const lookupPs = delayPs({ delayNs: Math.max(0, this.lookup(c).delayNs - leadNs) });
    const dzPs = delayPs(inSeries(this.adders(c), this.latch(1)));
    const channelAddPs = delayPs(parts.modularAdder(design.width));
    const localPs = delayPs(inSeries(this.registers(c), this.gamma(c), terms));
    return {
      name: parts.technology.name,
      d1Ps: localPs + delayPs(this.latch(1)) + dzPs,
      dzPs,
      dkPs: dzPs + lookupPs + channelAddPs,
      channelMultiplyPs: delayPs(inSeries(this.registers(c), this.modularMultiplier)),
      channelAddPs: channelAddPs + delayPs(this.registers(c)),
    };
  }

  /** A folded block reads its constants from memories, and keeps a register after each beat. */
  beatTimes(): BeatTimes {
    const { parts, design, shape } = this;
    const c = this.groups[0].length;
    const latch = parts.register(1);
    const constants = parts.memory(c * design.width, beatsOf(shape.fold));
    return {
      gammaPs: delayPs(inSeries(this.registers(c), this.gamma(c), latch)),
      termsPs: Math.max(delayPs(constants), delayPs(inSeries(this.accumulator(c), latch))),
      reducePs: delayPs(this.reducer(sumBits(shape))),
    };
  }

  place({ netlist, roles }: SorNetlist): PlacedNetlist {
    return place(netlist, this.parts, (component) => this.hardware(component, roles.get(component.id)));
  }

  private hardware({ stages }: Component, role: RomRole | undefined): Hardware {
    if (!role) return NO_HARDWARE;
    const size = (group: number): number => this.groups[group].length;
    const folded = beatsOf(this.shape.fold) > 1;
    if (role.kind === "operands") {
      const [c, count] = [size(role.groups[0]), role.groups.length];
      return this.once(`${c} ${count}`, () => this.operandUnit(c, count));
    }
    const [rows, c, passes] = [role.rows.map(size), size(role.columns[0]), role.columns.length];
    const merges = stages.length / passes - Number(role.corrects);
    const adders = this.shape.isRow && rows.length > 0 ? Math.max(1, this.shape.fold.rows.length - 1) : merges;
    return this.once(`${rows} ${c} ${passes} ${adders} ${role.corrects}`, () =>
      folded ? this.foldedUnit(role, c, adders) : this.adderUnit(rows, c, adders, role.corrects),
    );
  }

  /** Like `adderUnit`, but one logical block's multipliers serve a whole band. A row's element has a column of those. */
  private foldedUnit({ rows, columns, corrects }: AdderRole, c: number, adders: number): Hardware {
    const { parts, design, shape } = this;
    const [bits, passes, { passBeats }] = [c * design.width, columns.length, shape.fold];
    const lanes = this.groups[0].length;
    const sets = rows.length === 0 ? 0 : shape.isRow ? shape.fold.rows.length : 1;
    const inBeats = (cost: Cost): Cost => used((rows.length * passes) / Math.max(1, sets), copies(sets, cost));
    const sums = copies(sets * c, this.reducer(sumBits(shape)));
    const gammaMemory = parts.registerFile(lanes * design.width, passBeats, 1);
    const terms = copies(lanes, parts.memory(bits, beatsOf(shape.fold)));
    const table = inSeries(parts.adder(alphaSumBits(design)), parts.memory(bits, passes * (design.moduli.length + 1)));
    const correction = corrects ? copies(c, parts.modularAdder(design.width)) : NOTHING;
    const latches = this.latch(adders * (bits + alphaSumBits(design)));
    return {
      logic: inSeries(
        inBeats(sideBySide(copies(c, this.accumulator(lanes)), this.tops(lanes + 1))),
        used(passes, inSeries(sums, copies(adders, this.adders(c)), correction)),
      ),
      storage: inSeries(
        inBeats(inSeries(gammaMemory, terms, parts.register(c * sumBits(shape) + alphaSumBits(design)))),
        used(passes, inSeries(corrects ? table : NOTHING, latches)),
      ),
    };
  }

  /** One channel's products of a beat, added to those of the beats before. */
  private accumulator(lanes: number): Cost {
    const { parts, design } = this;
    return inSeries(copies(lanes, parts.multiplier(design.width)), parts.adderTree(2 * design.width, lanes + 1));
  }

  /** The terms of each of `rows`' channels in `c`, the adders that pass Z and α on, and perhaps the correction. */
  private adderUnit(rows: readonly number[], c: number, adders: number, corrects: boolean): Hardware {
    const { parts, design } = this;
    const { width, moduli } = design;
    const words = rows.reduce((a, b) => a + b) * c + (corrects ? (moduli.length + 1) * c + 1 : 0);
    const sums = inSeries(sideBySide(...rows.map((row) => this.terms(row, c))), copies(adders, this.adders(c)));
    const latches = this.latch((rows.length + adders) * (c * width + alphaSumBits(design)));
    return {
      logic: inSeries(sums, corrects ? copies(c, parts.modularAdder(width)) : NOTHING),
      storage: inSeries(parts.rom(words * width), corrects ? this.lookup(c) : NOTHING, latches),
    };
  }

  private operandUnit(c: number, groups: number): Hardware {
    const [bits, held] = [c * this.design.width, heldGroups(this.shape)];
    const inverses = held > 1 ? this.parts.memory(bits, held) : this.parts.rom(bits);
    return { logic: used(groups, this.gamma(c)), storage: used(groups, inSeries(inverses, this.registers(c, groups))) };
  }

  private once(key: string, work: () => Hardware): Hardware {
    const hardware = this.known.get(key) ?? work();
    this.known.set(key, hardware);
    return hardware;
  }

  private reducer(bits: number): Cost {
    return this.parts.reducer(bits, this.design.moduli[0]);
  }

  private registers(c: number, groups = heldGroups(this.shape)): Cost {
    return this.parts.registerFile(c * this.design.width, groups * this.holding.registers * this.holding.inFlight);
  }

  /** Operations in flight need a register after each stage. */
  private latch(bits: number): Cost {
    return this.holding.inFlight > 1 ? this.parts.register(bits) : NOTHING;
  }

  private gamma(c: number): Cost {
    return copies(c, inSeries(this.modularMultiplier, this.modularMultiplier));
  }

  private tops(rowChannels: number): Cost {
    return this.parts.adderTree(this.design.alphaBits, rowChannels);
  }

  private terms(rowChannels: number, c: number): Cost {
    const { parts } = this;
    const { width } = this.design;
    const channel = inSeries(
      copies(rowChannels, parts.multiplier(width)),
      parts.adderTree(2 * width, rowChannels),
      this.reducer(2 * width + ceilLog2(rowChannels)),
    );
    return sideBySide(copies(c, channel), this.tops(rowChannels));
  }

  private adders(c: number): Cost {
    const { parts, design } = this;
    return sideBySide(copies(c, parts.modularAdder(design.width)), parts.adder(alphaSumBits(design)));
  }

  private lookup(c: number): Cost {
    const { parts, design } = this;
    return inSeries(parts.adder(alphaSumBits(design)), parts.read(c * design.width, design.moduli.length + 1));
  }
}
