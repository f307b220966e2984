import { describeAddress, parseNatsUrls } from "@systole/fabric";
import { MACHINE_OPTIONS } from "@systole/machines";
import {
  flagOf,
  mergeOptions,
  type OptionGroup,
  type OptionTable,
  readOptions,
  toggle,
  type ValuesOf,
} from "@systole/options";
import { STRESS_OPTIONS, type StressOptions, WORKLOAD_OPTIONS } from "@systole/workloads";
import { USE_OPTIONS } from "./chip-options.ts";
import { CLUSTER_OPTIONS } from "./cluster-options.ts";

/** For any machine. */
const RUN_OPTIONS = {
  ...USE_OPTIONS,
  allowUnproven: toggle(false, {
    group: "Machine",
    help: "run a design whose proof fails",
    field: { label: "Run it although it is unproven" },
  }),
};

export type ChipOptions = typeof MACHINE_OPTIONS & typeof RUN_OPTIONS & Pick<typeof WORKLOAD_OPTIONS, "schedule">;
export type SettingOptions = ChipOptions & typeof CLUSTER_OPTIONS;
export type AllOptions = SettingOptions & StressOptions;

/** Every option of a run. Flags, configs, sweeps, CSV columns, the form and the API all read this table. */
export const OPTIONS: OptionTable = mergeOptions([
  STRESS_OPTIONS,
  MACHINE_OPTIONS,
  RUN_OPTIONS,
  WORKLOAD_OPTIONS,
  CLUSTER_OPTIONS,
]);

export const MACHINE_GROUPS: readonly OptionGroup[] = ["Machine", "Chip"];
export const SETTING_GROUPS: readonly OptionGroup[] = [...MACHINE_GROUPS, "Cluster", "Broker", "Recovery", "Faults"];

export function optionsIn(groups: readonly OptionGroup[]): OptionTable {
  return Object.fromEntries(Object.entries(OPTIONS).filter(([, { group }]) => groups.includes(group)));
}

/** Those that describe a machine and its cluster, and not the work. */
export const SETTINGS: OptionTable = optionsIn(SETTING_GROUPS);

export type Settings = ValuesOf<SettingOptions>;

/** Checks raw values by camelCase name, and fills in the defaults. Other names are left alone. */
export function readSettings(
  raw: Readonly<Record<string, unknown>>,
  nameOf: (name: string) => string = flagOf,
): Settings {
  return readOptions(SETTINGS, raw, nameOf) as Settings;
}

/** The settings as a record keeps them: without the credentials in a URL. */
export function publicSettings(settings: Settings): Settings {
  return { ...settings, nats: settings.nats && describeAddress(parseNatsUrls(settings.nats)) };
}

/** For a point or a form that runs in memory, beside others that use a broker. */
export function withoutBroker(settings: Settings): Settings {
  const unset = Object.keys(optionsIn(["Broker"])).map((name) => [name, undefined]);
  return { ...settings, ...Object.fromEntries(unset), attach: false };
}
