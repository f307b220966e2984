import { fromResidues, toResidues } from "../base.ts";
import { InputError } from "../errors.ts";
import { bitLength, gcd, invert, mod } from "../modular.ts";
import { checkBelow, checkedBase, show } from "./checks.ts";
import { Counter, type OperationCounts } from "./counter.ts";
import { residueBits } from "./multiplier.ts";

export interface Scaled {
  /** ⌊X / M⌋. */
  readonly value: bigint;
  /** The same, as the tables put it out. */
  readonly residues: readonly bigint[];
  /** X mod M, from the base extension. */
  readonly remainder: bigint;
  readonly counts: OperationCounts;
}

export interface TableScaler {
  readonly divisor: bigint;
  readonly moduli: readonly bigint[];
  /** D: X must be below this. */
  readonly operandLimit: bigint;
  readonly romBits: number;
  scale(x: bigint): Scaled;
}

// The tables are really built, and the scheme is meant for channels of a few bits.
const MAX_SCALING_ENTRIES = 1n << 24n;
const MAX_RESIDUE_ENTRIES = 1n << 16n;

function tabulate<T>(size: bigint | number, entry: (address: bigint) => T): T[] {
  return Array.from({ length: Number(size) }, (_, address) => entry(BigInt(address)));
}

/** Equation 4.6 for one channel, at address (X mod M)·m_i + x_i. */
function scalingTable(divisor: bigint, modulus: bigint): Uint16Array {
  const m = Number(modulus);
  const inverse = Number(invert(divisor, modulus));
  return new Uint16Array(Number(divisor) * m).map((_, address) => {
    const remainder = Math.floor(address / m);
    return (((address % m) + m - (remainder % m)) * inverse) % m;
  });
}

/** Exact division by a constant with look-up tables (Kong 4.1.3). */
export function tableScaler(divisor: bigint, options: { readonly moduli: readonly bigint[] }): TableScaler {
  const base = checkedBase(options?.moduli);
  const { moduli, range } = base;
  if (typeof divisor !== "bigint" || divisor < 1n) {
    throw new InputError(`The divisor is ${show(divisor)}: give a positive BigInt.`);
  }
  const shared = moduli.find((m) => gcd(m, divisor) !== 1n);
  if (shared !== undefined) {
    throw new InputError(`The divisor shares a factor with channel modulus ${shared}: choose moduli coprime to it.`);
  }
  const residueEntries = moduli.reduce((sum, m) => sum + m);
  if (residueEntries > MAX_RESIDUE_ENTRIES || residueEntries * divisor > MAX_SCALING_ENTRIES) {
    throw new InputError(
      "The tables would be too large: keep the sum of the moduli within 2^16, and that sum times the divisor " +
        "within 2^24.",
    );
  }

  // Rounded up, N fractions γ_i/m_i of this length overshoot by less than 1/D, so their whole part is exactly α.
  const fractionBits = bitLength(BigInt(moduli.length) * range);
  const point = BigInt(fractionBits);
  const gamma = (x: bigint, i: number): bigint => (x * base.inverses[i]) % moduli[i];
  const fractionTables = moduli.map((m, i) => tabulate(m, (x) => ((gamma(x, i) << point) + m - 1n) / m));
  const termTables = moduli.map((m, i) => tabulate(m, (x) => (gamma(x, i) * base.cofactors[i]) % divisor));
  const correctionTable = tabulate(moduli.length, (alpha) => mod(-alpha * range, divisor));
  const scalingTables = moduli.map((m) => scalingTable(divisor, m));

  return {
    divisor,
    moduli: [...moduli],
    operandLimit: range,
    romBits:
      Number(residueEntries) * (fractionBits + residueBits(divisor)) +
      correctionTable.length * residueBits(divisor) +
      scalingTables.reduce((bits, table, i) => bits + table.length * residueBits(moduli[i]), 0),
    scale(operand) {
      checkBelow("The operand", operand, range);
      const counter = new Counter();
      const x = toResidues(operand, moduli);
      const read = (tables: readonly bigint[][]): bigint[] => tables.map((table, i) => counter.lookUp(table, x[i]));
      const alpha = read(fractionTables).reduce((s, t) => counter.add(s, t)) >> point;
      const correction = counter.lookUp(correctionTable, alpha);
      const remainder = read(termTables).reduce((s, t) => counter.addMod(s, t, divisor), correction);
      const residues = moduli.map((m, i) => BigInt(counter.lookUp(scalingTables[i], remainder * m + x[i])));
      return { value: fromResidues(residues, base), residues, remainder, counts: counter.counts };
    },
  };
}
