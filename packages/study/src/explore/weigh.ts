import { checkFits } from "@systole/cluster";
import { requireProven } from "@systole/machines";
import { type Machine, quickFigures, quickOperation } from "@systole/model";
import type { Mapping } from "@systole/options";
import { invariant } from "@systole/rns";
import { OPTIONS, readSettings, type Settings, Workshop } from "@systole/runner";
import type { Runnable } from "@systole/workloads";
import type { Objectives } from "./front.ts";

export interface Weighed extends Objectives {
  /** Works as a --config of `stress`. */
  readonly settings: Mapping;
  /** The steps of a full-size exponent with half of its bits set, without the conversions at the edges. */
  readonly exponentiationNs: number;
  readonly blocks: number;
}

/** Multiplications for each bit of the exponent, and for the table of powers. */
const WORK: Readonly<Record<Settings["schedule"], readonly [perBit: number, table: number]>> = {
  "left-to-right": [1.5, 0],
  "right-to-left": [2, 0],
  window: [1 + 15 / 64, 14],
};

/** Plans designs and takes their figures from the model. Settings that give the same chip count once. */
export class Scales {
  private readonly item: Runnable;
  private readonly whole: boolean;
  private readonly seen = new Set<string>();

  /** `item` is a case of the run that checks a design, since a base may depend on the modulus. `whole` times it too. */
  constructor(item: Runnable, whole = false) {
    this.whole = whole;
    this.item = item;
  }

  /** Undefined for a repeat. Throws an InputError for a design that is unproven or too large to check. */
  weigh(design: Mapping): Weighed | undefined {
    const settings = readSettings(design);
    const workshop = new Workshop(settings);
    const machine: Machine = workshop.machineFor(this.item);
    requireProven(machine);
    checkFits(machine, { hosts: 1, transport: "memory", attach: false });
    const { bits, blocks, arrays } = machine.description;
    const netlist = machine.netlist();
    const cost = machine.placed?.().cost;
    invariant(cost, "a machine with a technology has a cost");
    const { stepNs, intervalNs, pins } = quickFigures(netlist, { inFlight: settings.inFlight });
    const { areaMm2, energyNj } = cost;
    const chip = JSON.stringify([settings.arch, areaMm2, energyNj, stepNs, intervalNs, pins]);
    if (this.seen.has(chip)) return undefined;
    this.seen.add(chip);
    const [perBit, table] = WORK[settings.schedule];
    const exponentiationNs = Math.round(((perBit * bits + table) / arrays) * stepNs);
    const job = this.whole && workshop.recipeFor(this.item).job([this.item], machine.load(this.item.m));
    const operation = job && quickOperation(netlist, job.program, settings.inFlight);
    // A user's topology has by now been asked for this design's rows, so the design can do without its module.
    const asked = Object.entries(settings).filter(([name]) => name in design && OPTIONS[name].module);
    const stored = { ...design, ...Object.fromEntries(asked) };
    return { settings: stored, areaMm2, stepNs, intervalNs, energyNj, pins, exponentiationNs, ...operation, blocks };
  }
}
