import type { Body, Job, Needs, Operand, Program } from "@systole/model";
import { bitLength, ceilLog2, InputError, invariant } from "@systole/rns";

/** What a core has room for. These are the parameters of `systole_array` that follow from the workload. */
export interface Capacity {
  /** Of an exponent's digit; 0 if it plays a program. */
  readonly digitBits: number;
  readonly exponentWords: number;
  readonly instructions: number;
  readonly steps: number;
  /** Whether it has channel-local instructions. */
  readonly local: boolean;
  readonly choiceWords: number;
  readonly inputs: number;
  readonly outputs: number;
  readonly registerBits: number;
}

/** A memory has at least two words. */
const LEAST: Capacity = {
  digitBits: 0,
  exponentWords: 2,
  instructions: 2,
  steps: 2,
  local: false,
  choiceWords: 0,
  inputs: 2,
  outputs: 1,
  registerBits: 1,
};

const WINDOW_BITS = 4;

/** The bits of an exponent that one word holds: whole digits. */
export function exponentWordBits(width: number, digitBits: number): number {
  return width - (width % digitBits);
}

function powerCapacity(width: number, exponentBits: number, digitBits: number): Capacity {
  const exponentWords = Math.max(2, Math.ceil(exponentBits / exponentWordBits(width, digitBits)));
  return { ...LEAST, digitBits, exponentWords, inputs: 1, registerBits: digitBits };
}

/** As much as can be told before there is a job. Only a formula has a demand, and only a window many registers. */
export function expectedCapacity({ demand, registers = 2, ways = 1 }: Needs, width: number, bits: number): Capacity {
  if (demand || ways > 1) return { ...LEAST, local: !!demand, registerBits: ceilLog2(Math.max(2, registers)) };
  return registers > 2 ? powerCapacity(width, bits, registers > 4 ? WINDOW_BITS : 1) : LEAST;
}

/** In the order of `systole_array_program`'s codes. */
const OPERATIONS = ["reduce", "multiply", "add", "subtract"] as const;

export interface CoreInstruction {
  readonly operation: number;
  readonly endsStep: boolean;
  /** For a choice of 0, and of 1. */
  readonly a: readonly [number, number];
  /** Null if a is reduced alone. */
  readonly b: readonly [number, number] | null;
  readonly to: number;
}

export interface ArrayProgram {
  readonly instructions: readonly CoreInstruction[];
  readonly steps: readonly { readonly first: number; readonly chooses: boolean }[];
  readonly outputs: readonly number[];
  /** Indices in the job's inputs. The operands fill the first registers, and the constants those after them. */
  readonly operands: readonly number[];
  readonly constants: readonly number[];
  readonly registers: number;
}

const choicesOf = (operand: Operand | null): readonly number[] =>
  operand === null ? [] : typeof operand === "number" ? [operand] : operand;

/**
 * Gives a program's registers places in the core. Two things differ from the emulation. A constant must outlast the
 * operation, so its place is never written. And a result is written as soon as it is ready, so it goes to a second
 * place if a later reduction of its step has still to read the first.
 */
class Places {
  count: number;
  private readonly now: number[] = [];
  private readonly other: number[] = [];
  private readonly constants: ReadonlySet<number>;

  constructor(operands: readonly number[], constants: readonly number[]) {
    for (const [place, register] of [...operands, ...constants].entries()) this.now[register] = place;
    this.constants = new Set(constants.map((register) => this.now[register]));
    this.count = operands.length + constants.length;
  }

  read(operand: Operand): [number, number] {
    const [first, second = first, ...more] = choicesOf(operand).map((register) => this.now[register]);
    invariant(first !== undefined && more.length === 0, "a program reads what it has written, and chooses between two");
    return [first, second];
  }

  write(register: number, isStillRead = false): number {
    const place: number | undefined = this.now[register];
    if (place === undefined || this.constants.has(place)) this.now[register] = this.count++;
    else if (isStillRead) [this.now[register], this.other[register]] = [this.other[register] ?? this.count++, place];
    return this.now[register];
  }
}

function placeBody({ local, reductions }: Body, places: Places): CoreInstruction[] {
  const locals = local.map(({ op, a, b, to }) => {
    const read = { a: places.read(a), b: places.read(b) };
    return { operation: OPERATIONS.indexOf(op), endsStep: false, ...read, to: places.write(to) };
  });
  const reads = reductions.map(({ a, b }) => ({ a: places.read(a), b: b === null ? null : places.read(b) }));
  const lastReader = new Map(
    reductions.flatMap(({ a, b }, slot) => [...choicesOf(a), ...choicesOf(b)].map((at) => [at, slot])),
  );
  const reduced = reductions.map(({ to }, slot) => {
    invariant(typeof to === "number", "only a power chooses where a result goes");
    const place = places.write(to, (lastReader.get(to) ?? 0) > slot);
    return { operation: 0, endsStep: slot === reductions.length - 1, ...reads[slot], to: place };
  });
  return [...locals, ...reduced];
}

export function chooses({ reductions }: Body): boolean {
  return reductions.some(({ a, b }) => choicesOf(a).length > 1 || choicesOf(b).length > 1);
}

function place(program: Program, operands: readonly number[], constants: readonly number[]): ArrayProgram {
  const places = new Places(operands, constants);
  const instructions: CoreInstruction[] = [];
  const firsts = new Map<string, number>();
  const steps = program.schedule.map((index) => {
    const body = placeBody(program.bodies[index], places);
    const key = JSON.stringify(body);
    const first = firsts.get(key) ?? instructions.length;
    if (!firsts.has(key)) for (const instruction of body) instructions.push(instruction);
    firsts.set(key, first);
    return { first, chooses: chooses(program.bodies[index]) };
  });
  const outputs = program.outputs.map((register) => places.read(register)[0]);
  return { instructions, steps, outputs, operands, constants, registers: places.count };
}

/** The registers that hold a job's operands, in the order of the formula's inputs. */
export function operandsOf({ inputs, inputNumbers = [] }: Job): number[] {
  const operands = [...inputs.keys()].filter((register) => Array.isArray(inputs[register]));
  return operands.sort((a, b) => (inputNumbers[a] ?? 0) - (inputNumbers[b] ?? 0));
}

/** The program of a job that is not a power. */
export function coreProgram(job: Job): ArrayProgram {
  const constants = [...job.inputs.keys()].filter((register) => !Array.isArray(job.inputs[register]));
  return place(job.program, operandsOf(job), constants);
}

/** Memories are rounded up to powers of two, which leaves room for the program of another modulus. */
export function capacityOf(job: Job, width: number, bits: number): Capacity {
  if (job.power) {
    const exponentBits = Math.max(bits, bitLength(job.power.exponents[0]));
    return powerCapacity(width, exponentBits, job.power.schedule === "window" ? WINDOW_BITS : 1);
  }
  const { instructions, steps, operands, outputs, registers } = coreProgram(job);
  // The last operand word starts the core.
  if (operands.length === 0) throw new InputError("A core needs a formula that reads at least one input.");
  const addressBits = (count: number): number => ceilLog2(Math.max(2, count));
  return {
    ...LEAST,
    instructions: 2 ** addressBits(instructions.length),
    steps: 2 ** addressBits(steps.length),
    local: instructions.some(({ operation }) => operation > 0),
    choiceWords: Math.ceil(steps.filter((step) => step.chooses).length / width),
    inputs: operands.length,
    outputs: outputs.length,
    registerBits: addressBits(registers),
  };
}
