/** A register; or, where lanes differ, one register for each value of the lane's control byte. */
export type Operand = number | readonly number[];

/** Arithmetic within each channel: no reduction, so no communication. */
export interface Instruction {
  readonly op: "multiply" | "add" | "subtract";
  readonly to: number;
  readonly a: number;
  readonly b: number;
}

/** to ← a·b reduced by the machine, or a alone when b is null. */
export interface Reduction {
  readonly a: Operand;
  readonly b: Operand | null;
  readonly to: Operand;
}

/** One step: `local` in order, then the reductions, which all read before any of them writes. */
export interface Body {
  readonly phase: number;
  readonly local: readonly Instruction[];
  readonly reductions: readonly Reduction[];
  /** Set by a pipelined machine: the time that `local` takes beyond that of its instructions, counted in additions. */
  readonly stalls?: number;
}

/** What the blocks are told to do. Every lane takes the same steps. */
export interface Program {
  readonly registers: number;
  readonly bodies: readonly Body[];
  /** The body of each step. */
  readonly schedule: readonly number[];
  /** One byte a lane, step after step. Empty when no operand depends on it. */
  readonly control: Uint8Array;
  /** The registers that hold the answers after the last step. */
  readonly outputs: readonly number[];
}

/** A constant, which may follow from the lane's modulus; or a value for each lane. */
export type Input = bigint | ((modulus: bigint) => bigint) | readonly bigint[];

export function laneInput(input: Input, lane: number, modulus: bigint): bigint {
  if (typeof input === "function") return input(modulus);
  return typeof input === "bigint" ? input : input[lane];
}

/**
 * What a core's sequencer asks of the steering number, which is an exponent or a ladder's choices. "digit" takes its
 * next digit. "digit and end" adds the radix if that was the last one. "largest" is its largest digit, and takes none.
 */
export type Question = "digit" | "digit and end" | "largest";

export interface FlowState {
  /** Each of its operands is one register. A state without a body only asks, and takes no chip time. */
  readonly body?: Body | undefined;
  readonly question?: Question | undefined;
  /** The state that follows each answer, or the only one that follows. */
  readonly next: readonly number[];
}

/** A job as a state machine, which starts in state 0. Unlike a program, it serves every steering number. */
export interface Flow {
  readonly registers: number;
  readonly inputs: readonly Input[];
  readonly outputs: readonly number[];
  readonly states: readonly FlowState[];
  /** The bits in a digit of the steering number; 0 if there is none. */
  readonly digitBits: number;
  /** Whether its digits are taken from the highest that is not 0 downwards, and not from the lowest upwards. */
  readonly highFirst: boolean;
}

/** A program with its data: one batch of lanes. */
export interface Job {
  readonly program: Program;
  readonly lanes: number;
  /** The first registers' contents. The rest are 0. */
  readonly inputs: readonly Input[];
  /** Set for a formula, whose inputs the compiler shuffles: which one each of those registers holds, if any. */
  readonly inputNumbers?: readonly (number | undefined)[];
  /** The steps that each lane needs. In later ones it idles while longer lanes finish. */
  readonly laneSteps: readonly number[];
  /** The modular multiplications that the lanes need; idle steps don't count. */
  readonly multiplications: number;
  /**
   * Set for powers: each lane's exponent, which is at least 1, and how the control bytes follow from it. A core
   * that takes the exponent as an operand works those out for itself.
   */
  readonly power?: {
    readonly schedule: "left-to-right" | "right-to-left" | "window";
    readonly exponents: readonly bigint[];
    flow(): Flow;
  };
}

/** All that chip time depends on in a step. */
export interface StepShape {
  readonly phase: number;
  /** Values that follow each other over every link, in one frame. */
  readonly slots: number;
  readonly multiplies: number;
  readonly adds: number;
}

export const ONE_MULTIPLICATION: StepShape = { phase: 0, slots: 1, multiplies: 0, adds: 0 };

export function stepShape({ phase, local, reductions, stalls = 0 }: Body, ways: number): StepShape {
  const multiplies = local.filter((instruction) => instruction.op === "multiply").length;
  return {
    phase,
    slots: Math.max(1, Math.ceil(reductions.length / ways)),
    multiplies,
    adds: local.length - multiplies + stalls,
  };
}

/** The register that `operand` names for a lane whose control byte is `control`. */
export function chosenRegister(operand: Operand, control: number): number {
  return typeof operand === "number" ? operand : operand[control];
}

/** What a program asks of each lane, at most. */
export interface Footprint {
  /** Set by the run, since a frame has stamps for each. */
  readonly inFlight?: number;
  /** Set by the run if each lane has a ROM of its own. */
  readonly romWords?: number;
  readonly registers: number;
  readonly slots: number;
  readonly steps: number;
}
