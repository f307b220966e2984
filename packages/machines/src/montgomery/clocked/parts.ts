import type { Bill, MemoryPart, Part, Path } from "@systole/model";
import { bitLength, ceilLog2 } from "@systole/rns";
import { billOf, foldsOf, type Level, multiplyLevels, pathsOf, plainLevel, reduceLevels } from "../../levels.ts";
import { addressBits } from "../../step-table.ts";
import { residueBits } from "../layout.ts";
import type { RomPlan } from "../rom.ts";
import type { RowerSchedule } from "./schedule.ts";
import { type TurnBits, turnBits } from "./turn.ts";

// What hardware/rtl/rower is made of.

/** The words in a core's memories. */
export interface RowerSizes {
  readonly constants: number;
  readonly registers: number;
  readonly outbox: number;
  readonly turns: number;
  readonly steps: number;
  readonly digits: number;
  /** The exponent's memory; no words if there is none. */
  readonly exponent: { readonly digitBits: number; readonly digits: number };
  /** The cycles of the longest turn. */
  readonly longestTurn: number;
}

/** How many registers stand at each place in a multiply-accumulate. The memory that takes the result ends a stage too. */
export interface Cuts {
  readonly operands: number;
  readonly multiply: number;
  readonly sum: number;
  readonly reduce: number;
}

/**
 * The registers go first where they shorten the longest stage most, in gates. In order, that is behind the accumulator,
 * behind the limbs' products (each a DSP on an FPGA), behind the first fold, before the multiplier, behind each later
 * fold, behind the sum of the limbs' products, and inside each fold. Any left over follow the subtraction.
 */
function cutsOf(stages: number, folds: number): Cuts {
  const laterFolds = new Array<keyof Cuts>(folds - 1).fill("reduce");
  const places: (keyof Cuts)[] = ["sum", "multiply", "reduce", "operands", ...laterFolds, "multiply"];
  const cuts = { operands: 0, multiply: 0, sum: 0, reduce: 0 };
  for (let i = 0; i < stages - 1; i++) cuts[places[i] ?? "reduce"]++;
  return cuts;
}

const LARGEST_IN_LUTS = 32;
/** In the sequencer, the loader and the ports, whatever the shape. It is a calibration, from Yosys on an ECP5. */
const STATE_MACHINE_GATES = 250;

function memory(bits: number, words: number): MemoryPart {
  return { kind: "memory", bits, words, style: words > LARGEST_IN_LUTS ? "block" : "distributed" };
}

/** One that is filled before it is read. */
const table = (bits: number, words: number): MemoryPart => ({ ...memory(bits, words), singlePort: true });

const one = (...parts: Part[]): Bill => parts.map((part) => ({ ...part, count: 1 }));

export class CoreParts {
  readonly width: number;
  /** The bits of the largest 2^r − m. The reducer needs two fewer than `width`. */
  readonly muBits: number;
  readonly cuts: Cuts;
  private readonly plan: RomPlan & { readonly alphaBits: number };
  private readonly schedule: RowerSchedule;
  private readonly sumBits: number;
  private readonly reducerMuBits: number;

  constructor(plan: CoreParts["plan"], schedule: RowerSchedule) {
    const { a, b, width } = plan.design;
    const top = 1n << BigInt(width);
    this.plan = plan;
    this.schedule = schedule;
    this.width = residueBits(plan.design);
    this.muBits = Math.max(...[...a, ...b].map((m) => bitLength(m < top ? top - m : m - top)));
    this.sumBits = 2 * this.width + ceilLog2(schedule.n + 2);
    // A design without a core is priced as if its moduli were near enough.
    this.reducerMuBits = Math.min(this.muBits, this.width - 2);
    this.cuts = cutsOf(schedule.stages, foldsOf(this.sumBits, this.width, this.reducerMuBits).length);
  }

  turnBits({ longestTurn, registers, outbox, constants, digits }: RowerSizes): TurnBits {
    const [register, constant, digit] = [registers, constants, digits].map(addressBits);
    return { cycles: addressBits(longestTurn) + 1, register, outbox: addressBits(outbox), constant, digit };
  }

  /** The first starts at the memory of constants. */
  paths(sizes: RowerSizes): Path[] {
    const [{ name, parts }, ...rest] = pathsOf(this.levels());
    return [{ name, parts: [table(this.width, sizes.constants), ...parts] }, ...rest];
  }

  rower({ constants, registers, outbox }: RowerSizes): Bill {
    const { width, cuts, reducerMuBits, schedule } = this;
    return [
      ...billOf(this.levels()),
      ...one(table(width, constants), memory(width, outbox), memory(reducerMuBits, 2 * schedule.share + 1)),
      { ...memory(width, registers), count: 2 },
      ...one(
        // The port, and the choice of the second operand.
        { kind: "multiplexer", bits: 2 * width, ways: 2 },
        // Whether the accumulator is kept, moved down or cleared.
        { kind: "logic", bits: this.sumBits },
        { kind: "adder", bits: reducerMuBits },
        { kind: "register", bits: width + 2 * reducerMuBits + 7 + 2 * (cuts.operands + cuts.multiply) },
        // Without a stage behind it, the accumulator is still there.
        { kind: "register", bits: cuts.sum > 0 ? 0 : this.sumBits },
      ),
    ];
  }

  /** The Cox or the redundant channel, the sequencer, the memory of digits with its adder, the bus and the ports. */
  lead(sizes: RowerSizes): Bill {
    const { width, schedule } = this;
    const { rowers, stages, n, share } = schedule;
    const bits = this.turnBits(sizes);
    const [turn, span] = [turnBits(bits), addressBits(sizes.turns)];
    const row = 3 + addressBits(sizes.steps) + 2 * span;
    const channel = addressBits(2 * share + 1);
    const counters = turn - 22 + 2 * addressBits(n + 1) + channel + span + bits.digit + bits.constant;
    const playing = turn + bits.outbox + bits.digit + 2 * (channel + span + addressBits(n + 1)) + 2 * row;
    const waiting = 2 * (2 * bits.register + bits.constant + 7) + (stages + 2) * (2 + bits.register + bits.outbox);
    const loading = Math.max(width, turn) + 2 * bits.constant + 6 * rowers;
    const { digitBits, digits } = sizes.exponent;
    const index = addressBits(digits);
    return one(
      ...this.steering(sizes),
      ...[table(turn, sizes.turns), table(row, sizes.steps), memory(width, sizes.digits)],
      { kind: "adder", bits: width + 1 },
      { kind: "adder", bits: counters },
      { kind: "multiplexer", bits: width, ways: 4 },
      { kind: "logic", bits: 2 * width + 2 * turn + row + 4 * rowers + STATE_MACHINE_GATES },
      { kind: "register", bits: 4 * width + 5 * bits.digit + 5 * channel + playing + waiting + loading },
      ...(digits > 0
        ? ([
            table(digitBits, digits),
            { kind: "multiplexer", bits: digitBits, ways: Math.floor(width / digitBits) },
            { kind: "adder", bits: 3 * index },
            { kind: "register", bits: 3 * (index + digitBits) + 12 },
          ] as const)
        : []),
    );
  }

  private steering({ constants, registers }: RowerSizes): Part[] {
    const bits = ceilLog2(this.schedule.n + 1);
    if (!this.plan.redundant) {
      const sum = bits + this.plan.alphaBits;
      return (["adder", "logic", "register"] as const).map((kind) => ({ kind, bits: sum }));
    }
    return [
      ...[table(bits, constants), memory(bits, registers), memory(bits, registers)],
      { kind: "logic", bits: (bits * (bits + 7)) / 2 },
      { kind: "adder", bits, terms: Math.ceil(bits / 2) + 1 },
      { kind: "register", bits: 3 * (bits + addressBits(registers)) + 8 },
    ];
  }

  private levels(): Level[] {
    const { width, cuts, sumBits } = this;
    return [
      plainLevel("operands", [{ kind: "multiplexer", bits: width, ways: 2 }], cuts.operands, 2 * width),
      ...multiplyLevels(width, width, cuts.multiply),
      plainLevel("accumulator", [{ kind: "adder", bits: sumBits }], cuts.sum, sumBits),
      ...reduceLevels(sumBits, width, this.reducerMuBits, cuts.reduce),
    ];
  }
}
