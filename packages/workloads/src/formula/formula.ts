import { printable } from "@systole/options/text";
import { gcd, InputError, invert, mod, modPow } from "@systole/rns";

export const FORMULA_FORMAT = 1;

export const FORMULA_LIMITS = {
  inputs: 256,
  outputs: 256,
  operations: 50_000,
  constantBits: 16_384,
  /** Of all constants together. */
  constantsBits: 4_000_000,
  nameLength: 255,
} as const;

/** Operands are places in the list of values: the inputs, and then each operation's result. */
export type FormulaOperation =
  | readonly [op: "add" | "subtract" | "multiply", a: number, b: number]
  | readonly [op: "negate" | "inverse", a: number]
  | readonly [op: "constant", hex: string];

/** A straight-line formula as plain data, which is how a record keeps it. It suits any modulus, or with an inverse any prime. */
export interface Formula {
  readonly format: typeof FORMULA_FORMAT;
  /** Its module's file name. Nothing is ever opened by it. */
  readonly name: string;
  readonly inputs: number;
  readonly operations: readonly FormulaOperation[];
  readonly outputs: readonly number[];
}

/** What a formula is played to. */
export interface FormulaField<Value> {
  add(a: Value, b: Value): Value;
  subtract(a: Value, b: Value): Value;
  multiply(a: Value, b: Value): Value;
  negate(a: Value): Value;
  /** The inverse of 0 is 0. */
  inverse(a: Value): Value;
  constant(integer: bigint): Value;
}

/** The `f` that a formula's module is handed. What it adds is recorded as multiplications. */
export interface ModuleField<Value> extends FormulaField<Value> {
  square(a: Value): Value;
  power(a: Value, exponent: bigint): Value;
}

export function integersMod(m: bigint): ModuleField<bigint> {
  const inverse = (a: bigint): bigint => (gcd(a, m) === 1n ? invert(a, m) : 0n);
  return {
    add: (a, b) => (a + b) % m,
    subtract: (a, b) => mod(a - b, m),
    multiply: (a, b) => (a * b) % m,
    negate: (a) => mod(-a, m),
    inverse,
    constant: (integer) => mod(BigInt(integer), m),
    square: (a) => (a * a) % m,
    power: (a, exponent) => (exponent < 0 ? modPow(inverse(a), -BigInt(exponent), m) : modPow(a, BigInt(exponent), m)),
  };
}

export function evaluate<Value>(formula: Formula, field: FormulaField<Value>, inputs: readonly Value[]): Value[] {
  const values = [...inputs];
  for (const operation of formula.operations) {
    if (operation[0] === "constant") {
      const [, text] = operation;
      values.push(field.constant(text.startsWith("-") ? -BigInt(text.slice(1)) : BigInt(text)));
    } else if (operation.length === 2) values.push(field[operation[0]](values[operation[1]]));
    else values.push(field[operation[0]](values[operation[1]], values[operation[2]]));
  }
  return formula.outputs.map((place) => values[place]);
}

function isBelow(value: unknown, limit: number): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit;
}

function isOperation(value: unknown, earlier: number): value is FormulaOperation {
  if (!Array.isArray(value)) return false;
  const [op, ...operands] = value as unknown[];
  if (op === "constant") {
    const [text] = operands;
    return operands.length === 1 && typeof text === "string" && /^-?0x[\da-f]+$/i.test(text);
  }
  const wanted =
    op === "negate" || op === "inverse" ? 1 : op === "add" || op === "subtract" || op === "multiply" ? 2 : -1;
  return operands.length === wanted && operands.every((place) => isBelow(place, earlier));
}

const checked = new WeakSet<object>();

/** Holds a formula from outside to its shape and limits, and returns a copy. `what` is what an error calls it. */
export function readFormula(value: unknown, what: string): Formula {
  if (checked.has(value as object)) return value as Formula;
  const refuse: (why: string) => never = (why) => {
    throw new InputError(`${what} ${why}. Take it unchanged from a record, or name its module on the command line.`);
  };
  const { format, name, inputs, operations, outputs } = Object(value) as Record<string, unknown>;
  if (format !== FORMULA_FORMAT) refuse(`is not a formula of format ${FORMULA_FORMAT}`);
  if (typeof name !== "string" || name.length > FORMULA_LIMITS.nameLength) refuse("has no short name");
  if (!isBelow(inputs, FORMULA_LIMITS.inputs + 1)) refuse(`does not have 0 to ${FORMULA_LIMITS.inputs} inputs`);
  if (!Array.isArray(operations) || operations.length > FORMULA_LIMITS.operations) {
    refuse(`does not have a list of at most ${FORMULA_LIMITS.operations} operations`);
  }
  let constantsBits = 0;
  for (const [i, operation] of operations.entries()) {
    if (!isOperation(operation, inputs + i))
      refuse(`has an entry, operations[${i}], that is no operation on earlier values`);
    const bits = operation[0] === "constant" ? 4 * (operation[1].length - operation[1].search(/x/i) - 1) : 0;
    constantsBits += bits;
    if (bits > FORMULA_LIMITS.constantBits || constantsBits > FORMULA_LIMITS.constantsBits)
      refuse("has constants that are too long");
  }
  if (!Array.isArray(outputs) || !isBelow(outputs.length - 1, FORMULA_LIMITS.outputs)) {
    refuse(`does not have 1 to ${FORMULA_LIMITS.outputs} outputs`);
  }
  if (![...outputs].every((place) => isBelow(place, inputs + operations.length)))
    refuse("has an output that is no value");
  const formula: Formula = {
    format,
    name: printable(name).slice(0, FORMULA_LIMITS.nameLength),
    inputs,
    operations: operations.map((operation) => operation.slice()),
    outputs: [...outputs],
  };
  checked.add(formula);
  return formula;
}
