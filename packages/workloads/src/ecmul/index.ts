import { InputError, mod } from "@systole/rns";
import { compiledRecipe, costFigures, costOf, describeCost, type ProgramCost } from "../compiler/recipe.ts";
import { LAZY_OPTION, Variants } from "../compiler/variants.ts";
import { BN254_NOTE, curveOption } from "../curve-names.ts";
import type { Workload } from "../workload.ts";
import { type EcmulCase, ecmulCase, multipleSeeder, PORTABLE_MULTIPLES } from "./cases.ts";
import { ECMUL_COMMAND } from "./command.ts";
import { CURVE_NAMES, CURVES, type CurveName, type EllipticCurve } from "./curves.ts";
import { writeX25519 } from "./encodings.ts";
import { readEcmul } from "./files.ts";
import { ladderBits, ladderChoices, ladderInputs, traceLadder } from "./ladder.ts";
import { referenceMultiple } from "./reference.ts";
import { ECMUL_FIELDS } from "./rows.ts";

export { ecmulCase } from "./cases.ts";
export { CURVES } from "./curves.ts";

/** What one scalar multiplication costs. */
export interface EcmulRecord extends ProgramCost {
  readonly curve: CurveName;
  /** The ladder's rungs. */
  readonly scalarBits: number;
  /** All reductions, the inversion's included, over the rungs. */
  readonly reductionsPerBit: number;
}

const OPTIONS = { curve: curveOption(CURVE_NAMES), lazy: LAZY_OPTION };

const ladders = new Map<EllipticCurve, Variants>();

/** The ladder takes any scalar that fits its rungs, n and above included. Others are reduced at the edge. */
function scalarOf({ curve, k }: EcmulCase): bigint {
  return curve.form === "montgomery" || k === BigInt.asUintN(ladderBits(curve), k) ? k : mod(k, curve.n);
}

export const ECMUL: Workload<EcmulCase, typeof OPTIONS, EcmulRecord> = {
  name: "ecmul",
  rank: 3,
  options: OPTIONS,
  command: ECMUL_COMMAND,
  modulus: ({ curve }) => CURVES[curve].p,
  seeded: ({ curve, seed, lazy }) => multipleSeeder(CURVES[curve], seed, lazy),
  portable: PORTABLE_MULTIPLES,
  published: readEcmul,
  fields: ECMUL_FIELDS,
  operands: {
    names: "the scalar, and then the point's coordinates",
    of: ({ k, point }) => [k, ...point],
    with(item, [k, ...point], m) {
      if (m !== item.m) throw new InputError(`The curve ${item.curve.name} has a modulus of its own; give none.`);
      if (k === undefined) throw new InputError("There is no scalar; give it, and then the point's coordinates.");
      return ecmulCase({ ...item, k, point }, (field) => (field === "k" ? "The scalar" : "The point"));
    },
  },
  kind: ({ curve, lazy }) => `${curve.name} ${lazy}`,
  recipe({ curve, lazy }, { proves }) {
    const variants = ladders.get(curve) ?? new Variants(curve.p, (fp) => traceLadder(fp, curve));
    ladders.set(curve, variants);
    const compiled = variants.best(lazy, proves);
    const scalarBits = ladderBits(curve);
    const reductionsPerBit = compiled.counts.reductions / scalarBits;
    return {
      ...compiledRecipe<EcmulCase>(
        compiled,
        ({ point }) => ladderInputs(curve, point),
        (item) => ladderChoices(scalarOf(item)),
      ),
      part: (chip) => ({ curve: curve.name, ...costOf(compiled, lazy, chip), scalarBits, reductionsPerBit }),
    };
  },
  // The inverse of Z = 0 comes out as 0, and (0, 0) is on none of these curves.
  answer: (outputs) => (outputs.length === 2 && outputs.every((output) => output === 0n) ? [] : outputs),
  reference: ({ curve, k, point }) => referenceMultiple(curve, k, point),
  brief: ([x]) => x,
  bytes(answer, { notation }) {
    const [x, y] = [answer].flat();
    return notation && x !== undefined && y === undefined && x === BigInt.asUintN(256, x)
      ? writeX25519(x, notation)
      : undefined;
  },
  entryName: (index) => "xy"[index],
  figures: {
    ...costFigures("ecmul", "a scalar multiplication"),
    reductionsPerBit: { label: "Reductions a bit", unit: "ratio", heading: "ecmul_reductions_per_bit" },
  },
  describe: (part) => [`${part.curve}, ${describeCost(part)}`, ...(part.curve === "bn254" ? [BN254_NOTE] : [])],
};
