// Replicas that are alike get the same slices and ROMs, so those are worked out and encoded once.

import { type Packed, pack } from "@systole/fabric";
import type { LoadedMachine, Netlist } from "@systole/model";
import type { Slice } from "../data-messages.ts";
import type { Pinning } from "../own-block/choice.ts";
import { type RomSet, romSetOf } from "../packed-roms.ts";
import { type Placement, place } from "./placement.ts";

// Replicas differ by a host at most, and recoveries leave a few more shapes.
const CUTS_KEPT = 4;

/** A netlist cut up for some number of hosts, in the form in which it is sent. */
export class Cut {
  readonly placement: Placement;
  /** One for each host. */
  readonly slices: readonly Packed<Slice>[];
  /** For each host, the ids of its slice's components. */
  readonly components: readonly (readonly number[])[];
  private readonly kept = new WeakMap<LoadedMachine, readonly RomSet[]>();

  constructor(placement: Placement) {
    this.placement = placement;
    this.slices = placement.slices.map(pack);
    this.components = placement.slices.map(({ components }) => components.map(({ component }) => component.id));
  }

  /** For each host, its components' ROMs for these lanes' moduli. */
  roms(loads: readonly LoadedMachine[]): readonly RomSet[] {
    const known = loads.length === 1 ? this.kept.get(loads[0]) : undefined;
    const roms =
      known ?? this.components.map((ids) => romSetOf(loads, ids)).map((set) => ({ ...set, roms: pack(set.roms) }));
    if (loads.length === 1) this.kept.set(loads[0], roms);
    return roms;
  }
}

const cuts = new WeakMap<Netlist, Map<string, Cut>>();

/** `computers` names each host's computer. Only which of them are the same matters. */
export function cutFor(netlist: Netlist, computers: readonly string[], direct: boolean, pinning?: Pinning): Cut {
  const names = [...new Set(computers)];
  const site = computers.map((name) => String(names.indexOf(name)));
  const key = `${direct} ${site} ${JSON.stringify(pinning)}`;
  const known = cuts.get(netlist) ?? new Map<string, Cut>();
  const cut = known.get(key) ?? new Cut(place(netlist, site, direct, pinning));
  cuts.set(netlist, known.set(key, cut));
  if (known.size > CUTS_KEPT) known.delete([...known.keys()][0]);
  return cut;
}
