import type { Machine, Netlist } from "@systole/model";
import { BASIC_OPERATIONS, once } from "@systole/model";
import { createBase, fromResidues, hex, residueConverter } from "@systole/rns";
import { clockName } from "../clock-rate.ts";
import { gridOf } from "../grid.ts";
import { holdingOf, partsOf } from "../technology-option.ts";
import { buildArray } from "./array.ts";
import { ClockedArray } from "./clocked/array.ts";
import { arrayCore } from "./clocked/core.ts";
import { SHORT_WIRES } from "./clocked/schedule.ts";
import { SorCost } from "./cost.ts";
import type { SorDescription } from "./description.ts";
import { chooseDesign, nearestProven } from "./design.ts";
import { explainSor } from "./explain.ts";
import { beatsOf, foldOf, idleSlots } from "./fold.ts";
import { SorLayout, type SorNetlist } from "./layout.ts";
import { clockNotes, sorNotes } from "./notes.ts";
import { SOR_OPERATIONS } from "./operations.ts";
import type { SorOptions } from "./options.ts";
import { beatTimesOf, selfTimedPace } from "./pace.ts";
import { kongBound, largestResult, proveSor } from "./proof.ts";
import { sorRoms } from "./rom.ts";
import { buildRow } from "./row.ts";
import { alphaSumBits, channelGroups, type SorShape } from "./shape.ts";
import { clockedProfile, KONG_VIRTEX5 } from "./timing-profile.ts";
import { sourcesOf, type Topology, topologyName } from "./topology.ts";
import type { ColumnWiring } from "./wiring.ts";

/** How one physical column is summed. A row's element is a column of one block. */
function wiringOf(topology: Topology, rows: number): ColumnWiring {
  const sources = sourcesOf(topology, rows);
  return sources ? Array.from({ length: rows }, (_, row) => sources(row, rows)) : [[]];
}

/** A folded machine's own fields. Its fullest block is at the foot of column 0, with the corrections. */
function describeFold({ design, groups, fold, isRow }: SorShape, arrays: number): Partial<SorDescription> {
  const channels = (band: readonly number[]): number => band.reduce((sum, group) => sum + groups[group].length, 0);
  const [n, across] = [design.moduli.length, channels(fold.columns[0])];
  const bottom = fold.rows[fold.rows.length - 1];
  const [terms, inverses] = isRow ? [n, across] : [channels(bottom), channels(bottom)];
  return {
    fold: { rows: isRow ? 1 : fold.rows.length, columns: fold.columns.length },
    beats: beatsOf(fold),
    idleSlots: arrays * idleSlots(fold),
    blockMemoryBits: (inverses + (terms + n + 1) * across) * design.width,
  };
}

export function planSor(options: SorOptions): Machine<SorDescription> {
  const { design, blockChannels } = chooseDesign(options);
  const { topology, feedback } = options;
  const n = design.moduli.length;
  const groups = channelGroups(n, blockChannels);
  const k = groups.length;
  const fold = foldOf(k, options.fold === undefined ? undefined : gridOf(options.fold));
  const [down, across] = [fold.rows.length, fold.columns.length];
  const isRow = topology === "row";
  const shape = { design, groups, fold, isRow, sharesGamma: options.shareGamma && !isRow && across > 1 };
  const parts = partsOf(options.tech);
  const clocked = options.pipeline ? new ClockedArray(shape, options.pipeline, options, parts) : undefined;
  const cost = parts && !clocked ? new SorCost(parts, shape, holdingOf(options)) : undefined;
  const timing =
    cost?.timing() ??
    options.timing ??
    (options.cyclePs ? clockedProfile(options.cyclePs, groups[0].length) : KONG_VIRTEX5);
  const pace = clocked?.pace ?? selfTimedPace(timing, cost?.beatTimes() ?? beatTimesOf(timing), shape);
  const rows = isRow ? 1 : k;
  const arrays = options.ways ?? 1;
  const conditions = proveSor(design, options.demand);
  const proven = conditions.every((condition) => condition.holds);
  const build = (columns: ColumnWiring): SorNetlist => {
    const layout = new SorLayout(shape, options, pace);
    return isRow ? buildRow(layout) : buildArray(layout, columns);
  };
  // Not put off until the netlist is built, so that a faulty topology is refused before any host starts.
  const wiring = wiringOf(topology, down);
  const built = once(() => build(wiring));
  const onDie = parts && clocked && once(() => clocked.place(built(), parts));
  const placed = onDie ?? (cost && once(() => cost.place(built())));
  const wired = (draft: SorNetlist): Netlist => {
    if (clocked) return parts ? clocked.place(draft, parts).netlist : clocked.unplaced(draft);
    return (cost?.place(draft) ?? draft).netlist;
  };
  const base = once(() => createBase(design.moduli));
  const meshLinks =
    feedback !== "mesh" || isRow ? 0 : k * (options.meshRouting === "xy" ? (down * across) / 2 : down + across);
  // Every γ unit's D_i⁻¹, the N × N terms, and N + 1 corrections for each channel.
  const romWords = (isRow || shape.sharesGamma ? n : across * n) + n * n + (n + 1) * n;
  const machine: Machine<SorDescription> = {
    description: {
      arch: "sor",
      preset: options.preset ?? null,
      bits: design.bits,
      width: design.width,
      channels: n,
      blockChannels,
      rows,
      columns: k,
      arrays,
      blocks: arrays * rows * k,
      ...(options.fold && describeFold(shape, arrays)),
      ...(shape.sharesGamma && { sharedGamma: true }),
      ...(clocked && { pipeline: { stages: clocked.schedule.stages, cyclePs: clocked.cyclePs } }),
      moduli: design.moduli.map(hex),
      alphaBits: design.alphaBits,
      delta: design.delta,
      proven,
      conditions,
      kongBound: kongBound(design),
      topology: topologyName(topology),
      feedback: isRow ? "none" : feedback,
      romBits: arrays * romWords * design.width,
      linkBits: groups[0].length * design.width + (isRow ? 0 : alphaSumBits(design)),
      timingProfile: clocked ? (parts?.technology.name ?? clockName(clocked.cyclePs)) : timing.name,
      notes: clocked
        ? [...sorNotes(shape, blockChannels, options, undefined), ...clockNotes(clocked, options)]
        : sorNotes(shape, blockChannels, options, timing),
    },
    remedy: proven ? undefined : nearestProven(design, blockChannels, options),
    operations: { ...BASIC_OPERATIONS, ...SOR_OPERATIONS },
    fewerLinks: meshLinks > 0 ? "--mesh-routing yx or --feedback bus" : "a larger --block-channels or --width",
    aside: `Kong's N(ε + δ) is ${kongBound(design).toFixed(2)}`,
    linkCount: arrays * (down * k + meshLinks),
    netlist: once(() => placed?.().netlist ?? wired(built())),
    placed,
    core: clocked && arrayCore(clocked, options, wiring, () => onDie?.().wires ?? SHORT_WIRES, base),
    suits: () => true,
    load: (modulus) => ({
      machine,
      modulus,
      roms: once(() => sorRoms(built(), shape, base(), modulus)),
      reducer: { radix: 1n, largestResult: largestResult(design.moduli, design.bits) },
      base: base(),
      toChannels: residueConverter(design.moduli),
      fromChannels: (words) => fromResidues(words, base()) % modulus,
      explain: (job, lane) => (proven ? undefined : explainSor(job, lane, modulus, design, base())),
    }),
    wireNames: { column: "column links", feedback: `feedback ${feedback}` },
    // Up to three rows, the tree takes as long as the chain. A row is other hardware, not other wiring.
    alternatives: (down > 3 && !isRow ? (["chain", "tree"] as const) : [])
      .filter((other) => other !== topology)
      .map((other) => ({ flag: `--topology ${other}`, netlist: () => wired(build(wiringOf(other, down))) })),
  };
  return machine;
}
