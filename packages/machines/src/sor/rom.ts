import type { Rom } from "@systole/model";
import { alphaOffset, type Base, mod, residueConverter } from "@systole/rns";
import { inPass, type SorNetlist } from "./layout.ts";
import type { SorShape } from "./shape.ts";

/** Kong's table 5.1 for one modulus M. Each entry has a word for every channel. */
export interface SorTables {
  /** By channel i: D_i mod M. */
  readonly terms: readonly (readonly bigint[])[];
  /** By α: −α·D mod M. */
  readonly corrections: readonly (readonly bigint[])[];
}

export function sorTables(base: Base, m: bigint): SorTables {
  const residues = residueConverter(base.moduli);
  const minusD = mod(-base.range, m);
  return {
    terms: base.cofactors.map((cofactor) => residues(cofactor % m)),
    // The estimate can reach N when Δ is added to a sum of large γ.
    corrections: Array.from({ length: base.moduli.length + 1 }, (_, alpha) => residues((BigInt(alpha) * minusD) % m)),
  };
}

function table(rows: readonly (readonly bigint[])[], channels: readonly number[]): BigUint64Array {
  const words = new BigUint64Array(rows.length * channels.length);
  let at = 0;
  for (const row of rows) for (const channel of channels) words[at++] = row[channel];
  return words;
}

/** The tables for the modulus m, dealt out to the components. */
export function sorRoms({ netlist, roles }: SorNetlist, { design, groups }: SorShape, base: Base, m: bigint): Rom[] {
  const { terms, corrections } = sorTables(base, m);
  const moduli = groups.map((channels) => table([base.moduli], channels));
  const offset = BigUint64Array.of(alphaOffset(design));
  return netlist.components.map(({ id, channels }): Rom => {
    const role = roles.get(id);
    if (!role) return {};
    if (role.kind === "operands")
      return { moduli: table([base.moduli], channels), inverses: table([base.inverses], channels) };
    const rows = role.rows.flatMap((row) => groups[row].map((channel) => terms[channel]));
    const rom: Record<string, BigUint64Array> = {};
    for (const [pass, group] of role.columns.entries()) {
      rom[inPass("moduli", pass)] = moduli[group];
      if (rows.length > 0) rom[inPass("terms", pass)] = table(rows, groups[group]);
      if (role.corrects) rom[inPass("corrections", pass)] = table(corrections, groups[group]);
    }
    return role.corrects ? { ...rom, offset } : rom;
  });
}
