import { checkFits } from "@systole/cluster";
import { fixedBits, planMachine } from "@systole/machines";
import type { ChipRecord, LoadedMachine, Machine, Needs } from "@systole/model";
import { bitLength, InputError } from "@systole/rns";
import {
  kindOf,
  type Recipe,
  type Runnable,
  type WorkloadCase,
  type WorkloadParts,
  workloadOf,
} from "@systole/workloads";
import type { Settings } from "./settings/settings.ts";
import { chipOf, slowestOf } from "./timed-operation.ts";

// Each holds a netlist or a ROM of up to tens of megabytes.
const MACHINES_KEPT = 4;

/** Puts `found` first, and forgets whatever has gone unused the longest. */
function remember<T>(recent: T[], found: T): T {
  if (recent.includes(found)) recent.splice(recent.indexOf(found), 1);
  recent.unshift(found);
  recent.splice(MACHINES_KEPT);
  return found;
}

/** Finds the recipe, the machine and the ROM for a case, and keeps the recent ones. */
export class Workshop {
  private readonly settings: Settings;
  private readonly recipes: { readonly kind: string; readonly recipe: Recipe<Runnable, object> }[] = [];
  private readonly machines: { readonly needs: Needs; readonly machine: Machine }[] = [];
  private readonly founders = new WeakMap<Machine, bigint>();
  private readonly loads: LoadedMachine[] = [];

  constructor(settings: Settings) {
    this.settings = settings;
  }

  recipeFor(item: Runnable): Recipe<Runnable, object> {
    const { settings } = this;
    const kind = kindOf(item);
    const proves = (needs: Needs): boolean =>
      planMachine(settings, { bits: bitLength(item.m), modulus: item.m, ...needs }).description.proven;
    const known = this.recipes.find((entry) => entry.kind === kind);
    const bench = { settings, proves, estimate: (other: WorkloadCase) => this.estimate(other as Runnable) };
    return remember(this.recipes, known ?? { kind, recipe: workloadOf(item.op).recipe(item, bench) }).recipe;
  }

  /** It may be unproven, or too large to hold. An error calls the modulus `name`. */
  machineFor(item: Runnable, name = "The modulus"): Machine {
    const needed = bitLength(item.m);
    const bits = fixedBits(this.settings) ?? needed;
    if (needed > bits) {
      const remedy =
        this.settings.bits === undefined ? "choose a larger --preset" : `use --bits ${needed}, or leave it out`;
      throw new InputError(`${name} has ${needed} bits, but the machine is sized for ${bits}; ${remedy}.`);
    }
    const { demand, ways = 1, registers }: Needs = this.recipeFor(item).needs;
    const known = this.machines.find(
      ({ needs, machine }) =>
        needs.bits === bits &&
        needs.demand === demand &&
        needs.ways === ways &&
        (needs.registers === registers || !machine.placed) &&
        machine.suits(item.m),
    );
    const needs = { bits, demand, ways, registers, inFlight: this.settings.inFlight, modulus: item.m };
    const { machine } = remember(this.machines, known ?? { needs, machine: planMachine(this.settings, needs) });
    if (!known) this.founders.set(machine, item.m);
    return machine;
  }

  /** The modulus for which one of this workshop's machines was planned. It may serve others too. */
  plannedFor(machine: Machine): bigint {
    return this.founders.get(machine) as bigint;
  }

  /** What the case's workload adds to a record, if anything. */
  partOf(item: Runnable, chip: ChipRecord): WorkloadParts {
    const part = this.recipeFor(item).part?.(chip);
    return part ? { [item.op]: part } : {};
  }

  load(machine: Machine, modulus: bigint): LoadedMachine {
    const known = this.loads.find((loaded) => loaded.machine === machine && loaded.modulus === modulus);
    return remember(this.loads, known ?? machine.load(modulus));
  }

  /** The machine as each lane of a batch has it. The cases of one modulus follow each other. */
  loadEach(machine: Machine, cases: readonly Runnable[]): LoadedMachine[] {
    const loads: LoadedMachine[] = [];
    for (const [lane, { m }] of cases.entries())
      loads.push(m === cases[lane - 1]?.m ? loads[lane - 1] : this.load(machine, m));
    return loads;
  }

  private estimate(item: Runnable): ChipRecord | undefined {
    try {
      const machine = this.machineFor(item);
      checkFits(machine, { hosts: 1, transport: "memory", attach: false });
      const loaded = this.load(machine, item.m);
      return chipOf(machine, slowestOf([item], loaded, this.recipeFor(item).job([item], loaded)), this, this.settings);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}
