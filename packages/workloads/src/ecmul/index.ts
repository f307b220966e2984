import { oneOf, optional, parseInteger, type Reader, text } from "@systole/options";
import { hex, InputError, mod } from "@systole/rns";
import { compiledRecipe, costFigures, costOf, describeCost, type ProgramCost } from "../compiler/recipe.ts";
import { LAZY_OPTION, Variants } from "../compiler/variants.ts";
import type { Workload, WorkloadCommand } from "../workload.ts";
import { type EcmulCase, ecmulCase, parsePoint, randomMultiples } from "./cases.ts";
import { CURVE_NAMES, CURVES, type CurveName, type EllipticCurve } from "./curves.ts";
import { curveNamed, readEcmul } from "./files.ts";
import { ladderBits, ladderChoices, ladderInputs, traceLadder } from "./ladder.ts";
import { referenceMultiple } from "./reference.ts";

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

const curveOption = oneOf(CURVE_NAMES, {
  group: "Workload",
  help: CURVE_NAMES.join(", "),
  field: { label: "Curve", section: "Work" },
});
const readCurve: Reader<CurveName> = (value, name) =>
  curveNamed(text(value, name))?.name ?? curveOption.read(value, name);

const OPTIONS = { curve: { ...curveOption, read: readCurve }, lazy: LAZY_OPTION };

const COMMAND_OPTIONS = {
  ...OPTIONS,
  point: optional((value, name) => (Array.isArray(value) ? value.join() : text(value, name)), {
    group: "Workload",
    value: "X,Y",
    help: "the point to multiply, or infinity; X alone on x25519 (default: the generator)",
  }),
};

const command: WorkloadCommand<EcmulCase, typeof COMMAND_OPTIONS> = {
  description: "K times a point of an elliptic curve, by a ladder with lazy reduction",
  arguments: [["<K>", "the scalar; x25519 clamps it"]],
  options: COMMAND_OPTIONS,
  examples: ["ecmul 12345 --curve p256 --hosts 2", "ecmul 0xc0ffee --curve x25519 --point 9 --arch cox-rower --hex"],
  async read([scalar], { curve: name, lazy, point: given }) {
    const curve = CURVES[name];
    const k = parseInteger(scalar, "K");
    const point = given === undefined ? curve.generator : parsePoint(given, "--point");
    const item = ecmulCase({ id: "1", curve, k, point, lazy }, (field) => (field === "k" ? "K" : "--point"));
    return {
      cases: [item],
      recorded: { op: "ecmul", curve: name, k: hex(k), point: point.map(hex).join() || "infinity", lazy },
    };
  },
  empty: "infinity",
};

const ladders = new Map<EllipticCurve, Variants>();

/** The ladder takes any scalar that fits its rungs, n and above included. Others are reduced at the edge. */
function scalarOf({ curve, k }: EcmulCase): bigint {
  return curve.form === "montgomery" || k === BigInt.asUintN(ladderBits(curve), k) ? k : mod(k, curve.n);
}

export const ECMUL: Workload<EcmulCase, typeof OPTIONS, EcmulRecord> = {
  name: "ecmul",
  rank: 3,
  options: OPTIONS,
  command,
  modulus: ({ curve }) => CURVES[curve].p,
  seeded: ({ curve, count, seed, lazy }) => randomMultiples(CURVES[curve], count, seed, lazy),
  published: readEcmul,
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
  entryName: (index) => "xy"[index],
  figures: {
    ...costFigures("ecmul", "a scalar multiplication"),
    reductionsPerBit: { label: "Reductions a bit", unit: "ratio", heading: "ecmul_reductions_per_bit" },
  },
  describe: (part) => [`${part.curve}, ${describeCost(part)}`],
};
