import type { Field } from "@systole/model";
import { FREE, type LinkCost, NetlistBuilder, type StageSpec, type WireSpec } from "@systole/model";
import { bitLength } from "@systole/rns";
import type { RowerSchedule, Span } from "./clocked/schedule.ts";
import type { MontgomeryDesign } from "./design.ts";
import { PHASE } from "./job.ts";

type DraftBlock = ReturnType<NetlistBuilder["block"]>;

/** A component with one multiplier or adder, which serves its channels in turn. */
export interface Unit {
  readonly block: DraftBlock;
  readonly component: number;
  /** Its channels in each base. */
  readonly count: number;
  /** Set if its residues are narrower than a Rower's. */
  readonly wordBits?: number;
}

/** n words, one from each channel, on their way to every unit. */
export interface Broadcast {
  readonly name: string;
  readonly phase: number;
  /** The first Rower's turn on the bus. */
  readonly head: number;
  /** All n words, inside each block. */
  readonly words: number;
}

/** What is built, apart from the unit that tells the two architectures apart. */
export interface RowerShape {
  readonly design: MontgomeryDesign;
  readonly rowers: number;
  readonly cyclePs: number;
  readonly link: LinkCost;
  /** Set if the Rowers are pipelined. */
  readonly schedule?: RowerSchedule | undefined;
}

/** The cycles of a stage for each of its unit's channels in a base, or those that a schedule gives a Rower in all. */
export type Cycles = number | Span;

/** The part of a turn in which it issues operations. */
export function issue({ busy }: Span): Span {
  return { busy, cycles: busy };
}

/** The rest of it. */
export function drain({ busy, cycles }: Span): Span {
  return { busy: 0, cycles: cycles - busy };
}

const BUS = "broadcast bus";

/** The bits that hold any residue. One more than r if a modulus is above 2^r. */
export function residueBits({ a, b, width }: MontgomeryDesign): number {
  return [...a, ...b].reduce((most, m) => Math.max(most, bitLength(m - 1n)), width);
}

/** Each Rower's positions in a base: consecutive, for the sake of the carries, and the larger shares first. */
export function rowerShares(n: number, rowers: number): number[][] {
  let next = 0;
  return Array.from({ length: rowers }, (_, i) => Array.from({ length: Math.ceil((n - i) / rowers) }, () => next++));
}

/** One row of blocks on a bus: the unit that steers the extensions, and then the Rowers. */
export class MontgomeryLayout {
  readonly builder = new NetlistBuilder();
  readonly shape: RowerShape;
  readonly n: number;
  readonly lead: DraftBlock;
  readonly rowers: readonly Unit[];
  private readonly wordBits: number;
  private readonly bus: number;
  private readonly receiver: number;

  constructor(shape: RowerShape, leadName: string) {
    const { builder } = this;
    const n = shape.design.a.length;
    this.shape = shape;
    this.n = n;
    this.wordBits = residueBits(shape.design);
    this.lead = builder.block(leadName, 0, 0);
    this.rowers = rowerShares(n, shape.rowers).map((share, i) => {
      const block = builder.block(`rower${i}`, 0, i + 1);
      const channels = [...share, ...share.map((position) => n + position)];
      return { block, component: builder.component(block.name, [block], channels), count: share.length };
    });
    this.bus = builder.component("bus", [this.lead]);
    this.receiver = builder.component("bus-receiver", [this.lead, ...this.rowers.map(({ block }) => block)]);
  }

  field(name: string, words: number, wordBits = this.wordBits): Field {
    return { name, words, wordBits };
  }

  /** A link out of `unit`, named after both. */
  link(unit: Unit, name: string, field: Field, wire?: WireSpec): number {
    return this.builder.link(`${name}.${unit.block.name}`, unit.component, [field], wire);
  }

  /** A Rower's words for a broadcast. */
  offer(rower: Unit, name: string, field: Field): number {
    return this.link(rower, name, field, { name: `port.${rower.block.name}`, group: BUS, cost: FREE, stub: true });
  }

  stage(unit: Unit, cycles: Cycles, stage: StageSpec): void {
    const { cyclePs } = this.shape;
    const times =
      typeof cycles === "number"
        ? { delayPs: cycles * unit.count * cyclePs }
        : { delayPs: cycles.cycles * cyclePs, intervalPs: cycles.busy * cyclePs };
    this.builder.stage(unit.component, { ...stage, ...times });
  }

  /** The unit that steers the extensions has no pipeline to drain, so only Rowers follow the schedule. */
  private scheduleOf(unit: Unit): RowerSchedule | undefined {
    return unit.block === this.lead ? undefined : this.shape.schedule;
  }

  /**
   * The Rowers take turns on the bus. Only the first and the last arrival matter to chip time
   * (see `listen`), so all the turns after the first travel as one frame.
   */
  broadcast(name: string, phase: number, offers: readonly number[], word: Field): Broadcast {
    const { builder, shape } = this;
    const counts = this.rowers.map((rower) => rower.count);
    const join = (
      component: number,
      link: string,
      inputs: readonly number[],
      args: number[],
      wire?: WireSpec,
    ): number => {
      const output = builder.link(link, component, [{ ...word, words: args.reduce((a, b) => a + b) }], wire);
      builder.stage(component, { operation: "join", label: "bus port", args, inputs, outputs: [output], phase });
      return output;
    };
    const turns = (part: string, from: number, to: number): number => {
      const cost = { ...shape.link, latencyPs: (to - from) * shape.link.latencyPs };
      const wire = { name: "bus", group: BUS, cost, bus: true, wordWide: true };
      return join(this.bus, `bus.${name}.${part}`, offers.slice(from, to), counts.slice(from, to), wire);
    };
    const head = turns("first", 0, 1);
    const parts = offers.length > 1 ? [head, turns("rest", 1, offers.length)] : [head];
    const sizes = [counts[0], this.n - counts[0]].slice(0, parts.length);
    return { name, phase, head, words: join(this.receiver, name, parts, sizes) };
  }

  /**
   * A unit works on each word as it comes, for `cycles` a channel. It is therefore done n words
   * after the first turn arrives, or one turn after the last, whichever is later. Two stages
   * give that time without a stage for every word; the second one does all the arithmetic.
   */
  listen(unit: Unit, { head, words, phase }: Broadcast, cycles: Cycles, stage: StageSpec): void {
    const lastTurn = this.rowers[this.rowers.length - 1].count;
    const early = this.n - lastTurn;
    const split = ({ busy, cycles: all }: Span): Span[] => {
      const before = early * Math.floor(busy / this.n);
      return [
        { busy: before, cycles: before },
        { busy: busy - before, cycles: all - before },
      ];
    };
    const [first, rest] = typeof cycles === "number" ? [cycles * early, cycles * lastTurn] : split(cycles);
    this.stage(unit, first, { operation: "listen", label: stage.label, inputs: [head], phase });
    this.stage(unit, rest, { ...stage, inputs: [words, ...(stage.inputs ?? [])], phase });
  }

  /** The start of a multiplication in a unit that has `bases` channels for each of its `count`. Returns s. */
  multiply(unit: Unit, bases: 1 | 2, xi: readonly number[]): number {
    const s = this.link(unit, "s", this.field("s", bases * unit.count, unit.wordBits));
    const schedule = this.scheduleOf(unit);
    const instructionPs = bases * (schedule?.share ?? unit.count) * this.shape.cyclePs;
    const [label, local] = ["channel products", { multiplyPs: instructionPs, addPs: instructionPs }];
    const quotient = { operation: "quotient", label, outputs: [s, ...xi] };
    if (schedule) {
      // The second stage does the arithmetic of both. Other values' products fill the drain between them.
      this.stage(unit, schedule.product, { operation: "listen", label, local });
      this.stage(unit, schedule.offer, { ...quotient, apart: true });
    } else this.stage(unit, bases + 2 * xi.length, { ...quotient, local });
    unit.block.probes.s = s;
    return s;
  }

  /** The first extension and the division by B, in base a. Returns w. */
  divide(unit: Unit, xiB: Broadcast, s: number, k: readonly number[], xiA: number): number {
    const [t, w] = ["t", "w"].map((name) => this.link(unit, name, this.field(name, unit.count, unit.wordBits)));
    const first = this.scheduleOf(unit)?.first;
    const label = "base extensions";
    this.listen(unit, xiB, first ? issue(first) : 1, { operation: "extend", label, args: [0], outputs: [t] });
    // A clocked machine divides within the extension, whose constants hold the other factors.
    this.stage(unit, first ? drain(first) : this.shape.schedule ? 1 : 3 + k.length, {
      operation: "divide",
      label: "channel products",
      inputs: [t, s, ...k],
      outputs: [w, xiA],
    });
    Object.assign(unit.block.probes, { t, w });
    return w;
  }

  /** Turns broadcast digits into the residues of a unit that has `bases` channels for each of its `count`. */
  fromRadix(unit: Unit, bases: 1 | 2, digits: Broadcast): void {
    const outputs = [this.link(unit, "residues", this.field("x", bases * unit.count, unit.wordBits))];
    const cycles = this.scheduleOf(unit)?.fromRadix ?? bases;
    this.listen(unit, digits, cycles, { operation: "fromRadix", label: "radix conversion", outputs, result: true });
  }

  /** ξ of a register that is about to become digits. */
  readXi(unit: Unit, output: number): void {
    const offer = this.scheduleOf(unit)?.offer;
    // It first waits for as long as a product would have spent in base b.
    const cycles = offer ? { busy: 2 * offer.busy, cycles: offer.busy + offer.cycles } : 1;
    this.stage(unit, cycles, {
      operation: "readXi",
      label: "radix conversion",
      outputs: [output],
      phase: PHASE.toRadix,
    });
  }
}
