import { MODULE_NAME, optional, parseInteger, type Reader, refuseModulePath, text } from "@systole/options";
import { plural } from "@systole/options/text";
import { bitLength, hex, InputError, invariant, mod, Random } from "@systole/rns";
import { MAX_OPERAND_BITS } from "../arithmetic/cases.ts";
import { compiledRecipe, costFigures, costOf, describeCost, type ProgramCost } from "../compiler/recipe.ts";
import { LAZY_OPTION } from "../compiler/variants.ts";
import { independentSeeder } from "../seeder.ts";
import { checkModulus, MODULUS_OPTION, seededModulus } from "../seeding.ts";
import type { Workload, WorkloadCase, WorkloadCommand } from "../workload.ts";
import { evaluate, type Formula, integersMod, readFormula } from "./formula.ts";
import { compilerOf, type FormulaCompiler } from "./lower.ts";
import { countInverses, primeNear } from "./primes.ts";

export { traceFormula } from "./trace.ts";

export interface FormulaCase extends WorkloadCase {
  readonly op: "formula";
  readonly compiler: FormulaCompiler;
  /** In [0, M). */
  readonly inputs: readonly bigint[];
  readonly lazy: boolean;
}

/** What one evaluation costs as it ran, and either way. The other way is null if its machine is too large to time. */
export interface FormulaRecord extends ProgramCost {
  readonly name: string;
  readonly withLaziness: ProgramCost | null;
  readonly withoutLaziness: ProgramCost | null;
}

const formula: Reader<Formula> = (value, name) =>
  typeof value === "string" ? refuseModulePath(value, name) : readFormula(value, name);

const OPTIONS = {
  formula: optional<Formula, string | object>(formula, {
    group: "Workload",
    value: "file",
    help: "the module of your own formula; it implies --op formula",
    module: (module) => readFormula(module.trace(), module.name),
    column: { cell: (value) => value?.name },
  }),
  lazy: LAZY_OPTION,
};

// With the last two, a record given as --config repeats its evaluation.
const COMMAND_OPTIONS = {
  mod: { ...MODULUS_OPTION, help: "the modulus" },
  lazy: LAZY_OPTION,
  formula: { ...OPTIONS.formula, help: "in place of FILE" },
  inputs: optional(
    (value, name) => (Array.isArray(value) ? value.map((entry) => text(entry, name)) : text(value, name).split(",")),
    { group: "Workload", value: "A,B,…", help: "in place of INPUT..." },
  ),
};

function readInput(written: string, name: string): bigint {
  const value = parseInteger(written, name);
  if (bitLength(value) <= MAX_OPERAND_BITS) return value;
  throw new InputError(`${name} has ${bitLength(value)} bits; use at most ${MAX_OPERAND_BITS}.`);
}

const command: WorkloadCommand<FormulaCase, typeof COMMAND_OPTIONS> = {
  description: "your own formula mod M, with its reductions placed by the compiler",
  arguments: [
    ["[FILE]", "a module that exports `inputs` and the formula"],
    ["[INPUT...]", "a number for each input"],
  ],
  options: COMMAND_OPTIONS,
  examples: ["formula examples/fp2-product.mjs 1 2 3 4 --mod 1000003", "formula --config record.json"],
  async read(args, { mod: modulus, lazy, ...stored }, sources) {
    const [path, ...given] = stored.formula && !MODULE_NAME.test(args[0] ?? "") ? [undefined, ...args] : args;
    if (modulus === undefined) throw new InputError("The modulus is missing; give --mod M.");
    const m = BigInt(modulus);
    const texts = given.length > 0 ? given.map(String) : (stored.inputs ?? []);
    const inputs = texts.map((written, i) => readInput(written, `Input ${i + 1}`));
    const module = path === undefined ? undefined : await sources.module(path);
    const traced = module ? readFormula(module.trace({ modulus: m, inputs }), path ?? "") : stored.formula;
    if (!traced) throw new InputError("The formula is missing; give its module, or a record of it as --config.");
    if (texts.length !== traced.inputs) {
      throw new InputError(
        `${traced.name} takes ${plural(traced.inputs, "input")}, but got ${texts.length}; give a number for each.`,
      );
    }
    return {
      cases: [
        { op: "formula", id: "1", m, compiler: compilerOf(traced), inputs: inputs.map((input) => mod(input, m)), lazy },
      ],
      recorded: { op: "formula", formula: traced, inputs: inputs.map(hex), mod: modulus, lazy },
    };
  },
};

export const FORMULA: Workload<FormulaCase, typeof OPTIONS, FormulaRecord> = {
  name: "formula",
  rank: 4,
  options: OPTIONS,
  command,
  seeded(request) {
    const { formula, lazy, seed } = request;
    invariant(formula, "a required option is there");
    const first = new Random(seed);
    const drawn = seededModulus(first, request);
    const m = request.modulus === undefined && countInverses(formula) > 0 ? primeNear(drawn) : drawn;
    return independentSeeder(m, first, (random, id): FormulaCase => {
      const inputs = Array.from({ length: formula.inputs }, () => random.below(m));
      return { op: "formula", id, m, compiler: compilerOf(formula), inputs, lazy };
    });
  },
  required: ["formula"],
  operands: {
    names: "the formula's inputs",
    of: ({ inputs }) => inputs,
    with(item, given, m) {
      const { name, inputs } = item.compiler.formula;
      if (given.length !== inputs)
        throw new InputError(
          `${name} takes ${plural(inputs, "input")}, but got ${given.length}; give a number for each.`,
        );
      checkModulus(m, "The modulus");
      return { ...item, m, inputs: given.map((input) => mod(input, m)) };
    },
  },
  kind: ({ compiler, m, lazy }) => `${compiler.number} ${hex(m)} ${lazy}`,
  recipe(item, { proves, estimate }) {
    const { compiler, m, lazy } = item;
    const compiled = compiler.variants(m).best(lazy, proves);
    return {
      ...compiledRecipe<FormulaCase>(compiled, ({ inputs }) => inputs),
      part(chip) {
        const cost = costOf(compiled, lazy, chip);
        const opposite: FormulaCase = { ...item, lazy: !lazy };
        const otherChip = estimate(opposite);
        const other = otherChip ? costOf(compiler.variants(m).best(!lazy, proves), !lazy, otherChip) : null;
        const [withLaziness, withoutLaziness] = lazy ? [cost, other] : [other, cost];
        return { name: compiler.formula.name, ...cost, withLaziness, withoutLaziness };
      },
    };
  },
  reference: ({ compiler, m, inputs }) => evaluate(compiler.formula, integersMod(m), inputs),
  entryName: (index) => `output ${index + 1}`,
  figures: costFigures("formula", "the formula"),
  describe: ({ name, lazy, withLaziness, withoutLaziness }) =>
    (lazy ? [withLaziness, withoutLaziness] : [withoutLaziness, withLaziness]).flatMap((cost, i) =>
      cost ? `${i === 0 ? `${name}, ` : "if "}${describeCost(cost)}` : [],
    ),
};
