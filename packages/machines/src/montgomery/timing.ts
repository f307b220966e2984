import { type Body, FREE, type LinkCost, type MachineDescription, type Netlist, once } from "@systole/model";
import type { PlacedNetlist } from "@systole/model/technology";
import { DEFAULT_CYCLE_PS } from "../clock-rate.ts";
import { cycleOf, linkCostOf } from "../options.ts";
import { holdingOf, overruledNotes, partsOf } from "../technology-option.ts";
import { inWholeCycles, wholeCycles } from "../whole-cycles.ts";
import { RowerCore } from "./clocked/core.ts";
import { ClockedCost } from "./clocked/cost.ts";
import { withStalls } from "./clocked/locals.ts";
import { type RowerSchedule, scheduleOf } from "./clocked/schedule.ts";
import { type CostedShape, MontgomeryCost } from "./cost.ts";
import { MontgomeryLayout } from "./layout.ts";
import { buildNetlist, type Steering } from "./netlist.ts";
import type { RowerOptions } from "./options.ts";

export interface TimedShape extends CostedShape {
  /** The Cox's α. */
  readonly delta: number;
  /** For a machine whose settings give no clock. */
  readonly cyclePs?: number | undefined;
  steering(layout: MontgomeryLayout): Steering;
}

/** All of a Montgomery machine that depends on whether it is pipelined. */
export interface RowerTiming {
  readonly cyclePs: number;
  /** The netlist before a technology places it. */
  readonly built: () => Netlist;
  readonly placed: (() => PlacedNetlist) | undefined;
  readonly notes: readonly string[];
  readonly pipeline?: MachineDescription["pipeline"];
  readonly core?: RowerCore;
  readonly paced?: (body: Body) => Body;
}

function netlistOf(shape: TimedShape, cyclePs: number, link: LinkCost, schedule?: RowerSchedule): Netlist {
  const layout = new MontgomeryLayout({ ...shape, cyclePs, link, schedule }, shape.lead);
  return buildNetlist(layout, shape.steering(layout), shape.rounds);
}

function unpipelined(shape: TimedShape, options: RowerOptions): RowerTiming {
  const parts = partsOf(options.tech);
  const cost = parts && new MontgomeryCost(parts, shape, holdingOf(options));
  const cyclePs = cost?.cyclePs ?? cycleOf(options) ?? shape.cyclePs ?? DEFAULT_CYCLE_PS;
  const built = once(() => netlistOf(shape, cyclePs, linkCostOf(options)));
  const notes = cost ? overruledNotes({ "--clock": options.clock }) : [];
  return { cyclePs, built, placed: cost && once(() => cost.place(built())), notes };
}

function pipelined(shape: TimedShape, options: RowerOptions, stages: number): RowerTiming {
  const { design, rowers, redundant } = shape;
  const schedule = scheduleOf({ n: design.a.length, rowers, stages, redundant: redundant !== undefined });
  const inCycles = once(() => netlistOf(shape, 1, FREE, schedule));
  const core = new RowerCore(shape, schedule, holdingOf(options), inCycles);
  const parts = partsOf(options.tech);
  const cost = parts && new ClockedCost(parts, core);
  const cyclePs = cycleOf(options) ?? cost?.cyclePs ?? shape.cyclePs ?? DEFAULT_CYCLE_PS;
  const built = once(() => {
    const asked = linkCostOf(options);
    // Each Rower's turn on the bus takes the latency, so that is rounded before the turns are added up.
    const link = { ...asked, latencyPs: wholeCycles(asked.latencyPs, cyclePs) };
    const netlist = netlistOf(shape, cyclePs, link, schedule);
    return Number.isFinite(link.bitsPerSecond) ? inWholeCycles(netlist, cyclePs) : netlist;
  });
  const notes =
    cost && cost.cyclePs > cyclePs
      ? [`--clock is faster than the ${Number((1e6 / cost.cyclePs).toPrecision(4))} MHz that the technology allows.`]
      : [];
  const placed = cost && once(() => cost.place(built()));
  const paced = (body: Body): Body => withStalls(body, schedule);
  return { cyclePs, built, placed, notes, pipeline: { stages, cyclePs }, core, paced };
}

export function timingOf(shape: TimedShape, options: RowerOptions): RowerTiming {
  return options.pipeline === undefined ? unpipelined(shape, options) : pipelined(shape, options, options.pipeline);
}
