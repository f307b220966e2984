import { planMachine } from "@systole/machines";
import { chosenBody, FLOW_END, flowOf } from "@systole/model";
import { Random } from "@systole/rns";
import { expect, test } from "vitest";
import { powerJob, SCHEDULES } from "../src/arithmetic/job.ts";

/** The bodies that a core's sequencer plays for this exponent. */
function walk({ states, digitBits, highFirst }, exponent) {
  const radix = 2 ** digitBits;
  const digits = [...exponent.toString(radix)].map((digit) => Number.parseInt(digit, radix));
  const largest = Math.max(...digits);
  const take = () => (highFirst ? digits.shift() : digits.pop()) + (digits.length === 0 ? radix : 0);
  const played = [];
  for (let at = 0; at !== FLOW_END; ) {
    const { body, question, next } = states[at];
    if (body) played.push(body);
    at = next[question === undefined ? 0 : question === "largest" ? largest : take()];
  }
  return played;
}

test.each(SCHEDULES)("%s: one flow plays the steps that the emulation does for every exponent", (schedule) => {
  const loaded = planMachine({ arch: "sor", bits: 32 }).load(65521n);
  const random = new Random(schedule);
  const flow = flowOf(powerJob([3n], [5n], schedule, loaded));
  const exponents = [
    1n,
    2n,
    3n,
    15n,
    16n,
    17n,
    0x1001n,
    0x210n,
    ...[5, 9, 33, 70].map((bits) => random.fullBits(bits)),
  ];
  for (const exponent of exponents) {
    const { bodies, schedule: steps, control } = powerJob([3n], [exponent], schedule, loaded).program;
    expect(walk(flow, exponent)).toEqual(steps.map((body, step) => chosenBody(bodies[body], control[step])));
  }
});
