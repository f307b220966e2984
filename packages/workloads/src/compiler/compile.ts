import type { Demand, Job, Program, Reducer } from "@systole/model";
import { modPow } from "@systole/rns";
import { allocate } from "./allocate.ts";
import type { GraphNode, Preload } from "./graph.ts";
import { schedule } from "./schedule.ts";
import { type Policy, Tracer, type Value } from "./tracer.ts";

/** Of one lane. */
export interface Counts {
  /** Products that the formula asks for. Those that only change a value's form are left out. */
  readonly multiplications: number;
  readonly additions: number;
  readonly reductions: number;
  readonly steps: number;
}

export interface Compiled {
  readonly program: Program;
  readonly counts: Counts;
  /** The most reductions in one step. */
  readonly slots: number;
  /** Every value that is reduced lies in [0, products·z² + M). */
  readonly products: number;
  readonly demand: Demand;
  /** `lanes` holds each lane's inputs, in [0, M), and `choices` the bits that steer its `choose`. */
  job(lanes: readonly (readonly bigint[])[], reducer: Reducer, choices?: readonly bigint[]): Job;
}

/** Turns a straight-line formula mod M into a program that runs on any machine that meets its demand. */
export function compile(modulus: bigint, policy: Policy, formula: (tracer: Tracer) => readonly Value[]): Compiled {
  const tracer = new Tracer(modulus, policy);
  const outputs = formula(tracer).map((value) => tracer.output(value));
  const scheduled = schedule(outputs, tracer.size);
  const program = allocate(scheduled, outputs, tracer.size);
  const { nodes } = scheduled;
  const count = (wanted: (node: GraphNode) => boolean): number => nodes.filter(wanted).length;
  const counts = {
    multiplications: count((node) => node.op === "multiply" && node.counted),
    additions: count(({ op }) => op === "add" || op === "subtract"),
    reductions: count(({ op }) => op === "reduce"),
    steps: program.schedule.length,
  };
  const products = nodes.reduce((most, node) => Math.max(most, node.op === "reduce" ? node.products : 0), 1);
  const preloads = scheduled.preloads.map(({ preload }) => preload);
  const bits = scheduled.steps.map(({ reductions }) => reductions.find(({ node }) => node.other)?.node.other?.bit);
  return {
    program,
    counts,
    slots: program.bodies.reduce((most, body) => Math.max(most, body.reductions.length), 1),
    products,
    demand: demandOf(products),
    job: jobMaker(program, counts, preloads, bits, modulus),
  };
}

// These are apart from `compile`, so that their closures do not keep its graph alive.

const demands = new Map<number, Demand>();

/** One function for each number, so that programs which ask the same of a machine share it. */
export function demandOf(products: number): Demand {
  const demand = demands.get(products) ?? ((z, m) => BigInt(products) * z * z + m);
  demands.set(products, demand);
  return demand;
}

/** `bits` says which bit of a lane's choices steers each step, if any does. */
function controlOf(bits: readonly (number | undefined)[], choices: readonly bigint[]): Uint8Array {
  const control = new Uint8Array(bits.length * choices.length);
  for (const [lane, choice] of choices.entries()) {
    const digits = choice.toString(2);
    for (const [step, bit] of bits.entries()) {
      if (bit !== undefined && digits[digits.length - 1 - bit] === "1") control[step * choices.length + lane] = 1;
    }
  }
  return control;
}

function jobMaker(
  program: Program,
  counts: Counts,
  preloads: readonly Preload[],
  bits: readonly (number | undefined)[],
  m: bigint,
): Compiled["job"] {
  return (lanes, { radix, largestResult: z }, choices) => ({
    program: choices ? { ...program, control: controlOf(bits, choices) } : program,
    lanes: lanes.length,
    inputs: preloads.map((preload) => {
      if (preload.kind === "input") return lanes.map((inputs) => inputs[preload.index]);
      if (preload.kind === "constant") return (preload.value * modPow(radix, BigInt(preload.power), m)) % m;
      return ((BigInt(preload.products) * z * z + m - 1n) / m) * m;
    }),
    inputNumbers: preloads.map((preload) => (preload.kind === "input" ? preload.index : undefined)),
    laneSteps: lanes.map(() => counts.steps),
    multiplications: lanes.length * counts.multiplications,
  });
}
