import {
  type Body,
  chosenRegister,
  type Instruction,
  type Netlist,
  Stamper,
  stepShape,
  Timetable,
} from "@systole/model";
import { invariant } from "@systole/rns";
import { PHASE } from "../job.ts";
import type { RowerTable } from "./constants.ts";
import { localOrder, withStalls } from "./locals.ts";
import { COLUMN_WORDS, type RowerSchedule } from "./schedule.ts";
import type { Turn } from "./turn.ts";

/** A turn, and the cycle of its step in which it starts. */
type Timed = Omit<Turn, "cycles"> & { readonly start: number };

/** What a step's turns depend on, besides its body. */
export interface StepSurroundings {
  readonly schedule: RowerSchedule;
  readonly rounds: number;
  /** The machine with free links, and a cycle of 1 ps. */
  readonly netlist: Netlist;
  readonly tables: Readonly<Record<RowerTable, number>>;
  /** The program's registers. Scratch ones follow them. */
  readonly registers: number;
}

/** Turns a step into the instructions that play it, each at the cycle that the model gives it. */
export class StepTurns {
  private readonly around: StepSurroundings;
  private readonly table: Timetable;
  /** The first Rower's component. The others do the same. */
  private readonly rower: number;

  constructor(around: StepSurroundings) {
    this.around = around;
    this.table = new Timetable(around.netlist);
    [this.rower] = around.netlist.blocks[1].components;
  }

  /** `number` says which operand or result a conversion works on. */
  turns(body: Body, number: number): Turn[] {
    const { schedule } = this.around;
    const shape = stepShape(withStalls(body, schedule), 1);
    const stamper = new Stamper(this.table, 1, shape.slots);
    const end = stamper.step(shape, undefined);
    const timed =
      body.phase === PHASE.multiply ? this.multiplication(body, stamper) : this.conversion(body, number * schedule.n);
    timed.sort((x, y) => x.start - y.start);
    if (timed[0].start > 0) timed.unshift({ start: 0 });
    return timed.map(({ start, ...turn }, i) => {
      const cycles = (timed[i + 1]?.start ?? end) - start;
      invariant(cycles > 0, "the model gives each turn a time of its own");
      return { ...turn, cycles };
    });
  }

  /** The address of a register's first word in base b. Those in base a follow. */
  address(register: number): number {
    const { schedule, registers } = this.around;
    return 2 * schedule.share * (register < 0 ? registers - 1 - register : register);
  }

  private local({ op, to, a, b }: Instruction): Omit<Turn, "cycles"> {
    const { tables } = this.around;
    const turn = { over: "both", x: this.address(a), y: this.address(b), to: this.address(to) } as const;
    if (op === "multiply") return { ...turn, products: ["own", "own"] };
    return { ...turn, products: ["second", "own"], constants: op === "add" ? tables.ones : tables.differences };
  }

  private multiplication(body: Body, { donePs, width }: Stamper): Timed[] {
    const { schedule, tables } = this.around;
    const { share, redundant } = schedule;
    const { table } = this;
    const own = [...table.stages.keys()].filter(
      (stage) => table.componentOf(stage) === this.rower && table.stages[stage].phase === PHASE.multiply,
    );
    const named = (operation: string): number[] => own.filter((stage) => table.stages[stage].operation === operation);
    const [[product], [quotient], [first, second]] = [own, named("quotient"), named("extend")];
    const locals = localOrder(body, schedule).issued.map(({ instruction, start }) => ({
      ...this.local(instruction),
      start,
    }));
    const reductions = body.reductions.flatMap(({ a, b, to }, slot): Timed[] => {
      const done = (stage: number): number => donePs[stage * width + slot];
      // A slot's scratch register holds s, and then in base a the second ξ.
      const [s, w] = [this.address(-1 - slot), this.address(chosenRegister(to, 0))];
      const [xiA, xiBOut, xiAOut] = [s + share, 2 * share * slot, 2 * share * slot + share];
      const settles = done(second) - schedule.settle.busy;
      const one = ["own", "own"] as const;
      return [
        {
          ...{ start: done(product) - schedule.product.cycles, products: one, over: "both", to: s },
          x: this.address(chosenRegister(a, 0)),
          ...(b === null ? { constants: tables.ones } : { y: this.address(chosenRegister(b, 0)) }),
        },
        {
          ...{ start: done(quotient) - schedule.offer.cycles, products: one, over: "b" },
          ...{ x: s, constants: tables.quotient, toOutbox: xiBOut },
        },
        {
          ...{ start: done(first) - schedule.first.busy, products: ["own", redundant ? "words" : "k"], over: "a" },
          ...{ x: xiA, constants: tables.first, fromOutbox: xiBOut, to: xiA, toOutbox: xiAOut },
        },
        {
          ...{ start: settles - schedule.second.busy, products: [redundant ? "own" : "words", "k"], over: "b" },
          ...{ x: xiA, constants: tables.second, fromOutbox: xiAOut, exact: true, to: w },
        },
        { start: settles, products: one, over: "a", x: xiA, constants: tables.settle, to: w + share },
      ];
    });
    return [...locals, ...reductions];
  }

  /** `digits` is where the number lies in the memory of digits. Each turn starts when the last has drained. */
  private conversion({ phase, reductions: [{ a }] }: Body, digits: number): Timed[] {
    const { schedule, tables, rounds } = this.around;
    const { share, redundant, offer, columns, ripple } = schedule;
    const register = this.address(chosenRegister(a, 0));
    const words = ["words", "words"] as const;
    if (phase === PHASE.fromRadix) {
      return [{ start: 0, products: words, over: "both", constants: tables.fromRadix, digits, to: register }];
    }
    // A step ends in time for a product, which reads base a second. This one reads base a first.
    let now = phase === PHASE.toRadix ? share : 0;
    const next = (cycles: number, turn: Omit<Turn, "cycles">): Timed => {
      now += cycles;
      return { ...turn, start: now - cycles };
    };
    const pass = (kind: NonNullable<Turn["pass"]>, fromOutbox: number, from: number): Timed =>
      next(ripple.cycles, { products: words, over: "once", pass: kind, fromOutbox, digits: from });
    const offering = { products: ["own", "own"], over: "a", toOutbox: 0 } as const;
    if (phase === PHASE.correct) {
      return Array.from({ length: rounds }, (_, round) => [
        next(offer.cycles, { ...offering, constants: tables.complements + round * share, unreduced: true }),
        pass("try", 0, digits),
        pass("apply", 0, digits),
      ]).flat();
    }
    const xi = this.address(-1) + share;
    return [
      next(offer.cycles, { ...offering, x: register + share, constants: tables.offer, to: xi }),
      next(columns.cycles, {
        ...{ products: [redundant ? "own" : "words", "carries"], over: "a", unreduced: true, exact: true },
        ...{ x: xi, constants: tables.columns, fromOutbox: 0, toOutbox: share },
      }),
      ...Array.from({ length: COLUMN_WORDS }, (_, word) => pass(word ? "add" : "set", share + word, digits + word)),
    ];
  }
}
