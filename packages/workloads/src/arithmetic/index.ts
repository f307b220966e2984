import { oneOf, optional, parseInteger, whole } from "@systole/options";
import { bitLength, hex, InputError, mod } from "@systole/rns";
import { MODULUS_OPTION } from "../seeding.ts";
import type { Portable, Workload, WorkloadCommand } from "../workload.ts";
import { type ArithmeticCase, arithmeticSeeder, checkCase, MAX_OPERAND_BITS } from "./cases.ts";
import { powerJob, productJob, SCHEDULES } from "./job.ts";
import { referenceValue } from "./reference.ts";

// A product takes these too, and ignores them, so that one command line serves both.
const OPTIONS = {
  exponentBits: optional(whole(0, MAX_OPERAND_BITS), {
    group: "Workload",
    value: "n",
    help: "the length of each exponent (default: that of the modulus)",
    field: { label: "Exponent bits", usual: "full size" },
  }),
  schedule: oneOf(SCHEDULES, { group: "Chip", help: `for pow: ${SCHEDULES.join(", ")}`, field: { label: "Schedule" } }),
};

const COMMAND_OPTIONS = { mod: { ...MODULUS_OPTION, help: "the modulus, at least 1" } };
const INTEGER = "decimal or 0x hex, of any sign";

/** `second` is what an error calls the second operand. */
function reader(
  op: ArithmeticCase["op"],
  second: string,
): WorkloadCommand<ArithmeticCase, typeof COMMAND_OPTIONS>["read"] {
  return async ([a, b], options) => {
    if (options.mod === undefined) throw new InputError("There is no modulus; add --mod M.");
    const names = { a: "A", b: second, m: "--mod" };
    const item = checkCase(
      { op, id: "1", a: parseInteger(a, names.a), b: parseInteger(b, names.b), m: BigInt(options.mod) },
      (field) => names[field],
    );
    return { cases: [item], recorded: { a: hex(item.a), b: hex(item.b), mod: options.mod } };
  };
}

function operands(first: string, second: string): NonNullable<Workload<ArithmeticCase>["operands"]> {
  return {
    names: `${first} and ${second}`,
    of: ({ a, b }) => [a, b],
    with(item, given, m) {
      if (given.length !== 2) throw new InputError(`${item.op} takes 2 operands; give ${first} and ${second}.`);
      const names = { a: "The first operand", b: "The second operand", m: "The modulus" };
      return checkCase({ ...item, a: given[0], b: given[1], m }, (field) => names[field]);
    },
  };
}

const portable = (op: ArithmeticCase["op"]): Portable<ArithmeticCase, readonly bigint[]> => ({
  pack: ({ a, b, m }) => [a, b, m],
  unpack: ([a, b, m]) => ({ op, id: "", a, b, m }),
});

const reduced = (cases: readonly ArithmeticCase[], field: "a" | "b"): bigint[] =>
  cases.map((item) => mod(item[field], item.m));

export const MUL: Workload<ArithmeticCase, typeof OPTIONS, never> = {
  name: "mul",
  rank: 1,
  options: OPTIONS,
  command: {
    description: "A·B mod M on the array",
    arguments: [
      ["<A>", INTEGER],
      ["<B>", INTEGER],
    ],
    options: COMMAND_OPTIONS,
    examples: ["mul 65537 65535 --mod 37627"],
    read: reader("mul", "B"),
  },
  seeded: (request) => arithmeticSeeder("mul", request),
  portable: portable("mul"),
  operands: operands("A", "B"),
  recipe: () => ({
    needs: {},
    mixesModuli: true,
    // A Montgomery machine's way in and out takes two more registers and up to five more steps.
    footprint: () => ({ registers: 4, slots: 1, steps: 6 }),
    job: (cases, loaded) => productJob(reduced(cases, "a"), reduced(cases, "b"), loaded),
  }),
  answer: ([value]) => value,
  reference: referenceValue,
};

export const POW: Workload<ArithmeticCase, typeof OPTIONS, never> = {
  name: "pow",
  rank: 0,
  options: OPTIONS,
  command: {
    description: "A^E mod M on the array",
    arguments: [
      ["<A>", INTEGER],
      ["<E>", "0 or more"],
    ],
    options: COMMAND_OPTIONS,
    examples: ["pow 3 0xffff --mod 1000000007 --schedule window"],
    read: reader("pow", "The exponent E"),
  },
  seeded: (request) => arithmeticSeeder("pow", request),
  portable: portable("pow"),
  operands: operands("the base", "the exponent"),
  length: ({ b }) => bitLength(b),
  // A private exponent is a few bits shorter than its modulus.
  fullSize: ({ b }, bits) => Math.abs(bitLength(b) - bits) <= bits / 16,
  recipe(_, { settings: { schedule = SCHEDULES[0] } }) {
    const ways = schedule === "right-to-left" ? 2 : 1;
    return {
      // The accumulator, and the base or a table of its 15 powers.
      needs: { ways, registers: schedule === "window" ? 16 : 2 },
      mixesModuli: true,
      footprint: (cases) => ({
        registers: schedule === "window" ? 20 : 6,
        slots: ways,
        steps: 2 * cases.reduce((most, { b }) => Math.max(most, bitLength(b)), 0) + 21,
      }),
      job: (cases, loaded) =>
        powerJob(
          reduced(cases, "a"),
          cases.map(({ b }) => b),
          schedule,
          loaded,
        ),
    };
  },
  answer: ([value]) => value,
  reference: referenceValue,
};
