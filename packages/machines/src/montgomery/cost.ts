import type { Component, Netlist } from "@systole/model";
import {
  type Cost,
  delayPs,
  type Hardware,
  inSeries,
  NO_HARDWARE,
  type Parts,
  type PlacedNetlist,
  place,
} from "@systole/model/technology";
import { bitLength } from "@systole/rns";
import type { Holding } from "../technology-option.ts";
import { residueBits } from "./layout.ts";
import { type RomPlan, romWords } from "./rom.ts";

// B² mod M, and the s and w of a multiplication under way.
const WORKING_REGISTERS = 3;

export interface CostedShape extends RomPlan {
  readonly rowers: number;
  /** The constants in all Rowers together. */
  readonly romBits: number;
  /** The name of the block that steers the extensions, and the bits of each ξ that it adds if it is a Cox. */
  readonly lead: string;
  readonly alphaBits: number;
}

/** What a unit is made of, with the energy of one cycle. */
interface Unit {
  /** One modular multiply-accumulate. */
  readonly logic: Cost;
  readonly registers: Cost;
  readonly rom: Cost;
}

/** A Montgomery machine's hardware in a technology. */
export class MontgomeryCost {
  /** Registers to registers through the multiply-accumulate. The next constant is fetched meanwhile. */
  readonly cyclePs: number;
  private readonly parts: Parts;
  private readonly shape: CostedShape;
  private readonly holding: Holding;
  private readonly bits: number;
  private readonly rowerLogic: Cost;
  private readonly units = new Map<number, Unit>();

  constructor(parts: Parts, shape: CostedShape, holding: Holding) {
    const { a, b, width } = shape.design;
    this.parts = parts;
    this.shape = shape;
    this.holding = holding;
    this.bits = residueBits(shape.design);
    // A Rower serves several channels, so its reducer suits the modulus farthest from 2^r, on either side.
    const top = 1n << BigInt(width);
    const farthest = Math.max(1, ...[...a, ...b].map((m) => Math.abs(Number(top - m))));
    this.rowerLogic = this.accumulator(this.bits, top - BigInt(farthest));
    const { logic, registers, rom } = this.rower(Math.ceil(a.length / shape.rowers));
    this.cyclePs = Math.max(delayPs(inSeries(registers, logic)), delayPs(rom));
  }

  place(netlist: Netlist): PlacedNetlist {
    return place(netlist, this.parts, (component) => this.hardware(component));
  }

  private hardware({ name, channels, stages }: Component): Hardware {
    const { lead, redundant } = this.shape;
    if (channels.length === 0 && name !== lead) return NO_HARDWARE;
    const unit = name !== lead ? this.rower(channels.length / 2) : redundant ? this.narrow(redundant) : this.cox();
    const cycles = stages.reduce((sum, stage) => sum + (stage.phase === 0 ? stage.delayPs : 0), 0) / this.cyclePs;
    const worked = (cost: Cost): Cost => ({ ...cost, energyPj: cycles * cost.energyPj });
    return { logic: worked(unit.logic), storage: worked(inSeries(unit.registers, unit.rom)) };
  }

  private accumulator(bits: number, modulus: bigint): Cost {
    const { parts } = this;
    return inSeries(parts.multiplier(bits), parts.adder(2 * bits), parts.reducer(2 * bits + 1, modulus));
  }

  private unit(logic: Cost, bits: number, channels: number, romBits: number): Unit {
    const { parts, holding } = this;
    return {
      logic,
      registers: parts.registerFile(bits, channels * (holding.registers + WORKING_REGISTERS) * holding.inFlight),
      rom: parts.memory(bits, romBits / bits),
    };
  }

  /** One with `count` channels in each base. */
  private rower(count: number): Unit {
    const { design, romBits } = this.shape;
    const unit =
      this.units.get(count) ?? this.unit(this.rowerLogic, this.bits, 2 * count, (romBits * count) / design.a.length);
    this.units.set(count, unit);
    return unit;
  }

  private narrow(modulus: bigint): Unit {
    const bits = bitLength(modulus - 1n);
    // The low bits of a product are already its residue mod a power of two.
    const logic =
      modulus === 1n << BigInt(bits)
        ? inSeries(this.parts.multiplier(bits), this.parts.adder(bits))
        : this.accumulator(bits, modulus);
    return this.unit(logic, bits, 1, romWords(this.shape).redundant * bits);
  }

  private cox(): Unit {
    const { parts, shape, holding } = this;
    const bits = shape.alphaBits + 1;
    return { logic: parts.adder(bits), registers: parts.register(bits * holding.inFlight), rom: parts.rom(bits) };
  }
}
