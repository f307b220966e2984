// What a clocked core is made of, as its Verilog has it. A device turns this into LUTs, DSPs and a clock.

/** A `*` in the Verilog, of two unsigned numbers. */
export interface MultiplierPart {
  readonly kind: "multiplier";
  readonly aBits: number;
  readonly bBits: number;
}

/** A sum or a difference of `terms` numbers, whose result has `bits` bits. A comparison is one too. */
export interface AdderPart {
  readonly kind: "adder";
  readonly bits: number;
  /** Defaults to 2. */
  readonly terms?: number;
  /** Set if the second of two terms has only this many bits, so that above them the adder only counts up. */
  readonly shortBits?: number;
}

/** A choice of one word among `ways`. */
export interface MultiplexerPart {
  readonly kind: "multiplexer";
  readonly bits: number;
  readonly ways: number;
}

/** A Verilog array with at most one write port. */
export interface MemoryPart {
  readonly kind: "memory";
  readonly bits: number;
  readonly words: number;
  /** Defaults to 1. */
  readonly readPorts?: number;
  /** Set if it is read without a register, which a block RAM cannot do. */
  readonly asynchronous?: boolean;
  /** Set if it is never written. */
  readonly readOnly?: boolean;
  /** Set if it is never read and written in one cycle, so that a technology's macro can hold it. */
  readonly singlePort?: boolean;
  /** Its `ram_style`. Without one, the synthesis tool takes whichever is cheaper. */
  readonly style?: "block" | "distributed";
}

/** Flip-flops, without the register of a memory's read port. */
export interface RegisterPart {
  readonly kind: "register";
  readonly bits: number;
}

/** Gates that are none of the above, such as a state machine or a mask: `bits` functions of about four inputs. */
export interface LogicPart {
  readonly kind: "logic";
  readonly bits: number;
}

export type Part = MultiplierPart | AdderPart | MultiplexerPart | MemoryPart | RegisterPart | LogicPart;

/** Each part, and how many the core has of it. */
export type Bill = readonly (Part & { readonly count: number })[];

/** What a value passes from one register to the next. A memory stands first, for its read. */
export interface Path {
  readonly name: string;
  readonly parts: readonly Part[];
}
