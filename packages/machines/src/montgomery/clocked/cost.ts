import type { Bill, Netlist, Path } from "@systole/model";
import {
  delayPs,
  floorplan,
  type Hardware,
  inSeries,
  NO_HARDWARE,
  type Parts,
  type PlacedNetlist,
  place,
  route,
} from "@systole/model/technology";
import { priceOf, priceOnDuty, transitionsOf } from "../../price.ts";
import type { RowerCore } from "./core.ts";

/** A clocked Montgomery machine's hardware in a technology. */
export class ClockedCost {
  /** The slowest stage, without wires. */
  readonly logicPs: number;
  /** That, or the bus's way to the farthest Rower's first register. */
  readonly cyclePs: number;
  private readonly parts: Parts;
  private readonly rower: Hardware;
  private readonly lead: Hardware;

  constructor(parts: Parts, { parts: core, schedule, usualSizes: sizes, inFlight }: RowerCore) {
    const { product, offer, first, second, settle, rowers } = schedule;
    const spans = [product, offer, first, second, settle];
    const [busy, step] = (["busy", "cycles"] as const).map((key) => spans.reduce((sum, span) => sum + span[key], 0));
    const transitions = transitionsOf(parts, core.paths(sizes), schedule.stages);
    const duty = { cycles: Math.max(busy, step / inFlight), busy, transitions };
    const hardware = (bill: Bill): Hardware => {
      const [storage, logic] = [true, false].map((stores) =>
        priceOnDuty(
          parts,
          bill.filter(({ kind }) => (kind === "memory") === stores),
          duty,
        ),
      );
      return { logic, storage };
    };
    this.parts = parts;
    this.rower = hardware(core.rower(sizes));
    this.lead = hardware(core.lead(sizes));

    const pathPs = (path: Path["parts"]): number =>
      delayPs(inSeries(parts.register(1), ...path.map((part) => priceOf(parts, part))));
    const [{ parts: opening }, ...rest] = core.paths(sizes);
    const operandsPs = pathPs(opening.slice(1));
    // Flip-flops are picked before the register that takes their word. A macro gives its word after the clock's edge.
    // The operand's multiplexer is set long before that, and a register's delay allows for passing one.
    const readPs = delayPs(priceOf(parts, opening[0]));
    const memoryPs = readPs + (parts.tiling(core.width, sizes.constants) ? pathPs(opening.slice(2)) - pathPs([]) : 0);
    this.logicPs = Math.max(memoryPs, operandsPs, ...rest.map((path) => pathPs(path.parts)));

    const blocks = Array.from({ length: rowers + 1 }, (_, column) => ({ row: 0, column }));
    const mm2 = ({ logic, storage }: Hardware): number => (logic.areaUm2 + storage.areaUm2) / 1e6;
    const { places } = floorplan(blocks, [mm2(this.lead), ...new Array<number>(rowers).fill(mm2(this.rower))]);
    const { wireMm, wireTap } = parts.technology;
    const flightPs = delayPs({ delayNs: route(places).reachMm * wireMm.delayNs + rowers * wireTap.delayNs });
    this.cyclePs = Math.max(this.logicPs, flightPs + operandsPs);
  }

  /** The clock already allows for the wires, so they add area and energy but no time. */
  place(netlist: Netlist): PlacedNetlist {
    const [lead, ...rowers] = netlist.blocks.map(({ components: [first] }) => first);
    const own = new Map([[lead, this.lead], ...rowers.map((id) => [id, this.rower] as const)]);
    return { ...place(netlist, this.parts, ({ id }) => own.get(id) ?? NO_HARDWARE), netlist };
  }
}
