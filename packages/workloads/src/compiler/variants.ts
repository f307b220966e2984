import type { Needs } from "@systole/model";
import { toggle } from "@systole/options";
import { type Compiled, compile, demandOf } from "./compile.ts";
import type { Policy, Tracer, Value } from "./tracer.ts";

export const LAZY_OPTION = toggle(true, {
  group: "Workload",
  help: "reduce after every product instead of once for a sum of them",
  field: { label: "No lazy reduction" },
});

const LAZY: readonly Policy[] = [{ lazy: true, longestSum: 1 }];
// RNS has no conditional subtraction, so even reduced products add up to values that must be
// reduced again. A fair baseline does that as seldom as the machine's range allows.
const EAGER: readonly Policy[] = [
  { lazy: false, longestSum: 1024 },
  { lazy: false, longestSum: 1 },
];
/** Caps on the products in a sum, for a machine whose range the user has fixed. */
const TIGHTER = [64, 16, 4, 2];

interface Tuning {
  /** For a formula whose sums may grow without bound. */
  readonly mostProducts?: number;
  /** Never reduce more often to fit a machine. */
  readonly asWritten?: boolean;
}

/** The programs for one formula and modulus, each compiled when it is first wanted. */
export class Variants {
  private readonly modulus: bigint;
  private readonly formula: (fp: Tracer) => readonly Value[];
  private readonly tuning: Tuning;
  private readonly programs = new Map<string, Compiled>();

  constructor(modulus: bigint, formula: (fp: Tracer) => readonly Value[], tuning: Tuning = {}) {
    this.modulus = modulus;
    this.formula = formula;
    this.tuning = tuning;
  }

  /** The one with the fewest reductions for which the machine is proven, if there is any. */
  best(lazy: boolean, proves: (needs: Needs) => boolean): Compiled {
    const { mostProducts, asWritten } = this.tuning;
    const policies = (lazy ? LAZY : EAGER).map((policy) => ({ ...policy, mostProducts }));
    const fitting = policies.find((policy) => proves({ demand: this.under(policy).demand }));
    if (fitting) return this.under(fitting);
    const cap = asWritten ? undefined : TIGHTER.find((products) => proves({ demand: demandOf(products) }));
    return this.under({ ...policies[policies.length - 1], mostProducts: cap ?? mostProducts });
  }

  private under(policy: Policy): Compiled {
    const key = JSON.stringify(policy);
    const program = this.programs.get(key) ?? compile(this.modulus, policy, this.formula);
    this.programs.set(key, program);
    return program;
  }
}
