import { invariant } from "@systole/rns";
import type { LoadedMachine, Machine } from "../machine.ts";
import type { Netlist } from "../netlist.ts";
import type { Program } from "../program.ts";
import { type Delays, Timetable } from "../timetable.ts";
import { balanceRate, portBalanceRate } from "./balance.ts";
import type { ChipRecord, Saturation } from "./chip-record.ts";
import { dieFit, dieRecords } from "./chips.ts";
import { operationPath, pathRecord, pathShares, steadyPath } from "./critical-path.ts";
import { blockRecords, busiest, homeBlocks, type Load, linkRecords, loadOf, streamLoad } from "./load.ts";
import { Replay } from "./replay.ts";
import { registerBits, saturatingInFlight } from "./saturation.ts";
import { bitsMoved, channelMultiplications, mostPins } from "./step-cost.ts";
import { isPlain, ONE_STEP, type Steps, stepsOf } from "./steps.ts";
import { chipVerdict } from "./verdict.ts";

export { MAX_IN_FLIGHT } from "./saturation.ts";

/** One operation: the first `steps` steps of a program. */
export interface TimedOperation {
  readonly loaded: LoadedMachine;
  readonly program: Pick<Program, "bodies" | "schedule" | "registers">;
  readonly steps: number;
  /** As in the record. */
  readonly fullSize?: boolean | undefined;
  /** If it ran: when each step had its result, from the frames, and the host of each block. */
  readonly resultPs?: Float64Array | undefined;
  readonly placement?: readonly string[] | undefined;
}

/** What the figures depend on besides the netlist. */
export interface ChipUse {
  readonly inFlight?: number | undefined;
  readonly pinBitsPerSecond?: number | undefined;
  readonly copies?: number | undefined;
}

export type QuickFigures = Pick<ChipRecord, "multiplyNs" | "stepNs" | "intervalNs" | "pins" | "pinsAtRate">;

const DEFAULT_PIN_RATE = 1e9;
const NO_STEPS: Steps = { shapes: [], sequence: [], counts: [] };
// A multiplication has two operands.
const LEAST_REGISTERS = 2;

function figuresOf(netlist: Netlist, table: Timetable, stepPs: number, use: ChipUse): QuickFigures {
  return {
    multiplyNs: new Replay(table, ONE_STEP, 1).operationPs() / 1000,
    stepNs: stepPs / 1000,
    intervalNs: stepPs / (use.inFlight ?? 1) / (use.copies ?? 1) / 1000,
    pins: mostPins(netlist),
    pinsAtRate: mostPins(netlist, use.pinBitsPerSecond ?? DEFAULT_PIN_RATE),
  };
}

/** A multiplication's figures without any what-if, for a search over many designs. */
export function quickFigures(netlist: Netlist, use: ChipUse = {}): QuickFigures {
  const table = new Timetable(netlist);
  return figuresOf(netlist, table, new Replay(table, ONE_STEP, use.inFlight ?? 1).dependent().periodPs, use);
}

/** A whole program's time, and that between two of its results with `inFlight` of them interleaved; again without any what-if. */
export function quickOperation(
  netlist: Netlist,
  program: TimedOperation["program"],
  inFlight: number,
): { readonly operationNs: number; readonly operationIntervalNs: number } {
  const replay = new Replay(new Timetable(netlist), stepsOf(program, netlist.ways), inFlight);
  const operationPs = replay.operationPs();
  const lapPs = inFlight > 1 ? replay.independent().periodPs : operationPs;
  return { operationNs: operationPs / 1000, operationIntervalNs: lapPs / inFlight / 1000 };
}

/** A link's time need not be whole cycles, and a steady step is a mean, so the counts may have a fraction. */
function cycleFigures({ description }: Machine, stepPs: number, operationPs: number): Partial<ChipRecord> {
  if (!description.pipeline) return {};
  const { cyclePs } = description.pipeline;
  const cycles = (ps: number): number => Math.round((1000 * ps) / cyclePs) / 1000;
  return {
    clockMhz: Math.round(1e9 / cyclePs) / 1000,
    stepCycles: cycles(stepPs),
    operationCycles: cycles(operationPs),
  };
}

/** The model that explains the times must agree with the times that the frames carried. */
function checkStamps(replay: Replay, resultPs: Float64Array): void {
  for (const [step, { move, basePs }] of replay.once().entries()) {
    const modelled = basePs + move.resultPs;
    if (modelled === resultPs[step]) continue;
    invariant(false, `the frames of step ${step} carry the modelled ${modelled} ps, not ${resultPs[step]}`);
  }
}

/** Dependent multiplications all go back to the registers. Whole operations follow each other without. */
function spanLoad(netlist: Netlist, table: Timetable, steps: Steps): Load {
  return steps === ONE_STEP ? loadOf(netlist, steps) : streamLoad(netlist, table, steps);
}

/** Of plain multiplications if those stand for the work, and else of whole operations. */
function saturationOf(netlist: Netlist, table: Timetable, steps: Steps, bitsEach: number): Saturation {
  const { name, ps } = busiest(netlist, spanLoad(netlist, table, steps));
  const inFlight = saturatingInFlight(ps, (count) => {
    const replay = new Replay(table, steps, count);
    return (steps === ONE_STEP ? replay.dependent() : replay.independent()).periodPs / count;
  });
  return { inFlight, registerBits: inFlight && inFlight * bitsEach, busiest: name, busyNs: ps / 1000 };
}

/** `slowest` is the longest operation on `machine`. Without one, the work is an endless run of multiplications. */
export function analyseChip(machine: Machine, slowest: TimedOperation | null, use: ChipUse = {}): ChipRecord {
  const { inFlight = 1, pinBitsPerSecond = DEFAULT_PIN_RATE } = use;
  const { chips = 1, copies = 1, pipeline } = machine.description;
  const netlist = machine.netlist();
  const table = new Timetable(netlist);
  const program = slowest && { ...slowest.program, schedule: slowest.program.schedule.slice(0, slowest.steps) };
  const steps = program ? stepsOf(program, netlist.ways) : ONE_STEP;
  const timePs = (changed: Timetable, count: number, delays?: Delays): number => {
    const replay = new Replay(changed, steps, count, delays);
    return slowest ? replay.operationPs() : replay.dependent().periodPs;
  };

  const multiplying = new Replay(table, ONE_STEP, inFlight);
  const steady = multiplying.dependent();
  const operating = slowest && new Replay(table, steps, inFlight);
  if (operating && slowest.resultPs) checkStamps(operating, slowest.resultPs);
  const actualPs = operating?.operationPs() ?? steady.periodPs;
  const workPath = operating ? operationPath(operating) : steadyPath(multiplying, steady);
  const lapPs = operating && inFlight > 1 ? operating.independent().periodPs : actualPs;

  const plain = isPlain(steps);
  const shown = plain ? ONE_STEP : steps;
  const shownPath = plain && operating ? steadyPath(multiplying, steady) : workPath;
  // A folded block adds up one pass while it multiplies for the next.
  const overlapping = inFlight > 1 || !plain || netlist.blocks.some(({ plays }) => plays);
  const usage = {
    load: spanLoad(netlist, table, shown),
    eachPs: (plain ? steady.periodPs : lapPs) / inFlight,
    overlapping,
  };
  const bitsEach = copies * registerBits(netlist, program?.registers ?? LEAST_REGISTERS, machine.description.width);
  const name = slowest ? "the whole operation" : "each step";
  return {
    ...figuresOf(netlist, table, steady.periodPs, { ...use, copies }),
    ...machine.placed?.().cost,
    ...cycleFigures(machine, steady.periodPs, slowest ? actualPs : 0),
    ...dieFit(machine),
    ...(copies > 1 && { copies }),
    ...(chips > 1 && {
      chips: dieRecords(machine, usage, pinBitsPerSecond),
      portBalanceBitsPerSecond: portBalanceRate(table, inFlight, copies, pipeline?.cyclePs),
    }),
    inFlight,
    operationNs: slowest ? actualPs / 1000 : 0,
    operationSteps: slowest?.steps ?? 0,
    operationsPerSecond: slowest && (copies * inFlight * 1e12) / lapPs,
    bitsPerSecond: slowest && Math.round((copies * inFlight * machine.description.bits * 1e12) / lapPs),
    fullSize: slowest?.fullSize ?? false,
    registerBits: inFlight * bitsEach,
    saturation: saturationOf(netlist, table, shown, bitsEach),
    balanceBitsPerSecond: balanceRate(table, inFlight),
    channelMultiplications: slowest && channelMultiplications(slowest.loaded),
    bitsMoved: bitsMoved(netlist),
    pinBitsPerSecond,
    verdict: chipVerdict(machine, table, {
      name,
      steps,
      inFlight,
      actualPs,
      shares: pathShares(table, workPath),
      timePs,
      load: (other, itsTable) => spanLoad(other, itsTable, steps),
    }),
    criticalPath: pathRecord(table, shownPath, homeBlocks(netlist), overlapping),
    blocks: blockRecords(netlist, usage, slowest?.placement ?? []),
    links: linkRecords(netlist, usage, loadOf(netlist, slowest ? steps : NO_STEPS)),
  };
}
