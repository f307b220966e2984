import type { FormulaTrial } from "@systole/options";
import { bitLength, hex, InputError } from "@systole/rns";
import { FORMULA_FORMAT, FORMULA_LIMITS, type Formula, type FormulaOperation, type ModuleField } from "./formula.ts";
import { checkOnIntegers, type FormulaBody } from "./probes.ts";

const count = (n: number): string => n.toLocaleString("en-US");

function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  if (value instanceof Unknown) return "a single value";
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : "a list";
  return `${typeof value === "object" ? "an" : "a"} ${typeof value}`;
}

/** What a formula computes with while it is traced. */
class Unknown {
  [Symbol.toPrimitive](): never {
    throw new InputError("uses a value as a number or as text. Compute only through f, and branch on no value");
  }
}

class Recorder {
  readonly operations: FormulaOperation[] = [];
  private readonly places = new Map<unknown, number>();
  private constantsBits = 0;

  readonly field: ModuleField<unknown> = {
    add: this.binary("add"),
    subtract: this.binary("subtract"),
    multiply: this.binary("multiply"),
    negate: (a) => this.record(["negate", this.placeOf(a, "passes f.negate")]),
    square: (a) => this.record(["multiply", this.placeOf(a, "passes f.square"), this.placeOf(a, "passes f.square")]),
    power: (a, exponent) => this.power(a, exponent),
    inverse: (a) => this.record(["inverse", this.placeOf(a, "passes f.inverse")]),
    constant: (integer) => this.record(["constant", this.constant(integer)]),
  };

  fresh(): Unknown {
    const value = new Unknown();
    this.places.set(value, this.places.size);
    return value;
  }

  placeOf(value: unknown, use: string): number {
    const place = this.places.get(value);
    if (place !== undefined) return place;
    const isNumber = typeof value === "bigint" || typeof value === "number";
    const remedy = isNumber ? "Wrap it in f.constant" : "Give an input, or what f returned";
    throw new InputError(`${use} ${kindOf(value)}, which is not one of its values. ${remedy}`);
  }

  private binary(op: "add" | "subtract" | "multiply"): (...operands: unknown[]) => Unknown {
    return (...operands) => {
      // Array's reduce passes two more, which are never values.
      if (this.places.has(operands[2])) throw new InputError(`passes f.${op} more than two values. Nest the calls`);
      return this.record([
        op,
        this.placeOf(operands[0], `passes f.${op}`),
        this.placeOf(operands[1], `passes f.${op}`),
      ]);
    };
  }

  /** From the low bit up, so that each product shares a step with the next squaring. */
  private power(a: unknown, exponent: unknown): unknown {
    this.placeOf(a, "passes f.power");
    if (typeof exponent !== "bigint" && !Number.isSafeInteger(exponent))
      throw new InputError(`passes f.power ${kindOf(exponent)} as the exponent. Give a bigint, such as 5n`);
    const { field } = this;
    const signed = BigInt(exponent as bigint | number);
    let [square, left] = signed < 0n ? [field.inverse(a), -signed] : [a, signed];
    let result: unknown;
    for (; left > 0n; left >>= 1n) {
      if (left & 1n) result = result ? field.multiply(result, square) : square;
      if (left > 1n) square = field.square(square);
    }
    return result ?? field.constant(1n);
  }

  private constant(integer: unknown): string {
    if (typeof integer !== "bigint" && !Number.isSafeInteger(integer)) {
      throw new InputError(`passes f.constant ${kindOf(integer)}. Give a bigint, such as 3n`);
    }
    const value = BigInt(integer as bigint | number);
    const bits = 4 * Math.max(1, Math.ceil(bitLength(value) / 4));
    this.constantsBits += bits;
    if (bits > FORMULA_LIMITS.constantBits || this.constantsBits > FORMULA_LIMITS.constantsBits) {
      throw new InputError(
        `passes the limit of ${count(FORMULA_LIMITS.constantBits)} bits for a constant, or ${count(FORMULA_LIMITS.constantsBits)} for all. Shorten them`,
      );
    }
    return hex(value);
  }

  private record(operation: FormulaOperation): Unknown {
    if (this.operations.length === FORMULA_LIMITS.operations) {
      throw new InputError(`passes the limit of ${count(FORMULA_LIMITS.operations)} operations. Shorten it`);
    }
    this.operations.push(operation);
    return this.fresh();
  }
}

/** A module may ask whether f has a method, so one that is missing is blamed only once calling it has failed. */
function callNamingMethods(body: FormulaBody, field: ModuleField<unknown>, inputs: unknown[]): unknown {
  const missing = new Set<string>();
  const watched = new Proxy(field, {
    get(target, key): unknown {
      if (typeof key === "string" && !(key in target)) missing.add(key);
      return Reflect.get(target, key);
    },
  });
  try {
    return body(watched, inputs);
  } catch (error) {
    if (missing.size === 0 || !(error instanceof TypeError) || !/not a function/.test(error.message)) throw error;
    const name = [...missing].findLast((key) => error.message.includes(`${key} is not`)) ?? [...missing].at(-1);
    const named = new InputError(`uses f.${name}, which does not exist. f has ${Object.keys(field).join(", ")}`);
    // It holds the module's line.
    throw Object.assign(named, { stack: error.stack });
  }
}

/**
 * Runs a module's function on unknowns, and writes down what it does. An InputError's message
 * continues a sentence that starts with the module's name.
 */
export function traceFormula(exported: Readonly<Record<string, unknown>>, name: string, trial?: FormulaTrial): Formula {
  const { inputs, default: body } = exported;
  if (typeof inputs !== "number" || !Number.isInteger(inputs) || inputs < 0 || inputs > FORMULA_LIMITS.inputs) {
    throw new InputError(
      `does not export \`inputs\` as a number within the limit of ${FORMULA_LIMITS.inputs}. Write, say, export const inputs = 2`,
    );
  }
  const recorder = new Recorder();
  const results = callNamingMethods(
    body as FormulaBody,
    recorder.field,
    Array.from({ length: inputs }, () => recorder.fresh()),
  );
  if (!Array.isArray(results) || results.length === 0) {
    throw new InputError(`returns ${kindOf(results)}. Return a list of one or more values, such as [f.multiply(a, b)]`);
  }
  if (results.length > FORMULA_LIMITS.outputs)
    throw new InputError(`passes the limit of ${FORMULA_LIMITS.outputs} outputs. Return fewer`);
  const outputs = Array.from(results, (result) => recorder.placeOf(result, "returns"));
  const formula: Formula = { format: FORMULA_FORMAT, name, inputs, operations: recorder.operations, outputs };
  checkOnIntegers(body as FormulaBody, formula, trial);
  return formula;
}
