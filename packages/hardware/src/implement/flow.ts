import { type Device, ECP5_PART, type ResourceCounts } from "@systole/model/device";
import { InputError, invariant } from "@systole/rns";
import type { Files, ToolCommand, ToolName, Tools } from "../tools/index.ts";

/** What the tools are given. */
export interface Design {
  readonly top: string;
  /** Verilog files end in .v; the rest are images for $readmemh. */
  readonly files: Files;
}

export interface Synthesised {
  /** Yosys's cells, by type. */
  readonly cells: Readonly<Record<string, number>>;
  /** For nextpnr. */
  readonly netlist: Buffer | undefined;
  readonly script: string;
  readonly log: string;
}

export interface Routed extends ResourceCounts {
  readonly clockMhz: number;
  /** Where the slowest path starts and ends. */
  readonly criticalPath: { readonly from: string; readonly to: string } | undefined;
  readonly bitstream: Buffer;
  readonly log: string;
}

/** Gets a few words on what a tool is doing. */
export type OnStep = (step: string) => void;

const SUBJECT = "this core";

export function toolsFor({ family }: Device): ToolName[] {
  return family === "ecp5" ? ["yosys", "nextpnr-ecp5", "ecppack"] : ["yosys"];
}

export function synthesiseFor(
  tools: Tools,
  device: Device,
  { top, files }: Design,
  onStep?: OnStep,
): Promise<Synthesised> {
  const isEcp5 = device.family === "ecp5";
  const sources = Object.keys(files).filter((path) => path.endsWith(".v"));
  const script = [
    // Deferred, so that no module is built with default parameters that the core never uses.
    `read_verilog -defer ${sources.join(" ")}`,
    // Wide LUTs are made of several narrow ones, and cost far more than they save in these cores.
    isEcp5
      ? `synth_ecp5 -top ${top} -nowidelut -json netlist.json`
      : `synth_xilinx -family ${device.family} -top ${top} -flatten -nowidelut -nosrl -noiopad`,
    "tee -q -o cells.txt stat",
    "",
  ].join("\n");
  return tools.run({
    files: { ...files, "synthesis.ys": script },
    commands: [["yosys", "-s", "synthesis.ys"]],
    keep: isEcp5 ? ["cells.txt", "netlist.json"] : ["cells.txt"],
    subject: SUBJECT,
    onLine(line) {
      const pass = /^\d+\.\d+\. Executing (\w+) pass/.exec(line);
      if (pass) onStep?.(`Yosys: ${pass[1].toLowerCase()}`);
    },
    read(log, kept) {
      const cells: Record<string, number> = {};
      // Newer versions put the count first.
      for (const [, before, type, after] of String(kept["cells.txt"]).matchAll(
        /^ +(?:(\d+) +)?([A-Z]\w+)(?: +(\d+))?$/gm,
      ))
        cells[type] = Number(before ?? after);
      if (Object.keys(cells).length === 0) throw new InputError("Yosys counted no cells; try another version of it.");
      return { cells, netlist: kept["netlist.json"], script, log };
    },
  });
}

/** How many of a resource each of Yosys's Xilinx cells takes. */
const XILINX_CELLS: Readonly<Record<keyof ResourceCounts, readonly (readonly [RegExp, number])[]>> = {
  luts: [
    [/^(LUT\d|INV|SRLC?\d+E|RAM(32|64)X1S)$/, 1],
    [/^RAM((32|64)X1D|128X1S)$/, 2],
    [/^RAM((32|64)M|128X1D|256X1S)$/, 4],
    [/^RAM(32M16|64M8|256X1D|512X1S|32X16DR8|64X8SW)$/, 8],
  ],
  flipFlops: [[/^FD[RSCP]E$/, 1]],
  dsps: [[/^DSP48/, 1]],
  blockRams: [
    [/^RAMB18/, 0.5],
    [/^RAMB36/, 1],
  ],
};

export function xilinxCount(cells: Synthesised["cells"], resource: keyof ResourceCounts): number {
  const each = (type: string): number => XILINX_CELLS[resource].find(([pattern]) => pattern.test(type))?.[1] ?? 0;
  return Object.entries(cells).reduce((sum, [type, count]) => sum + count * each(type), 0);
}

interface Report {
  readonly fmax?: Readonly<Record<string, { readonly achieved: number }>>;
  readonly utilization?: Readonly<Record<string, { readonly used: number }>>;
  readonly critical_paths?: readonly {
    readonly from: string;
    readonly to: string;
    readonly path: readonly { readonly to: { readonly cell: string } }[];
  }[];
}

function describeRouting(line: string): string | undefined {
  const left = /^Info: +\d+ \|.*\| +(\d+)\|/.exec(line)?.[1];
  if (left !== undefined) return `nextpnr: routing, with ${Number(left).toLocaleString("en-US")} connections left`;
  if (/^Info: Packing/.test(line)) return "nextpnr: packing";
  return /^Info: (Creating initial|Running main analytical|Running Static|Running simulated)/.test(line)
    ? "nextpnr: placing"
    : undefined;
}

export interface Routing {
  readonly netlist: Buffer;
  /** What nextpnr aims for. It reports what it reached, whether or not that is less. */
  readonly targetMhz: number;
  readonly seed: number;
}

/** Pins for the ports of systole_pins, by package. They are the same on every size of ECP5. */
const PINS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  CABGA381: {
    ...{ clk: "G2", reset: "B2", shift: "C2", bit_in: "C1", last_in: "D2", load: "D1", send: "E2", fetch: "E1" },
    ...{ taken: "H3", fetched: "D6", bit_out: "R1" },
  },
};

/** How nextpnr is run, and the constraints that it reads as pins.lpf. */
export function routingPlan(
  { versions }: Tools,
  { part }: Device,
  { targetMhz, seed }: Omit<Routing, "netlist">,
): { readonly command: ToolCommand; readonly pins: string } {
  const [, size, pack, speed] = ECP5_PART.exec(part) ?? [];
  invariant(size, "an ECP5's part was checked");
  const pins = Object.entries(PINS[pack] ?? {}).map(([port, site]) => `LOCATE COMP "${port}" SITE "${site}";\n`);
  // After the default placer, a full core takes an hour or more to route. The static one makes its wires a quarter
  // shorter, but came with version 0.7, and needs the pins fixed.
  const isStatic = pins.length > 0 && !/nextpnr 0\.[0-6]\b/.test(versions);
  const command: ToolCommand = [
    "nextpnr-ecp5",
    ...[`--${size}`, "--package", pack, "--speed", speed, "--freq", String(targetMhz), "--seed", String(seed)],
    ...(pins.length > 0 ? ["--lpf", "pins.lpf"] : []),
    ...(isStatic ? ["--placer", "static"] : []),
    ...["--timing-allow-fail", "--json", "netlist.json", "--textcfg", "routed.config", "--report", "report.json"],
  ];
  return { command, pins: pins.join("") };
}

export function placeAndRoute(tools: Tools, device: Device, routing: Routing, onStep?: OnStep): Promise<Routed> {
  const { command, pins } = routingPlan(tools, device, routing);
  return tools.run({
    files: { "netlist.json": routing.netlist, "pins.lpf": pins },
    commands: [command, ["ecppack", "--compress", "routed.config", "core.bit"]],
    keep: ["report.json", "core.bit"],
    subject: SUBJECT,
    onLine(line) {
      const step = describeRouting(line);
      if (step) onStep?.(step);
    },
    read(log, kept) {
      const { fmax = {}, utilization = {}, critical_paths: paths }: Report = JSON.parse(String(kept["report.json"]));
      const [clock] = Object.values(fmax);
      if (!clock || !utilization.TRELLIS_COMB)
        throw new InputError("nextpnr's report lacks the clock or the LUTs; use nextpnr 0.4 or later.");
      const path = paths?.find(({ from, to }) => from === to)?.path;
      return {
        luts: utilization.TRELLIS_COMB.used,
        flipFlops: utilization.TRELLIS_FF.used,
        dsps: utilization.MULT18X18D.used,
        blockRams: utilization.DP16KD.used,
        clockMhz: Number(clock.achieved.toFixed(2)),
        criticalPath: path && { from: path[0].to.cell, to: path[path.length - 1].to.cell },
        bitstream: kept["core.bit"],
        log,
      };
    },
  });
}
