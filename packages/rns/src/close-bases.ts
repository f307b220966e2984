import { gcd } from "./modular.ts";
import { Random } from "./random.ts";

/** Past this, the constants outgrow the widest channel. */
export const MAX_CLOSE_BASE_SIZE = 16;

// Odd numbers thin out as they must avoid each other's factors, so 2n of them spread over about 8n.
const REACH_PER_MODULUS = 12;
const MOVES_PER_MODULUS = 12_000;
// In bits of the longest constant.
const FIRST_TEMPERATURE = 0.8;

/** The numbers around 2^w, nearest first, and what the search must know of each pair. */
class Candidates {
  readonly moduli: bigint[] = [];
  readonly coprime: readonly (readonly boolean[])[];
  private readonly logs: readonly Float64Array[];
  private readonly zeros: readonly Uint8Array[];

  constructor(width: number, reach: number) {
    const centre = 1n << BigInt(width);
    for (let i = 0; i <= 2 * reach; i++) {
      const modulus = centre + BigInt(i % 2 === 0 ? i / 2 : -(i + 1) / 2);
      // Any other even modulus would do no more than 2^w, which is the cheapest to reduce by.
      if ((i === 0 || modulus % 2n === 1n) && modulus < 2n ** 64n) this.moduli.push(modulus);
    }
    const gaps = this.moduli.map((m) => this.moduli.map((other) => Math.abs(Number(m - other))));
    this.coprime = this.moduli.map((m, i) => gaps[i].map((gap) => gcd(m, BigInt(gap)) === 1n));
    this.logs = gaps.map((row) => Float64Array.from(row, Math.log2));
    this.zeros = gaps.map((row) => Uint8Array.from(row, (gap) => 31 - Math.clz32(gap & -gap)));
  }

  /** log2 of the longest truncated constant, if the first half of `chosen` is one base, and up to 1 for straying. */
  cost(chosen: readonly number[]): number {
    const n = chosen.length / 2;
    let worst = 0;
    for (let row = 0; row < 2 * n; row++) {
      const [logs, zeros] = [this.logs[chosen[row]], this.zeros[chosen[row]]];
      let [sum, shortest, mostZeros] = [0, Number.POSITIVE_INFINITY, 0];
      for (let k = row < n ? n : 0, end = k + n; k < end; k++) {
        sum += logs[chosen[k]] - zeros[chosen[k]];
        shortest = Math.min(shortest, logs[chosen[k]]);
        mostZeros = Math.max(mostZeros, zeros[chosen[k]]);
      }
      worst = Math.max(worst, sum - shortest + mostZeros);
    }
    // Among equals, moduli nearer to 2^w are cheaper to reduce by.
    return worst + Math.max(...chosen) / this.moduli.length;
  }
}

/**
 * Two bases of n moduli near 2^width whose extension constants are short, with base b coprime to
 * `modulus`. The search is seeded annealing: it repeats exactly, but does not prove its answer the best.
 */
export function searchCloseBases(width: number, n: number, modulus = 1n): { a: bigint[]; b: bigint[] } | undefined {
  const candidates = new Candidates(width, Math.min(REACH_PER_MODULUS * (n + 2), 2 ** (width - 2)));
  const { moduli, coprime } = candidates;
  const suitsB = moduli.map((m) => m % 2n === 1n && gcd(modulus, m) === 1n);
  const [a, b]: number[][] = [[], []];
  for (const next of moduli.keys()) {
    const base = suitsB[next] && b.length < n ? b : a;
    if (base.length < n && [...a, ...b].every((other) => coprime[next][other])) base.push(next);
  }
  if (a.length + b.length < 2 * n) return undefined;

  const random = new Random("close bases");
  let chosen = [...a, ...b];
  let cost = candidates.cost(chosen);
  let best = { chosen, cost };
  for (let moves = MOVES_PER_MODULUS * n, left = moves; left > 0; left--) {
    const [place, next] = [random.index(2 * n), random.index(moduli.length)];
    const from = chosen.indexOf(next);
    if (from < 0 && !chosen.every((other, i) => i === place || coprime[next][other])) continue;
    const trial = chosen.with(place, next);
    if (from >= 0) trial[from] = chosen[place];
    if (trial.some((index, i) => i >= n && !suitsB[index])) continue;
    const trialCost = candidates.cost(trial);
    if (trialCost - cost > -Math.log(random.fraction()) * FIRST_TEMPERATURE * (left / moves)) continue;
    [chosen, cost] = [trial, trialCost];
    if (cost < best.cost) best = { chosen, cost };
  }
  const base = (indices: number[]): bigint[] => indices.map((index) => moduli[index]).sort((x, y) => Number(x - y));
  return { a: base(best.chosen.slice(0, n)), b: base(best.chosen.slice(n)) };
}
