import { packed } from "../../step-table.ts";

const OPENS = ["second", "own", "words"] as const;
const CLOSES = ["own", "words", "k", "carries"] as const;
const PASSES = ["set", "add", "try", "apply"] as const;

/** An instruction of `systole_turns`, which says what the fields do. One with only its cycles waits. */
export interface Turn {
  readonly cycles: number;
  readonly event?: "hold" | "finish";
  /** The first and the last kind of product in each channel's sum. */
  readonly products?: readonly [(typeof OPENS)[number], (typeof CLOSES)[number]];
  readonly over?: "a" | "b" | "both" | "once";
  /** The result is the sum's low word. */
  readonly unreduced?: boolean;
  readonly exact?: boolean;
  /** The addresses of registers. Without x, its place is taken by 1. */
  readonly x?: number | undefined;
  readonly y?: number | undefined;
  readonly to?: number | undefined;
  /** Without it, y is the second factor. */
  readonly constants?: number | undefined;
  /** Without it, the words on the bus are an operand's digits. */
  readonly fromOutbox?: number;
  readonly toOutbox?: number;
  readonly digits?: number;
  readonly pass?: (typeof PASSES)[number];
}

export interface TurnBits {
  readonly cycles: number;
  readonly register: number;
  readonly outbox: number;
  readonly constant: number;
  readonly digit: number;
}

const FLAG_BITS = 22;

export function turnBits({ cycles, register, outbox, constant, digit }: TurnBits): number {
  return FLAG_BITS + cycles + 3 * register + 2 * outbox + constant + digit;
}

export function encodeTurn(turn: Turn, bits: TurnBits): bigint {
  const { products, over, pass } = turn;
  return packed([
    [turn.event === "hold", 1],
    [turn.event === "finish", 1],
    [products ? 1 << OPENS.indexOf(products[0]) : 0, OPENS.length],
    [products ? 1 << CLOSES.indexOf(products[1]) : 0, CLOSES.length],
    [over === "once", 1],
    [over !== "a", 1],
    [over !== "b", 1],
    [turn.unreduced ?? false, 1],
    [turn.x === undefined, 1],
    [turn.constants === undefined, 1],
    [turn.fromOutbox === undefined, 1],
    [turn.exact ?? false, 1],
    [turn.to !== undefined, 1],
    [turn.toOutbox !== undefined, 1],
    [pass ? PASSES.length + PASSES.indexOf(pass) : 0, 3],
    [turn.digits ?? 0, bits.digit],
    [turn.constants ?? 0, bits.constant],
    [turn.fromOutbox ?? 0, bits.outbox],
    [turn.toOutbox ?? 0, bits.outbox],
    [turn.x ?? 0, bits.register],
    [turn.y ?? 0, bits.register],
    [turn.to ?? 0, bits.register],
    [turn.cycles - 2, bits.cycles],
  ]);
}
