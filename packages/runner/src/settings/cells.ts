import type { MachineDescription } from "@systole/model";
import { type Cell, flagOf } from "@systole/options";
import { OPTIONS } from "./settings.ts";

/** An option's CSV heading. */
export function headingOf(name: string): string {
  return OPTIONS[name].column?.heading ?? flagOf(name).slice(2).replaceAll("-", "_");
}

interface Recorded {
  readonly settings: Readonly<Record<string, unknown>>;
  readonly workload: Readonly<Record<string, unknown>>;
  readonly machine?: object | undefined;
}

/** An option's value in a record, in the unit of its heading. */
export function cellOf(name: string, { settings, workload, machine }: Recorded): Cell {
  const { group, column, initial } = OPTIONS[name];
  // A record from before the option existed ran with its default.
  const value = group === "Workload" ? workload[name] : (settings[name] ?? initial);
  return column?.cell ? column.cell(value, machine as MachineDescription | undefined) : (value as Cell);
}
