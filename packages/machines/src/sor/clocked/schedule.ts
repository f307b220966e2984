import { beatsOf } from "../fold.ts";
import { heldGroups, type SorShape } from "../shape.ts";
import { type ColumnWiring, summingOrder } from "../wiring.ts";

/**
 * The clocked array's schedule, in cycles. The model's delays and the Verilog's parameters both come from it.
 * A step starts at edge 0, when its operands are in the registers that feed the register files.
 */
export interface ArraySchedule {
  /** Of a modular multiplication, and of a multiply-accumulate. */
  readonly stages: number;
  /** The channel groups that an operand unit holds. An instruction takes a cycle for each. */
  readonly groups: number;
  /** Until the first γ is in a block's operand register. A row's γ also waits for the bus. */
  readonly gamma: number;
  /** From a pass's first beat until its sum is reduced. */
  readonly pass: number;
  /** From a column's whole sum until its result is in the feedback register. */
  readonly correction: number;
  /** A channel-local instruction ends before the next one reads. */
  readonly localMultiply: number;
  readonly localAdd: number;
}

/** One each to write a register file, to read it, and to select the operand. */
const OPERAND_CYCLES = 3;
/** One to hand γ to a block. A row also writes it to a memory, and reads it back. */
const HAND_OVER_CYCLES = { array: 1, row: 3 };
/** One to sum α, and two to read its table. They overlap the stages of the terms. */
const LOOKUP_CYCLES = 3;

export function scheduleOf(shape: SorShape, stages: number): ArraySchedule {
  const groups = heldGroups(shape);
  const localAdd = Math.max(groups, OPERAND_CYCLES + 1);
  return {
    stages,
    groups,
    gamma: OPERAND_CYCLES + 2 * stages + HAND_OVER_CYCLES[shape.isRow ? "row" : "array"],
    pass: shape.fold.passBeats - 1 + stages,
    correction: Math.max(0, LOOKUP_CYCLES - stages) + 2,
    // Sums and products share one write port, so a sum may not overtake the product before it.
    localMultiply: localAdd + stages - 1,
    localAdd,
  };
}

/** The registers on each kind of wire that is too long for the cycle in which it is driven. */
export interface WireCycles {
  readonly column: number;
  readonly feedback: number;
  readonly gamma: number;
}

export const SHORT_WIRES: WireCycles = { column: 0, feedback: 0, gamma: 0 };

/** What the sequencer counts, and when each row follows it. */
export interface Sequence {
  /** From one reduction of a step to the next. */
  readonly slot: number;
  /** From a step's last reduction to the next step. */
  readonly step: number;
  /** By row: so many cycles after the sequencer, each partial sum is ready just as its reader adds it. */
  readonly skews: readonly number[];
}

/** `wiring` is that of one physical column. A row's element is a column of one block. */
export function sequenceOf(
  shape: SorShape,
  schedule: ArraySchedule,
  wiring: ColumnWiring,
  wires: WireCycles,
): Sequence {
  const { fold, isRow } = shape;
  const additions = (row: number): number => Math.max(1, wiring[row].length);
  const bottom = wiring.length - 1;
  // Counted from the start of the bottom row.
  const starts = wiring.map(() => 0);
  for (const row of summingOrder(wiring).reverse()) {
    for (const [turn, source] of wiring[row].entries())
      starts[source] = starts[row] + turn - wires.column - additions(source);
  }
  const earliest = Math.min(...starts);
  const skews = starts.map((start) => start - earliest);
  const exchange = isRow ? fold.side : 0;
  const terms = beatsOf(fold) - fold.passBeats + schedule.pass;
  const column = skews[bottom] + additions(bottom);
  return {
    slot: Math.max(beatsOf(fold), exchange),
    step: schedule.gamma + wires.gamma + exchange + terms + column + schedule.correction + wires.feedback,
    skews,
  };
}
