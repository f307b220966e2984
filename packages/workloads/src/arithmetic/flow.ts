import { type Body, chosenBody, FLOW_END, type Flow, type FlowState, type Input } from "@systole/model";
import { ACCUMULATOR, BASE, ONE, power, SPARE } from "./registers.ts";

// The same steps as job.ts gives each lane, as state machines for a core that reads the exponent itself.

const product = (a: number, b: number, to: number): Body => ({ phase: 0, local: [], reductions: [{ a, b, to }] });

/** `body` is steered by a bit of the exponent. */
export function rightToLeftFlow(body: Body, inputs: readonly Input[]): Flow {
  const asking = { question: "digit and end", next: [1, 2, 3, 4] } as const;
  const bodies = [0, 1].map((bit) => chosenBody(body, bit));
  const states = [
    asking,
    ...bodies.map((chosen) => ({ ...asking, body: chosen })),
    ...bodies.map((chosen) => ({ body: chosen, next: [FLOW_END] })),
  ];
  return { registers: SPARE + 1, inputs, outputs: [ACCUMULATOR], states, digitBits: 1, highFirst: false };
}

export function leftToRightFlow(radix: number, inputs: readonly Input[]): Flow {
  const digitBits = Math.log2(radix);
  const digits = Array.from({ length: radix }, (_, digit) => digit);
  const states: FlowState[] = [{ next: [] }];
  const add = (state: FlowState): number => states.push(state) - 1;

  // The squarings before a digit. The last of them asks what that digit is.
  const afterSquarings: number[] = [];
  let squaring: FlowState = { question: "digit and end", next: afterSquarings };
  for (let i = 1; i < digitBits; i++) {
    squaring = { next: [add({ ...squaring, body: product(ACCUMULATOR, ACCUMULATOR, ACCUMULATOR) })] };
  }
  const square = (value: number): number => add({ ...squaring, body: product(value, value, ACCUMULATOR) });
  const again = square(ACCUMULATOR);
  for (const then of [again, FLOW_END]) {
    const multiply = (digit: number): number =>
      add({ body: product(ACCUMULATOR, power(digit), ACCUMULATOR), next: [then] });
    afterSquarings.push(...digits.map((digit) => (digit === 0 ? then : multiply(digit))));
  }

  // The accumulator starts out as the base. The top digit is 0 only if the exponent is.
  const values = digits.map((digit) => (digit === 0 ? ONE : digit === 1 ? ACCUMULATOR : power(digit)));
  const alone = (value: number): number => add({ body: product(value, ONE, ACCUMULATOR), next: [FLOW_END] });
  const top: FlowState = { question: "digit and end", next: [...values.map(square), ...values.map(alone)] };

  const table = (largest: number): number => {
    let state = top;
    for (let digit = largest; digit >= 2; digit--) {
      state = { next: [add({ ...state, body: product(power(digit - 1), BASE, power(digit)) })] };
    }
    return state === top ? add(top) : state.next[0];
  };
  states[0] = radix === 2 ? top : { question: "largest", next: digits.map(table) };
  const registers = Math.max(ONE, power(radix - 1)) + 1;
  return { registers, inputs, outputs: [ACCUMULATOR], states, digitBits, highFirst: true };
}
