// The one schedule of a clocked Montgomery machine. The netlist takes its stages' times from it, and the core's
// program takes its turns, at the cycles in which the model's own clock starts those stages.

/** A turn is one instruction to all Rowers. It issues an operation in each of `busy` cycles. */
export interface Span {
  readonly busy: number;
  /** Until the turn that needs its results can start. Other values may use the Rowers meanwhile. */
  readonly cycles: number;
}

export interface ScheduleRequest {
  /** The channels in each base. */
  readonly n: number;
  readonly rowers: number;
  /** The register stages of a multiply-accumulate. */
  readonly stages: number;
  /** Whether a redundant channel steers the extensions, and not a Cox. */
  readonly redundant: boolean;
}

/** A word passes a Rower's port and the bus's register. */
const BUS_CYCLES = 2;
/** A digit is read, added and written. */
const DIGIT_DRAIN = 4;
/** The redundant channel is this deep, whatever the Rowers are. */
const REDUNDANT_LATENCY = 4;
/** The sequencer needs this long to find the next step, and a conversion is a step of one turn. */
const SHORTEST_STEP = 5;

/** From the last operand word until the first turn, while the sequencer finds the exponent's top. */
export const OPENING_CYCLES = 10;
/** Those, and the cycles from the last turn until the first word of the result is on its port. */
export const PORT_CYCLES = OPENING_CYCLES + 4;

/** The words of one column of a conversion to digits. */
export const COLUMN_WORDS = 3;

export interface RowerSchedule extends ScheduleRequest {
  /** The channels of each base that a Rower serves. All move in step, so one with fewer idles. */
  readonly share: number;
  /** From an operation until one that reads its result from a register. */
  readonly latency: number;
  /** s = x·y, in base b and then in base a. */
  readonly product: Span;
  /** ξ = s·(−M⁻¹·B_i⁻¹) in base b; also ξ = x·A_i⁻¹ before a conversion, and a multiple of M before a correction. */
  readonly offer: Span;
  /** The first extension, whose constants also divide by B and give the next ξ. */
  readonly first: Span;
  readonly second: Span;
  /** w = ξ·A_i in base a, while the second extension drains. */
  readonly settle: Span;
  readonly fromRadix: Span;
  readonly columns: Span;
  /** A carry ripples through the n digits of a result. */
  readonly ripple: Span;
}

export function scheduleOf(request: ScheduleRequest): RowerSchedule {
  const { n, rowers, stages, redundant } = request;
  const share = Math.ceil(n / rowers);
  // Reading the operands from memory takes one cycle more.
  const latency = Math.max(stages + 1, redundant ? REDUNDANT_LATENCY : 0);
  const toBus = stages + 1 + BUS_CYCLES;
  const span = (busy: number, drain = 0): Span => ({ busy, cycles: busy + Math.max(0, drain) });
  // A product passes over both bases, so it reads its last channel this long after it starts.
  const beforeProduct = latency - 2 * share;
  // A channel's sum has the n words of the bus, and k. Bajard's first extension has no k, and his second starts from
  // the redundant channel's own result. The first also has s.
  const [firstTerms, secondTerms] = redundant ? [n + 1, n + 2] : [n + 2, n + 1];
  return {
    ...request,
    share,
    latency,
    product: span(2 * share, beforeProduct),
    offer: span(share, toBus - share),
    // Every Rower's first ξ crosses the bus before any Rower's last is wanted.
    first: span(share * firstTerms, toBus - 1 - (share - 1) * rowers),
    second: span(share * secondTerms),
    settle: span(share, beforeProduct),
    fromRadix: span(2 * share * n, Math.max(beforeProduct, SHORTEST_STEP - 2 * share * n)),
    columns: span(share * (secondTerms + COLUMN_WORDS - 1), toBus - 1),
    ripple: span(n, DIGIT_DRAIN),
  };
}
