import type { LoadedMachine, Rom } from "@systole/model";
import { invariant } from "@systole/rns";

/**
 * One component's ROMs for several moduli, in few parts, since each costs more to send than its words
 * do. A table that they all share comes once, and any other as every modulus's words in turn.
 */
export interface PackedRoms {
  readonly count: number;
  readonly shared: Rom;
  readonly joined: Rom;
}

function packRoms(roms: readonly Rom[]): PackedRoms {
  const [shared, joined]: Record<string, BigUint64Array>[] = [{}, {}];
  for (const [name, words] of Object.entries(roms[0])) {
    if (roms.every((rom) => rom[name] === words)) {
      shared[name] = words;
      continue;
    }
    joined[name] = new BigUint64Array(roms.length * words.length);
    for (const [i, rom] of roms.entries()) {
      invariant(rom[name].length === words.length, "a table's size does not depend on the modulus");
      joined[name].set(rom[name], i * words.length);
    }
  }
  return { count: roms.length, shared, joined };
}

/** The ROMs of a batch, for some components. */
export interface RomSet {
  /** For each component, its ROM for each modulus. */
  readonly roms: readonly PackedRoms[];
  /** Which of those each lane has. Empty with one modulus, which then serves any number of lanes. */
  readonly romOfLane: readonly number[];
}

/** `loads` has each lane's modulus, and `components` are ids. */
export function romSetOf(loads: readonly LoadedMachine[], components: readonly number[]): RomSet {
  const distinct = [...new Set(loads)];
  return {
    roms: components.map((id) => packRoms(distinct.map(({ roms }) => roms()[id]))),
    romOfLane: distinct.length > 1 ? loads.map((loaded) => distinct.indexOf(loaded)) : [],
  };
}

/** Takes some components' part out of a set that has all of them, by id. */
export function partOfSet({ roms, romOfLane }: RomSet, components: readonly number[]): RomSet {
  return { roms: components.map((id) => roms[id]), romOfLane };
}

export function unpackRoms({ count, shared, joined }: PackedRoms): Rom[] {
  return Array.from({ length: count }, (_, i) => {
    const rom = { ...shared };
    for (const [name, words] of Object.entries(joined)) {
      rom[name] = words.subarray((i * words.length) / count, ((i + 1) * words.length) / count);
    }
    return rom;
  });
}
