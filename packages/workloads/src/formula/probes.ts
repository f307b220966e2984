// A traced value equals no other, so a formula that tests its values is traced down one branch only.
// Every answer is checked against that trace, so the trace itself is checked here, on plain integers.
import type { FormulaTrial } from "@systole/options";
import { InputError, mod, Random } from "@systole/rns";
import { evaluate, type Formula, integersMod, type ModuleField } from "./formula.ts";
import { countInverses } from "./primes.ts";

export type FormulaBody = (f: ModuleField<unknown>, inputs: unknown[]) => unknown;

// A prime, so that two different formulas hardly ever agree at a random point.
const LARGE_PRIME = 2n ** 127n - 1n;
/** Here any two values are often equal, and any one is often 0 or 1, however deep in the formula. */
const SMALL_PRIMES = [2n, 3n, 5n, 7n, 13n, 101n];
/** A long formula gets fewer trials, so that all take well under a second. */
const OPERATIONS_IN_ALL = 300_000;
const [FEWEST_TRIALS, MOST_TRIALS] = [12, 600];
const INPUTS_SHOWN = 8;

/** Without end, the most telling first. */
function* trials(count: number): Generator<FormulaTrial> {
  const random = new Random("probe");
  const draw = (modulus: bigint): bigint[] => Array.from({ length: count }, () => random.below(modulus));
  const allOf = (value: bigint): FormulaTrial => ({ modulus: LARGE_PRIME, inputs: new Array(count).fill(value) });
  yield { modulus: LARGE_PRIME, inputs: draw(LARGE_PRIME) };
  for (const value of [2n, 0n, 1n]) yield allOf(value);
  for (let turn = 0; ; turn++) {
    const modulus = SMALL_PRIMES[turn % SMALL_PRIMES.length];
    yield { modulus, inputs: draw(modulus) };
    // One input is 0, 1 or the same as another, and the rest are unlike anything.
    const inputs = draw(LARGE_PRIME);
    const special = [0n, inputs[random.index(Math.max(1, count))], 1n][Math.floor(turn / count) % 3];
    yield { modulus: LARGE_PRIME, inputs: inputs.map((input, i) => (i === turn % count ? special : input)) };
  }
}

function agrees(body: FormulaBody, formula: Formula, { modulus, inputs }: FormulaTrial): boolean {
  const field = integersMod(modulus);
  const reduced = inputs.map((input) => mod(input, modulus));
  return String(body(field, [...reduced])) === String(evaluate(formula, field, reduced));
}

function branches({ modulus, inputs }: FormulaTrial): InputError {
  const short = (value: bigint): string =>
    value === LARGE_PRIME ? "2^127-1" : String(value).replace(/^(.{6}).{9,}/, "$1…");
  const shown = `${inputs.slice(0, INPUTS_SHOWN).map(short).join(", ")}${inputs.length > INPUTS_SHOWN ? ", …" : ""}`;
  return new InputError(
    `branches on its values: on ${shown} mod ${short(modulus)} it computes something other than on unknown inputs. A machine runs the same operations for all inputs, so compare no value, not even with ===`,
  );
}

/** Refuses a module whose function is not the recorded formula. `own` are the inputs that are about to run. */
export function checkOnIntegers(body: FormulaBody, formula: Formula, own: FormulaTrial | undefined): void {
  const cost = formula.inputs + formula.operations.length + 50 * countInverses(formula);
  const all = trials(formula.inputs);
  if (!agrees(body, formula, all.next().value)) {
    throw new InputError(
      "computes something else when it is called again. Let it depend on nothing but f and its inputs",
    );
  }
  if (own?.inputs.length === formula.inputs && !agrees(body, formula, own)) throw branches(own);
  for (let left = Math.min(MOST_TRIALS, Math.max(FEWEST_TRIALS, OPERATIONS_IN_ALL / cost)); left > 0; left--) {
    const trial = all.next().value;
    if (!agrees(body, formula, trial)) throw branches(trial);
  }
}
