import { checkFits } from "@systole/cluster";
import { isExportable, requireProven, resourcesOn } from "@systole/machines";
import { type Job, largestDieMm2, type Machine, quickFigures, quickOperation, RETICLE_MM2 } from "@systole/model";
import type { Resources } from "@systole/model/device";
import type { Mapping } from "@systole/options";
import { invariant } from "@systole/rns";
import { OPTIONS, readSettings, type Settings, Workshop } from "@systole/runner";
import { type Runnable, workloadOf } from "@systole/workloads";
import type { Objectives } from "./front.ts";
import type { SearchQuestion } from "./space.ts";

export interface Weighed extends Objectives {
  /** Works as a --config of `stress`. */
  readonly settings: Mapping;
  /** The steps of a full-size exponent with half of its bits set, without the conversions at the edges. */
  readonly exponentiationNs: number;
  readonly blocks: number;
  readonly physicalBlocks: number;
  readonly copies: number;
  readonly clockMhz?: number;
  /** With a technology: the share of the area that stores constants and values. */
  readonly memoryShare?: number;
  /** Whether `export verilog` takes these settings, and whether it takes them without --copies. */
  readonly exportable: boolean;
  readonly copyExportable: boolean;
}

/** Multiplications for each bit of the exponent, and for the table of powers. */
const WORK: Readonly<Record<Settings["schedule"], readonly [perBit: number, table: number]>> = {
  "left-to-right": [1.5, 0],
  "right-to-left": [2, 0],
  window: [1 + 15 / 64, 14],
};

export function multiplicationsOf(schedule: Settings["schedule"], bits: number): number {
  const [perBit, table] = WORK[schedule];
  return perBit * bits + table;
}

/** A private key's two powers are independent, so a machine with room for two takes them side by side. */
export function wholeOperation(
  exponentiationNs: number,
  atOnce: number,
  crt: boolean,
): Pick<Objectives, "operationNs" | "operationIntervalNs"> {
  const powers = crt ? 2 : 1;
  return {
    operationNs: Math.ceil(powers / atOnce) * exponentiationNs,
    operationIntervalNs: (powers * exponentiationNs) / atOnce,
  };
}

export function fullness({ limit, usable, ...used }: Resources): number {
  return used[limit] / Math.max(usable[limit], 1e-9);
}

function exponentiationNsOf(machine: Machine, { schedule, inFlight }: Settings, stepNs: number): number {
  const { bits, arrays } = machine.description;
  if (schedule !== "right-to-left" || arrays > 1) return (multiplicationsOf(schedule, bits) / arrays) * stepNs;
  // One set of units takes the square and the product in one step, and each fills the other's drains.
  const reduction = { a: 0, b: 0, to: 0 };
  const bodies = [{ phase: 0, local: [], reductions: [reduction, reduction] }];
  const program = { bodies, schedule: new Array<number>(bits).fill(0), registers: 1 };
  return quickOperation(machine.netlist(), program, inFlight).operationNs;
}

/** Plans designs, and takes their figures from the model. */
export class Scales {
  private readonly item: Runnable;
  private readonly question: SearchQuestion;

  /** `item` is a case of the work, since a base may depend on the modulus. */
  constructor(item: Runnable, question: SearchQuestion) {
    this.item = item;
    this.question = question;
  }

  /** Throws an InputError for a design that is unproven or too large to check. It builds no netlist. */
  plan(design: Mapping): { readonly machine: Machine; readonly job: () => Job } {
    const workshop = new Workshop(readSettings(design));
    const machine: Machine = workshop.machineFor(this.item);
    requireProven(machine);
    return { machine, job: () => workshop.recipeFor(this.item).job([this.item], machine.load(this.item.m)) };
  }

  /** A device's resources depend a little on the program, which takes long to load. They count it if `exact`. */
  weigh(design: Mapping, { machine, job: load } = this.plan(design), exact = false): Weighed {
    checkFits(machine, { hosts: 1, transport: "memory", attach: false });
    const settings = readSettings(design);
    const { work, crt } = this.question;
    const { blocks, physicalBlocks = blocks, chips = 1, copies = 1, pipeline } = machine.description;
    const { inFlight } = settings;
    const netlist = machine.netlist();
    const { stepNs, intervalNs, pins } = quickFigures(netlist, { inFlight, copies });
    const exponentiationNs = Math.round(exponentiationNsOf(machine, settings, stepNs));
    const job = work || (exact && settings.device) ? load() : undefined;
    const timed = work && job && quickOperation(netlist, job.program, inFlight);
    const operation = timed
      ? { ...timed, operationIntervalNs: timed.operationIntervalNs / copies }
      : wholeOperation(exponentiationNs, inFlight * copies, crt);
    const plays = workloadOf(this.item.op).operands !== undefined;
    // A user's topology has by now been asked for this design's rows, so the design can do without its module.
    const asked = Object.entries(settings).filter(([name]) => name in design && OPTIONS[name].module);
    return {
      settings: { ...design, ...Object.fromEntries(asked) },
      ...this.size(machine, settings, job),
      ...{ stepNs, intervalNs, pins, exponentiationNs, ...operation, blocks, physicalBlocks, chips, copies },
      ...(pipeline && { clockMhz: Math.round(1e9 / pipeline.cyclePs) / 1000 }),
      exportable: plays && isExportable(machine),
      copyExportable: plays && isExportable(machine, "--copies"),
    };
  }

  private size(
    machine: Machine,
    { device }: Settings,
    job: Job | undefined,
  ): Pick<Weighed, "areaMm2" | "energyNj" | "memoryShare" | "resources" | "chipShare"> {
    const resources = resourcesOn(device, machine, job);
    if (resources) return { resources, chipShare: fullness(resources) };
    const placed = machine.placed?.();
    invariant(placed, "a machine with a technology has a cost");
    const { areaMm2, energyNj, floorplan } = placed.cost;
    const memoryShare = Number((floorplan.storageMm2 / areaMm2).toFixed(3));
    return { areaMm2, energyNj, memoryShare, chipShare: largestDieMm2(placed) / RETICLE_MM2 };
  }
}
