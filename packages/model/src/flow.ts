import { invariant } from "@systole/rns";
import { type Body, chosenRegister, type Flow, type FlowState, type Job } from "./program.ts";

/** In place of a next state: the operation is over. */
export const FLOW_END = -1;

function isSteered({ reductions }: Body): boolean {
  return reductions.some(({ a, b, to }) => [a, b, to].some(Array.isArray));
}

/** The body that a lane with this control byte plays. */
export function chosenBody(body: Body, control: number): Body {
  const reductions = body.reductions.map(({ a, b, to }) => ({
    a: chosenRegister(a, control),
    b: b === null ? null : chosenRegister(b, control),
    to: chosenRegister(to, control),
  }));
  return { ...body, reductions };
}

/** A program other than a power's goes straight through, and one bit steers each step in which lanes differ. */
export function flowOf({ program, inputs, power }: Job): Flow {
  if (power) return power.flow();
  const variants = program.bodies.map((body) =>
    isSteered(body) ? [0, 1].map((bit) => chosenBody(body, bit)) : [body],
  );
  // The first step may be steered too, so a state without a body comes before it.
  const steps = [[undefined], ...program.schedule.map((body) => variants[body])];
  const states: FlowState[] = [];
  for (const [i, bodies] of steps.entries()) {
    const next = steps[i + 1]?.map((_, bit) => states.length + bodies.length + bit) ?? [FLOW_END];
    for (const body of bodies) states.push({ body, question: next.length > 1 ? "digit" : undefined, next });
  }
  const digitBits = states.some(({ question }) => question) ? 1 : 0;
  return { registers: program.registers, inputs, outputs: program.outputs, states, digitBits, highFirst: false };
}

/** The steering number of a job's first lane, and how many bits it has, zeros at its top included. */
export function steeringOf({ program, lanes, power }: Job): { readonly value: bigint; readonly bits: number } {
  if (power) return { value: power.exponents[0], bits: power.exponents[0].toString(2).length };
  const steered = program.bodies.map(isSteered);
  const bits = program.schedule.flatMap((body, step) => (steered[body] ? [program.control[step * lanes]] : []));
  invariant(
    bits.every((bit) => bit < 2),
    "one bit steers a step",
  );
  return { value: bits.reduceRight((value, bit) => 2n * value + BigInt(bit), 0n), bits: bits.length };
}
