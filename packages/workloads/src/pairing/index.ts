import { compiledRecipe, costFigures, costOf, describeCost, type ProgramCost } from "../compiler/recipe.ts";
import { LAZY_OPTION, Variants } from "../compiler/variants.ts";
import { BN254_NOTE, curveOption } from "../curve-names.ts";
import type { Workload, WorkloadCommand } from "../workload.ts";
import { COEFFICIENT_NAMES, type PairingCase, PORTABLE_PAIRINGS, pairingCase, pairingSeeder } from "./cases.ts";
import { PAIRING_CURVE_NAMES, PAIRING_CURVES, type PairingCurve, type PairingCurveName } from "./curves.ts";
import { readEthereumCheck } from "./ethereum.ts";
import { pairingInputs, tracePairing } from "./formula.ts";
import { readPairings } from "./points.ts";
import { namePower } from "./powers.ts";
import { textbookPairing } from "./textbook.ts";

export { pairingCase } from "./cases.ts";
export { PAIRING_CURVES } from "./curves.ts";
export { fp12Pow, textbookPairing } from "./textbook.ts";

/** What one pairing, or one product of pairings, costs. Records of the first release lack the curve and the pairs. */
export interface PairingRecord extends ProgramCost {
  readonly curve?: PairingCurveName;
  readonly pairs?: number;
}

const OPTIONS = {
  curve: curveOption(PAIRING_CURVE_NAMES),
  lazy: { ...LAZY_OPTION, column: { heading: "pairing_lazy" } },
};

const command: WorkloadCommand<PairingCase, typeof OPTIONS> = {
  description: "the optimal ate pairing on a BN or BLS12 curve, with lazy reduction",
  arguments: [["[FILE]", '{"P": {x, y}, "Q": {x: [re, im], y: [re, im]}}, or - for stdin (default: the generators)']],
  options: OPTIONS,
  examples: ["pairing --hosts 2", "pairing points.json --curve bls12-381 --no-lazy --json"],
  async read(args, { curve: name, lazy }, sources) {
    const [path, curve] = [args.at(0), PAIRING_CURVES[name]];
    const cases =
      path === undefined
        ? [pairingCase({ id: "1", curve, pairs: [curve.generators()], lazy })]
        : readPairings(await sources.document(path), sources.name(path), { curve, lazy });
    return { cases, recorded: { op: "pairing", file: path && sources.absolute(path), curve: name, lazy } };
  },
};

const programs = new Map<string, Variants>();

function variantsOf(curve: PairingCurve, pairs: number): Variants {
  const key = `${curve.name} ${pairs}`;
  // The paper's curve is there to be compared with the paper, so its reductions stay where they are.
  const tuning = { asWritten: curve.name === "bn254" };
  const variants = programs.get(key) ?? new Variants(curve.p, (fp) => tracePairing(fp, curve, pairs), tuning);
  programs.set(key, variants);
  return variants;
}

export const PAIRING: Workload<PairingCase, typeof OPTIONS, PairingRecord> = {
  name: "pairing",
  rank: 2,
  options: OPTIONS,
  command,
  modulus: ({ curve }) => PAIRING_CURVES[curve].p,
  seeded: ({ curve, seed, lazy }) => pairingSeeder(PAIRING_CURVES[curve], seed, lazy),
  portable: PORTABLE_PAIRINGS,
  published: readEthereumCheck,
  kind: ({ curve, pairs, lazy }) => `${curve.name} ${pairs.length} ${lazy}`,
  recipe({ curve, pairs: { length }, lazy }, { proves }) {
    const compiled = variantsOf(curve, length).best(lazy, proves);
    return {
      ...compiledRecipe<PairingCase>(compiled, ({ pairs }) => pairingInputs(curve, pairs)),
      part: (chip) => ({ ...costOf(compiled, lazy, chip), curve: curve.name, pairs: length }),
    };
  },
  reference: ({ curve, pairs }) => textbookPairing(curve, pairs),
  brief: (coefficients) => (coefficients.every((coefficient, i) => coefficient === (i === 0 ? 1n : 0n)) ? 1n : 0n),
  variant: (value, { curve, expected }) =>
    typeof value === "object" && typeof expected === "object" ? namePower(curve, value, expected) : undefined,
  entryName: (index) => `the coefficient of ${COEFFICIENT_NAMES[index]}`,
  figures: costFigures("pairing", "a pairing"),
  describe(part, { preset }) {
    const { curve = "bn254", pairs = 1 } = part;
    const what = `${curve}, ${pairs > 1 ? `a product of ${pairs}, ` : ""}`;
    const paper =
      "the time is Systole's model; for reference only, Yao et al. report 0.664 ms on their own Virtex-6 design";
    const notes = curve === "bn254" ? [BN254_NOTE, ...(preset === "yao-254" ? [paper] : [])] : [];
    return [what + describeCost(part), ...notes];
  },
};
