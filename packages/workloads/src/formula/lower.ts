import { mod } from "@systole/rns";
import { fermatInverse } from "../compiler/inverse.ts";
import type { Tracer, Value } from "../compiler/tracer.ts";
import { Variants } from "../compiler/variants.ts";
import { evaluate, type Formula, type FormulaField } from "./formula.ts";
import { checkInverses } from "./primes.ts";

/** Up to here a constant factor takes a few additions, and so no product and no reduction. */
const SMALL_FACTOR = 16n;
/** A sum of more products is reduced early, so that no formula costs the machine more than 8 bits of range. */
const MOST_PRODUCTS = 256;

/** Plays a user's formula to the compiler, which reduces a value only where a product needs it. */
function lowerFormula(fp: Tracer, formula: Formula): Value[] {
  const small = new Map<Value, number>();
  const scaled = (x: Value, factor: Value): Value | undefined => {
    const count = small.get(factor);
    if (count === undefined) return undefined;
    return count < 0 ? fp.negate(fp.times(x, -count)) : fp.times(x, count);
  };
  const field: FormulaField<Value> = {
    add: (a, b) => fp.add(a, b),
    subtract: (a, b) => fp.subtract(a, b),
    negate: (a) => fp.negate(a),
    // Mod 2 the power would be 0, which takes 0 to 1.
    inverse: (a) => (fp.modulus === 2n ? a : fermatInverse(fp, a)),
    multiply: (a, b) => scaled(a, b) ?? scaled(b, a) ?? fp.multiply(a, b),
    constant(integer) {
      const value = fp.constant(integer);
      const nearest = mod(integer + SMALL_FACTOR, fp.modulus) - SMALL_FACTOR;
      if (fp.modulus > 2n * SMALL_FACTOR && nearest !== 0n && nearest <= SMALL_FACTOR)
        small.set(value, Number(nearest));
      return value;
    },
  };
  return evaluate(
    formula,
    field,
    Array.from({ length: formula.inputs }, (_, i) => fp.input(i)),
  );
}

let compilers = 0;

/** A formula with its programs for the latest modulus. All its cases share one. */
export class FormulaCompiler {
  readonly formula: Formula;
  /** Tells it from the others of this process. */
  readonly number = compilers++;
  private latest: { readonly m: bigint; readonly variants: Variants } | undefined;

  constructor(formula: Formula) {
    this.formula = formula;
  }

  variants(m: bigint): Variants {
    if (this.latest?.m !== m) {
      checkInverses(this.formula, m);
      const variants = new Variants(m, (fp) => lowerFormula(fp, this.formula), { mostProducts: MOST_PRODUCTS });
      this.latest = { m, variants };
    }
    return this.latest.variants;
  }

  /** A journal digests every case, and has the whole formula once already. */
  toJSON(): string {
    return this.formula.name;
  }
}

const known = new WeakMap<Formula, FormulaCompiler>();

export function compilerOf(formula: Formula): FormulaCompiler {
  const compiler = known.get(formula) ?? new FormulaCompiler(formula);
  known.set(formula, compiler);
  return compiler;
}
