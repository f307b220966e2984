import { type Device, eachResource, RESOURCE_NAMES, RESOURCES, type ResourceCounts } from "@systole/model/device";
import { count } from "@systole/options/text";
import { InputError, invariant } from "@systole/rns";
import { VERSION } from "@systole/runner";
import type { PlannedCore } from "../core/export-core.ts";
import { ExportFolder } from "../export/folder.ts";
import { Tools } from "../tools/index.ts";
import { type OnStep, placeAndRoute, type Routed, routingPlan, synthesiseFor, toolsFor, xilinxCount } from "./flow.ts";

export const IMPLEMENT_FORMAT = 1;
// The model counts DSPs and block RAMs exactly, but may be this far over in the others.
const LOGIC_ERROR = 1.15;
/** The flip-flops of systole_pins, besides its two words. */
const WRAPPER_CONTROL_BITS = 10;

export interface Figures extends ResourceCounts {
  /** Null if no tool measured it. */
  readonly clockMhz: number | null;
}

/** What `implement --json` prints. Fields may be added; none may change or go. */
export interface Implemented {
  readonly format: typeof IMPLEMENT_FORMAT;
  readonly device: string;
  readonly tools: string;
  readonly predicted: Figures;
  readonly measured: Figures;
  /** What the tools counted besides `measured`. The wrapper's few LUTs cannot be told from the core's. */
  readonly wrapperFlipFlops: number;
  readonly clockAssumed: boolean;
  /** A multiplication's cycles, in a run of them. */
  readonly stepCycles: number | undefined;
  readonly criticalPath: Routed["criticalPath"];
  /** Its path in the folder; null for a device that no open tool routes. */
  readonly bitstream: string | null;
  /** Whether every tool's result came from the cache. */
  readonly cached: boolean;
}

export interface Implementation {
  readonly device: Device;
  readonly out: string;
  /** nextpnr's. */
  readonly seed: number;
  readonly onStep?: OnStep | undefined;
}

/** Refuses at once what the tools would only refuse after minutes. */
export function requireRoom({ chip: { resources }, driver }: PlannedCore): void {
  invariant(resources, "a machine on a device has resources");
  const margin = (resource: string): number => (resource === "luts" || resource === "flipFlops" ? LOGIC_ERROR : 1);
  const over = RESOURCES.filter((resource) => resources[resource] > margin(resource) * resources.capacity[resource]);
  if (over.length === 0) return;
  const needs = over.map(
    (name) => `${count(resources[name])} ${RESOURCE_NAMES[name]} of its ${count(resources.capacity[name])}`,
  );
  throw new InputError(
    `This core does not fit ${resources.device}: it needs ${needs.join(" and ")}. ` +
      `To find one that does, run: systole explore --bits ${driver.machine.description.bits} --device ${resources.device}`,
  );
}

export function findTools(device: Device, signal?: AbortSignal): Promise<Tools> {
  return Tools.find(signal, toolsFor(device));
}

/** Synthesises a core, and on an ECP5 takes it to a bitstream. The files go beside its export, under fpga/. */
export async function implement(tools: Tools, core: PlannedCore, request: Implementation): Promise<Implemented> {
  const { device, seed, onStep } = request;
  const { sources, chip } = core;
  const { resources, clockMhz } = chip;
  invariant(resources && clockMhz, "a machine on a device has resources and a clock");
  const pins = sources.harness("systole_pins.v");
  const wrapper = `fpga/${pins.module}.v`;
  const bitstream = `fpga/${sources.top}.bit`;
  const folder = new ExportFolder(request.out, "implement");
  try {
    folder.write(wrapper, pins.text);
    // Each of these is checked now, so that a file of the user's is not found in the way after a long run.
    const isRouted = device.family === "ecp5";
    for (const path of [
      "fpga/synthesis.ys",
      "fpga/yosys.log",
      ...(isRouted ? ["fpga/pins.lpf", "fpga/nextpnr.log", bitstream] : []),
    ])
      folder.write(path, "");
    const cachedBefore = tools.cached;
    const design = { top: pins.module, files: { ...sources.rtl, ...sources.images, [wrapper]: pins.text } };
    const { cells, netlist, script, log } = await synthesiseFor(tools, device, design, onStep);
    folder.write("fpga/synthesis.ys", script);
    folder.write("fpga/yosys.log", log);
    const routing = { targetMhz: Number(clockMhz.toFixed(2)), seed };
    const routed = netlist && (await placeAndRoute(tools, device, { ...routing, netlist }, onStep));
    if (routed) {
      const plan = routingPlan(tools, device, routing);
      folder.write("fpga/pins.lpf", plan.pins);
      folder.write("fpga/nextpnr.log", `${plan.command.join(" ")}\n${routed.log}`);
      folder.write(bitstream, routed.bitstream);
    }
    const totals = eachResource((resource) => routed?.[resource] ?? xilinxCount(cells, resource));
    const { constants, operands, results } = core.driver.build.ports;
    const wrapperFlipFlops = Math.max(constants.bits, operands.bits) + results.bits + WRAPPER_CONTROL_BITS;
    const implemented: Implemented = {
      format: IMPLEMENT_FORMAT,
      device: device.name,
      tools: tools.versions,
      predicted: { ...eachResource((resource) => resources[resource]), clockMhz },
      measured: { ...totals, flipFlops: totals.flipFlops - wrapperFlipFlops, clockMhz: routed?.clockMhz ?? null },
      wrapperFlipFlops,
      clockAssumed: device.clockAssumed,
      stepCycles: chip.stepCycles,
      criticalPath: routed?.criticalPath,
      bitstream: routed ? bitstream : null,
      cached: tools.cached - cachedBefore === (routed ? 2 : 1),
    };
    const { format: _format, cached: _cached, ...figures } = implemented;
    folder.commit({ version: VERSION, ...figures });
    return implemented;
  } finally {
    folder.close();
  }
}
