import { type Arena, type Channels, Scope, TapeKernel } from "@systole/kernel";
import { OPERATIONS } from "@systole/machines";
import type { Behaviour, Rom } from "@systole/model";
import { invariant } from "@systole/rns";
import type { RomCommand } from "../data-messages.ts";
import { unpackRoms } from "../packed-roms.ts";
import type { HostSchedule } from "./schedule.ts";

/** A host's components with their ROM. */
export class LoadedSlice {
  readonly netlist: number;
  readonly schedule: HostSchedule;
  readonly kernel: TapeKernel;
  /** By the schedule's stages. */
  readonly behaviours: readonly Behaviour[];
  /** By the slice's components. */
  readonly registerChannels: readonly (Channels | null)[];
  /** By the slice's components: one for all lanes, or one for each. Kept only for a host that has Verilog to feed. */
  readonly laneRoms: readonly (readonly Rom[])[];

  constructor(arena: Arena, schedule: HostSchedule, command: RomCommand, keepRoms = false) {
    const { netlist, romOfLane } = command;
    const roms = command.roms.map(unpackRoms);
    const { slice, timetable } = schedule;
    const kernel = new TapeKernel(new Scope(arena), slice.wordBytes);
    this.netlist = netlist;
    this.schedule = schedule;
    this.kernel = kernel;
    this.laneRoms = keepRoms ? roms.map((own) => (own.length > 1 ? romOfLane.map((rom) => own[rom]) : own)) : [];
    this.behaviours = timetable.stages.map(({ operation, args }, stage) => {
      invariant(Object.hasOwn(OPERATIONS, operation), `hosts know the operation ${operation}`);
      const own = roms[timetable.runComponent[timetable.stageRun[stage]]];
      return kernel.loadPerLane(own, romOfLane, (loader, rom) => OPERATIONS[operation](loader, rom, args));
    });
    this.registerChannels = slice.components.map(({ bank }, i) =>
      bank < 0 ? null : kernel.channels(roms[i][0].moduli),
    );
  }

  dispose(): void {
    this.kernel.scope.dispose();
  }
}
