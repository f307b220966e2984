import { type Bill, type Component, linkBits, type Netlist, once } from "@systole/model";
import {
  type Cost,
  delayPs,
  type Hardware,
  inSeries,
  NO_HARDWARE,
  Parts,
  type PlacedNetlist,
  place,
  technologyOf,
} from "@systole/model/technology";
import { DEFAULT_CYCLE_PS } from "../../clock-rate.ts";
import { pathsOf } from "../../levels.ts";
import { priceOfBill, priceOnDuty, transitionsOf } from "../../price.ts";
import { beatsOf } from "../fold.ts";
import type { RomRole, SorNetlist } from "../layout.ts";
import type { SorOptions } from "../options.ts";
import { clockedPace, type Pace } from "../pace.ts";
import type { SorShape } from "../shape.ts";
import { cycleNs } from "./mac.ts";
import { type Capacity, expectedCapacity } from "./program.ts";
import { type ArraySchedule, SHORT_WIRES, scheduleOf, type WireCycles } from "./schedule.ts";
import { ArrayUnits } from "./units.ts";
import { clockWires, wireCyclesOf } from "./wire-cycles.ts";

/** Without a technology, a multiply-accumulate's registers stand where they would in this one. */
const referenceParts = once(() => new Parts(technologyOf("osu018")));

export interface ClockedPlacement extends PlacedNetlist {
  readonly wires: WireCycles;
}

/** An array with --pipeline: its schedule and its clock, and in a technology what its units cost. */
export class ClockedArray {
  readonly shape: SorShape;
  readonly schedule: ArraySchedule;
  readonly units: ArrayUnits;
  readonly capacity: Capacity;
  readonly cyclePs: number;
  /** With a technology. */
  readonly slowest: { readonly name: string; readonly ps: number } | undefined;
  readonly pace: Pace;
  private readonly inFlight: number;
  private readonly known = new Map<string, Hardware>();

  constructor(shape: SorShape, stages: number, options: SorOptions, parts: Parts | undefined) {
    this.shape = shape;
    this.inFlight = options.inFlight ?? 1;
    this.schedule = scheduleOf(shape, stages);
    this.units = new ArrayUnits(shape, stages, parts ?? referenceParts());
    this.capacity = expectedCapacity(options, shape.design.width, shape.design.bits);
    this.slowest =
      parts &&
      this.units
        .paths(this.capacity, this.inFlight)
        .map((path) => ({ name: path.name, ps: delayPs({ delayNs: cycleNs(parts, path) }) }))
        .reduce((most, path) => (path.ps > most.ps ? path : most));
    this.cyclePs = options.cyclePs ?? this.slowest?.ps ?? DEFAULT_CYCLE_PS;
    this.pace = clockedPace(this.schedule, shape.fold, this.cyclePs);
  }

  /** Without a technology, wires take only what the link flags ask for. */
  unplaced({ netlist }: SorNetlist): Netlist {
    return clockWires(netlist, SHORT_WIRES, this.cyclePs);
  }

  place({ netlist, roles }: SorNetlist, parts: Parts): ClockedPlacement {
    const { cyclePs } = this;
    const placed = place(netlist, parts, (component) => this.hardware(parts, component, roles.get(component.id)));
    // A column link shares its cycle with an adder. The other wires run from register to register.
    const bare = cyclePs - delayPs(parts.register(1));
    const column = cyclePs - delayPs({ delayNs: cycleNs(parts, this.units.addPath()) });
    const wires = wireCyclesOf(netlist, placed.netlist, { column, feedback: bare, gamma: bare }, cyclePs);
    const clocked = clockWires(netlist, wires, cyclePs);
    const bitsOf = new Map<string, number>();
    for (const link of clocked.links) {
      const asked = Math.ceil((netlist.links[link.id].wire?.latencyPs ?? 0) / cyclePs);
      const bits = Math.min(linkBits(link), this.units.groupBits + this.units.alphaBits);
      if (link.wire && !bitsOf.has(link.wire.name))
        bitsOf.set(link.wire.name, bits * (link.wire.latencyPs / cyclePs - asked));
    }
    const bits = [...bitsOf.values()].reduce((a, b) => a + b, 0);
    const mm2 = priceOfBill(parts, [{ kind: "register", bits, count: 1 }]).areaUm2 / 1e6;
    const plus = (figure: number, more: number): number => Number((figure + more).toPrecision(6));
    const { areaMm2, dieMm2, floorplan } = placed.cost;
    const cost = {
      ...placed.cost,
      areaMm2: plus(areaMm2, mm2),
      dieMm2: plus(dieMm2, mm2 / parts.density),
      floorplan: { ...floorplan, wiresMm2: plus(floorplan.wiresMm2, mm2) },
    };
    return { ...placed, netlist: clocked, cost, wires };
  }

  private hardware(parts: Parts, { stages }: Component, role: RomRole | undefined): Hardware {
    if (!role) return NO_HARDWARE;
    const { units, capacity, shape } = this;
    if (role.kind === "operands") {
      const { groups } = role;
      const bill = (): Bill => units.operands(groups, capacity, this.inFlight);
      return this.priced(parts, `operands ${groups[0]}`, () => [[groups.length, bill()]]);
    }
    const { rows, columns, corrects } = role;
    const hasSource = !shape.isRow && stages[0].inputs.length > 1;
    // What a row or the whole core has once is counted in column 0.
    const isFirst = columns[0] === 0;
    const passes = columns.length;
    return this.priced(parts, `${rows.length} ${passes} ${corrects} ${hasSource} ${isFirst}`, () => {
      if (corrects)
        return [
          [passes, units.correction()],
          [passes, isFirst ? units.control(capacity) : []],
        ];
      if (rows.length === 0) return [[passes, units.addition(true)]];
      const beats = passes * (shape.isRow ? shape.fold.passBeats : rows.length);
      return [
        [beats, units.terms()],
        [passes, units.addition(hasSource)],
        [beats, isFirst ? units.rowControl(capacity) : []],
      ];
    });
  }

  /** Each bill comes with the cycles of a multiplication in which it works. */
  private priced(parts: Parts, key: string, bills: () => readonly (readonly [cycles: number, bill: Bill])[]): Hardware {
    const known = this.known.get(key);
    if (known) return known;
    const { shape, schedule, units } = this;
    const beats = beatsOf(shape.fold);
    const step = schedule.gamma + beats + schedule.stages + shape.fold.rows.length + schedule.correction;
    const cycles = Math.max(beats, step / this.inFlight);
    const transitions = transitionsOf(parts, pathsOf(units.termMac.levels), schedule.stages);
    const all = bills();
    const costOf = (isStorage: boolean): Cost =>
      inSeries(
        ...all.map(([busy, bill]) => {
          const chosen = bill.filter(({ kind }) => (kind === "memory" || kind === "register") === isStorage);
          return priceOnDuty(parts, chosen, { cycles, busy, transitions });
        }),
      );
    const hardware = { logic: costOf(false), storage: costOf(true) };
    this.known.set(key, hardware);
    return hardware;
  }
}
