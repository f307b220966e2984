import { type Base, createBase, invert, mod } from "@systole/rns";
import { rowerShares } from "../layout.ts";
import { type RomPlan, toDigits } from "../rom.ts";
import { COLUMN_WORDS, type RowerSchedule } from "./schedule.ts";

// A core's constants. A turn reads its table straight through, a word for each operation.

/** "presets" are the values that a program's constant registers start with. */
const TABLES = [
  ...["ones", "differences", "quotient", "first", "second", "settle"],
  ...["fromRadix", "offer", "columns", "complements", "presets"],
] as const;

export type RowerTable = (typeof TABLES)[number];

/** Where each table starts in a Rower's memory, and the words in all of them. */
export function tableAddresses(
  schedule: RowerSchedule,
  rounds: number,
  presets: number,
): Readonly<Record<RowerTable | "end", number>> {
  const { share } = schedule;
  const sizes: Record<RowerTable, number> = {
    ones: 4 * share,
    differences: 4 * share,
    quotient: share,
    first: schedule.first.busy,
    second: schedule.second.busy,
    settle: share,
    fromRadix: schedule.fromRadix.busy,
    offer: share,
    columns: schedule.columns.busy,
    complements: rounds * share,
    presets: presets * 2 * share,
  };
  const addresses = { ...sizes, end: 0 };
  for (const table of TABLES) [addresses[table], addresses.end] = [addresses.end, addresses.end + sizes[table]];
  return addresses;
}

/** One of a Rower's pairs of channels. A Rower with fewer than the others computes zeros in the rest. */
interface Pair {
  readonly a: bigint;
  readonly b: bigint;
  /** What turns a residue into its ξ: A_i⁻¹ and B_i⁻¹. */
  readonly scaleA: bigint;
  readonly scaleB: bigint;
}

const IDLE: Pair = { a: 1n, b: 1n, scaleA: 0n, scaleB: 0n };

/** The words of each Rower's memories, for any modulus. */
export class CoreConstants {
  private readonly plan: RomPlan;
  private readonly schedule: RowerSchedule;
  private readonly a: Base;
  private readonly b: Base;
  private readonly rowers: readonly (readonly Pair[])[];
  /** The channel of each word on the bus: every Rower's first, then every Rower's second, and so on. */
  private readonly order: readonly number[];

  constructor(plan: RomPlan, schedule: RowerSchedule) {
    const { n, rowers, share } = schedule;
    const [a, b] = [createBase(plan.design.a), createBase(plan.design.b)];
    const shares = rowerShares(n, rowers);
    this.plan = plan;
    this.schedule = schedule;
    this.a = a;
    this.b = b;
    this.order = Array.from({ length: n }, (_, word) => shares[word % rowers][Math.floor(word / rowers)]);
    this.rowers = shares.map((own) => [
      ...own.map((i) => ({ a: a.moduli[i], b: b.moduli[i], scaleA: a.inverses[i], scaleB: b.inverses[i] })),
      ...new Array<Pair>(share - own.length).fill(IDLE),
    ]);
  }

  /** In the loader's order: each Rower's constants, those of any redundant channel, and each Rower's 2^r − m. */
  words(modulus: bigint, presets: readonly bigint[]): bigint[] {
    const { design, redundant } = this.plan;
    const memories = this.rowers.map((pairs, rower) => ({
      ...this.arithmetic(pairs, modulus, presets),
      ...this.ofRower(pairs, rower, modulus),
    }));
    if (redundant) memories.push(this.ofRedundant(redundant, modulus, presets));
    const mu = (m: bigint): bigint => (m === 1n ? 0n : (1n << BigInt(design.width)) - m);
    return [
      ...memories.flatMap((tables) => TABLES.flatMap((table) => tables[table])),
      ...this.rowers.flatMap((pairs) => [...bothBases(pairs).map(mu), 0n]),
    ];
  }

  /** The tables that a Rower and the redundant channel work out alike. */
  private arithmetic(
    pairs: readonly Pair[],
    modulus: bigint,
    presets: readonly bigint[],
  ): Omit<Record<RowerTable, bigint[]>, "second" | "columns" | "complements"> {
    const { design, redundant } = this.plan;
    const moduli = bothBases(pairs);
    const inverse = (x: bigint, m: bigint): bigint => (m === 1n ? 0n : invert(mod(x, m), m));
    return {
      ones: moduli.flatMap(() => [1n, 1n]),
      differences: moduli.flatMap((m) => [m - 1n, 1n]),
      quotient: pairs.map(({ b, scaleB }) => (scaleB === 0n ? 0n : (inverse(-modulus, b) * scaleB) % b)),
      // The next ξ is (s + (Σ ξ_i·B_i − k·B)·M)·B⁻¹·A_j⁻¹.
      first: pairs.flatMap(({ a, scaleA }) => {
        const own = (inverse(this.b.range, a) * scaleA) % a;
        const timesM = (x: bigint): bigint => (mod(x, a) * (modulus % a) * own) % a;
        return [
          own,
          ...this.order.map((i) => timesM(this.b.cofactors[i])),
          ...(redundant ? [] : [timesM(-this.b.range)]),
        ];
      }),
      settle: pairs.map(({ a, scaleA }) => inverse(scaleA, a)),
      fromRadix: moduli.flatMap((m) => {
        const weights = [1n % m];
        while (weights.length < design.a.length)
          weights.push((weights[weights.length - 1] << BigInt(design.width)) % m);
        return weights;
      }),
      offer: pairs.map(({ scaleA }) => scaleA),
      presets: presets.flatMap((value) => moduli.map((m) => mod(value, m))),
    };
  }

  private ofRower(
    pairs: readonly Pair[],
    rower: number,
    modulus: bigint,
  ): Record<"second" | "columns" | "complements", bigint[]> {
    const { design, redundant, rounds } = this.plan;
    const own = redundant ? [0n] : [];
    const terms = [...this.order.map((i) => this.a.cofactors[i]), -this.a.range];
    // The Rowers take a result's digits in turn, so that they reach the bus in order.
    const digit = (x: bigint, pass: number): bigint =>
      toDigits(x >> BigInt(design.width * (pass * this.schedule.rowers + rower)), design.width, 1)[0];
    const multiples = Array.from({ length: rounds }, (_, round) => -(modulus << BigInt(rounds - 1 - round)));
    return {
      second: pairs.flatMap(({ b }) => [...own, ...terms.map((term) => mod(term, b))]),
      columns: pairs.flatMap((_, pass) => [...own, ...terms.map((term) => digit(term, pass)), ...CARRIES]),
      complements: multiples.flatMap((multiple) => pairs.map((_, pass) => digit(multiple, pass))),
    };
  }

  /** Its "ξ" is −w·A⁻¹, to which an exact extension adds Σ ξ_i·a_i⁻¹. That sum is β. */
  private ofRedundant(m: bigint, modulus: bigint, presets: readonly bigint[]): Record<RowerTable, bigint[]> {
    const { share } = this.schedule;
    const pairs = new Array<Pair>(share).fill({ a: m, b: m, scaleA: invert(mod(-this.a.range, m), m), scaleB: 0n });
    const beta = [1n, ...this.order.map((i) => invert(this.a.moduli[i] % m, m)), 0n];
    return {
      ...this.arithmetic(pairs, modulus, presets),
      second: pairs.flatMap(() => beta),
      columns: pairs.flatMap(() => [...beta, ...CARRIES]),
      complements: new Array<bigint>(this.plan.rounds * share).fill(0n),
    };
  }
}

/** The operations that move a column's sum down add nothing to it. */
const CARRIES = new Array<bigint>(COLUMN_WORDS - 1).fill(0n);

/** The moduli in the order of a register's words. */
function bothBases(pairs: readonly Pair[]): bigint[] {
  return [...pairs.map(({ b }) => b), ...pairs.map(({ a }) => a)];
}
