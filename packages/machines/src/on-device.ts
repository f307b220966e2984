import type { Architecture, Core, Job, Machine } from "@systole/model";
import {
  DEVICE_NAMES,
  type Device,
  type DeviceName,
  deviceOf,
  type Resources,
  readDevice,
  resourcesOf,
  slowestPath,
} from "@systole/model/device";
import { cyclePs, optional, type Reader, refuse } from "@systole/options";
import { InputError } from "@systole/rns";
import { Bands } from "./chips/bands.ts";
import { gridOf } from "./grid.ts";

type Setting = DeviceName | Device;

/** For a device without --pipeline. */
export const DEVICE_PIPELINE = 8;

/** A front end that may read files has replaced a path by the file's contents. */
const read: Reader<Setting> = (value, name) =>
  typeof value === "object"
    ? readDevice(value, () => name)
    : (DEVICE_NAMES.find((known) => known === value) ??
      refuse(name, value, `choose from ${DEVICE_NAMES.join(", ")}, or give a file`));

export const DEVICE_OPTIONS = {
  device: optional<Setting, string | object>(read, {
    group: "Chip",
    value: "file",
    choices: DEVICE_NAMES,
    help: `the clock and the resources on an FPGA: ${DEVICE_NAMES.join(", ")} or a file (default: none)`,
    document: true,
    checkFile: readDevice,
    field: { label: "FPGA", section: "Chip", usual: "none" },
    column: { cell: (value) => (typeof value === "object" ? value.name : value) },
  }),
};

interface Timing {
  readonly pipeline?: number | undefined;
  readonly clock: string | undefined;
}

interface DeviceSettings extends Timing {
  readonly device: Setting | undefined;
  readonly tech: unknown;
  readonly chips: string;
  readonly copies: number;
}

/** The bill of the fullest chip. The sequencer and the ports are spread over the chips as the blocks are. */
function onFullestChip(core: Core, bands: Bands, { chips, copies }: DeviceSettings): Core {
  bands.require(gridOf(chips));
  const { rows, columns } = bands.share(gridOf(chips));
  const share = (copies * rows * columns) / (bands.size.rows * bands.size.columns);
  const bill: Core["bill"] = (job) => core.bill(job).map((part) => ({ ...part, count: share * part.count }));
  return { paths: core.paths, refusals: core.refusals, build: (job) => core.build(job), bill };
}

/** Plans a machine at the clock that its device allows. Its stages tell that clock, so it is planned twice. */
export function onDevice(
  architecture: Architecture,
  settings: DeviceSettings,
  plan: (timing: Partial<Timing>) => Machine,
): Machine {
  if (settings.device === undefined) return plan({});
  if (settings.tech !== undefined)
    throw new InputError("--device and --tech each say what the chip is made of; give one.");
  const device = deviceOf(settings.device);
  const { pipeline = DEVICE_PIPELINE, clock } = settings;
  const draft = plan({ pipeline });
  const { core, description } = draft;
  if (!core) throw new InputError(`This ${description.arch} machine has no clocked core to price; leave out --device.`);
  const bands = new Bands(architecture, description);
  const used = resourcesOf(device, onFullestChip(core, bands, settings).bill());
  const { name, cycleNs } = slowestPath(device, core.paths, used);
  const reached = `${Number((1000 / cycleNs).toPrecision(3))}MHz`;
  const notes = [
    settings.pipeline === undefined && `A device needs a clock, so this is --pipeline ${pipeline}.`,
    clock === undefined && `The clock is set by the slowest stage, "${name}".`,
    clock !== undefined &&
      cyclePs(clock, "--clock") < cyclePs(reached, "--clock") &&
      `On ${device.name}, the stage "${name}" allows about ${reached}, which is less than --clock ${clock}.`,
  ].filter((note) => note !== false);
  const timed = clock === undefined ? plan({ pipeline, clock: reached }) : draft;
  return {
    ...timed,
    core: timed.core && onFullestChip(timed.core, bands, settings),
    description: { ...timed.description, timingProfile: device.name, notes: [...timed.description.notes, ...notes] },
  };
}

/** `chip.resources`: what the fullest chip takes, with its part of every copy. A job adds what its program needs. */
export function resourcesOn(setting: Setting | undefined, { core }: Machine, job?: Job): Resources | undefined {
  return setting && core && resourcesOf(deviceOf(setting), core.bill(job));
}
