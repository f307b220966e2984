import type { Flow, Input, Job, LoadedMachine, Operand, Reduction } from "@systole/model";
import { invariant } from "@systole/rns";
import { leftToRightFlow, rightToLeftFlow } from "./flow.ts";
import { ACCUMULATOR, BASE, ONE, power, SPARE } from "./registers.ts";

export const SCHEDULES = ["left-to-right", "right-to-left", "window"] as const;
export type Schedule = (typeof SCHEDULES)[number];

/** One product a lane. Operands are reduced mod M. */
export function productJob(a: readonly bigint[], b: readonly bigint[], loaded: LoadedMachine): Job {
  const steps = new Array<Uint8Array>(a.length).fill(new Uint8Array(1));
  const job = assemble([{ a: ACCUMULATOR, b: BASE, to: ACCUMULATOR }], steps, [a, b], 2, a.length);
  // (a·R)·b·R⁻¹ is already the plain product, so a Montgomery machine takes two multiplications and not four.
  return loaded.wrap?.(job, { entering: (register) => register === ACCUMULATOR, leaving: false }) ?? job;
}

/** One power a lane. Bases are reduced mod M, and exponents are at least 0. */
export function powerJob(a: readonly bigint[], e: readonly bigint[], schedule: Schedule, loaded: LoadedMachine): Job {
  const one = (modulus: bigint): bigint => loaded.reducer.radix % modulus;
  // a^0 runs as 1^1, so that this answer too comes out of the blocks. That 1 enters like any other base.
  const bases = a.map((base, lane) => (e[lane] === 0n ? 1n : base));
  const exponents = e.map((exponent) => (exponent === 0n ? 1n : exponent));
  const radix = schedule === "window" ? 16 : 2;
  const lowFirst = schedule === "right-to-left";
  const steps = lowFirst ? rightToLeft(bases, exponents, one) : leftToRight(bases, exponents, one, radix);
  const flow = (): Flow =>
    lowFirst ? rightToLeftFlow(steps.program.bodies[0], steps.inputs) : leftToRightFlow(radix, [bases, bases, 0n, one]);
  const job = { ...steps, power: { schedule, exponents, flow } };
  return loaded.wrap?.(job, { entering: () => true, leaving: true }) ?? job;
}

/** Top digit first. */
function digitsOf(exponent: bigint, radix: 2 | 16): Uint8Array {
  const text = exponent.toString(radix);
  const digits = new Uint8Array(text.length);
  // In ASCII, "0" is 48 and "a" is 97.
  for (let i = 0; i < text.length; i++) digits[i] = (text.charCodeAt(i) - 48) % 39;
  return digits;
}

/** Each step squares the base and, beside that, multiplies by it; a 0 bit discards the product. */
function rightToLeft(bases: readonly bigint[], exponents: readonly bigint[], one: Input): Job {
  const steps = exponents.map((e) => digitsOf(e, 2).reverse());
  const needed = steps.reduce((sum, bits) => bits.reduce((total, bit) => total + bit, sum + bits.length - 1), 0);
  const reductions = [
    { a: BASE, b: BASE, to: BASE },
    { a: ACCUMULATOR, b: BASE, to: [SPARE, ACCUMULATOR] },
  ];
  return assemble(reductions, steps, [one, bases], 3, needed);
}

/** The distinct multiplications of a job, numbered by control byte. Byte 0 idles. */
class Choices {
  private readonly a = [ACCUMULATOR];
  private readonly b = [ACCUMULATOR];
  private readonly to = [SPARE];
  private readonly bytes = new Uint8Array(1 << 15);

  byte(a: number, b: number, to: number): number {
    const key = (a << 10) | (b << 5) | to;
    if (this.bytes[key] === 0) {
      invariant(this.a.length < 256, "a job's multiplications fit a control byte");
      this.bytes[key] = this.a.length;
      this.a.push(a);
      this.b.push(b);
      this.to.push(to);
    }
    return this.bytes[key];
  }

  get registers(): number {
    return 1 + Math.max(BASE, ...this.a, ...this.b, ...this.to);
  }

  get reduction(): Reduction {
    const operand = (table: number[]): Operand => (table.every((entry) => entry === table[0]) ? table[0] : table);
    return { a: operand(this.a), b: operand(this.b), to: this.to };
  }
}

/** Square and multiply from the top digit down, with a table of the powers below `radix`. */
function leftToRight(bases: readonly bigint[], exponents: readonly bigint[], one: Input, radix: 2 | 16): Job {
  const choices = new Choices();
  const squarings = Math.log2(radix);
  const steps = exponents.map((exponent) => {
    const digits = digitsOf(exponent, radix);
    const largest = radix === 2 ? 1 : digits.reduce((a, b) => Math.max(a, b));
    const lane = new Uint8Array(radix + digits.length * (squarings + 1));
    let step = 0;
    for (let digit = 2; digit <= largest; digit++) lane[step++] = choices.byte(power(digit - 1), BASE, power(digit));
    // The accumulator starts out as the base.
    let value = digits[0] === 1 ? ACCUMULATOR : power(digits[0]);
    if (digits.length === 1) lane[step++] = choices.byte(value, ONE, ACCUMULATOR);
    for (let i = 1; i < digits.length; i++) {
      for (let s = 0; s < squarings; s++, value = ACCUMULATOR) lane[step++] = choices.byte(value, value, ACCUMULATOR);
      if (digits[i] > 0) lane[step++] = choices.byte(ACCUMULATOR, power(digits[i]), ACCUMULATOR);
    }
    return lane.subarray(0, step);
  });
  // A chip has the whole table, whichever digits these exponents have.
  const registers = Math.max(choices.registers, power(radix - 1) + 1);
  const inputs = [bases, bases, 0n, one].slice(0, registers);
  const needed = steps.reduce((sum, lane) => sum + lane.length, 0);
  return assemble([choices.reduction], steps, inputs, registers, needed);
}

/** `steps` holds each lane's control bytes; shorter lanes are padded with 0. */
function assemble(
  reductions: readonly Reduction[],
  steps: readonly Uint8Array[],
  inputs: Job["inputs"],
  registers: number,
  multiplications: number,
): Job {
  const lanes = steps.length;
  const laneSteps = steps.map((lane) => lane.length);
  const length = Math.max(...laneSteps);
  const control = new Uint8Array(length * lanes);
  for (const [lane, bytes] of steps.entries()) {
    for (let step = 0; step < bytes.length; step++) control[step * lanes + lane] = bytes[step];
  }
  const bodies = [{ phase: 0, local: [], reductions }];
  const program = { registers, bodies, schedule: new Array<number>(length).fill(0), control, outputs: [ACCUMULATOR] };
  return { program, lanes, inputs, laneSteps, multiplications };
}
