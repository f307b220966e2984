import { ACTIVITY } from "@systole/model/technology";
import { InputError } from "@systole/rns";
import type { Library } from "../kit/index.ts";
import { rtlFile } from "../sources/index.ts";
import type { Files, ToolJob, Tools } from "../tools/tools.ts";

/** A path's ends, as patterns of port names. `REGISTERS` stands for every flip-flop. */
export type TimedPath = readonly [from: string, to: string];

export interface Circuit {
  /** Verilog under rtl/, with what it includes. */
  readonly files: Files;
  readonly top: string;
  readonly parameters: Readonly<Record<string, number | string>>;
  readonly paths: readonly TimedPath[];
  /** The port that clocks its registers. */
  readonly clock?: string;
  /** Ports whose fan-out a layout would give a buffer tree. Behind one small driver, their slow edges would spoil all else. */
  readonly buffered?: readonly string[];
  /** Optimises across modules, which is slower. Otherwise each distinct module is mapped once. */
  readonly flatten?: boolean;
  /** Transitions of each net but the clock in one use. Defaults to `ACTIVITY`. */
  readonly activity?: number;
  /** The Liberty text of each macro that it holds as a black box. Their area is not counted. */
  readonly macros?: readonly string[];
}

export interface Synthesis {
  readonly areaUm2: number;
  /** Of each path, in order. */
  readonly delaysNs: readonly number[];
  /** For one use, without leakage. */
  readonly energyPj: number;
  /** The part of that which is spent inside the cells. */
  readonly internalPj: number;
  /** Its cells, as one flat module of Verilog. */
  readonly netlist: string;
}

export const REGISTERS = "registers";
/** Each output drives this many of the smallest buffer. */
const FAN_OUT = 4;
/** Longer than any path. */
export const PERIOD_NS = 1000;

export const outputLoadPf = ({ buffers: [buffer] }: Library): number => FAN_OUT * buffer.inputPf;

const ABC = ["strash", "&get -n", "&nf", "&put", "topo", "buffer -p -N 6", "upsize", "dnsize"];

function yosysScript({ files, top, parameters, flatten }: Circuit): string {
  const sources = Object.keys(files).filter((path) => path.endsWith(".v"));
  const values = Object.entries(parameters).map(([name, value]) => `-chparam ${name} ${value}`);
  return `read_verilog -defer -Irtl ${sources.join(" ")}
hierarchy -top ${top} ${values.join(" ")}
rename -top circuit
synth -top circuit ${flatten ? "-flatten" : ""} -run :fine
opt -fast -full
memory_map
techmap -map sklansky.v -map +/techmap.v
opt -fast
dfflibmap -liberty cells.lib
abc -liberty cells.lib -constr abc.constr -script abc.script
opt_clean -purge
setattr -mod -unset keep_hierarchy
flatten
splitnets
opt_clean -purge
tee -q -o area.txt stat -top circuit -liberty cells.lib
rename -hide */c:*
write_verilog -noattr -noexpr -simple-lhs netlist.v
`;
}

type Surroundings = Pick<Circuit, "clock" | "buffered" | "macros">;

/** Tcl that reads a netlist and sets its surroundings: an ideal clock, a driver at each input, a load at each output. */
function staPreamble(library: Library, { clock, buffered = [], macros = [] }: Surroundings): string {
  const [buffer] = library.buffers;
  return `read_liberty cells.lib
${macros.map((_, i) => `read_liberty macro${i}.lib\n`).join("")}read_verilog netlist.v
link_design circuit
create_clock -name clock -period ${PERIOD_NS / library.unitNs} ${clock ? `[get_ports ${clock}]` : ""}
foreach port [all_inputs] {
  if {${[clock ?? "", ...buffered].map((name) => `[get_full_name $port] ne "${name}"`).join(" && ")}} {
    set_input_delay 0 -clock clock $port
    set_driving_cell -lib_cell ${buffer.cell} $port
  }
}
set_output_delay 0 -clock clock [all_outputs]
set_load ${outputLoadPf(library) / library.unitPf} [all_outputs]
`;
}

export function reportPath([from, to]: TimedPath): string {
  const end = (name: string, pins: string, all: string): string =>
    name === REGISTERS ? `[all_registers -${pins}_pins]` : name === "*" ? `[${all}]` : `[get_ports {${name}}]`;
  return `report_checks -from ${end(from, "clock", "all_inputs")} -to ${end(to, "data", "all_outputs")} -digits 4\n`;
}

/** A path takes what its slack leaves of the period, which counts a flip-flop's set-up time. */
export function readDelaysNs(output: string, library: Library, expected: number): number[] {
  const slacks = [...output.matchAll(/(-?[\d.]+)\s+slack /g)].map(([, slack]) => Number(slack));
  if (slacks.length !== expected)
    throw new InputError(
      `OpenSTA timed ${slacks.length} of ${expected} paths; check that the library has timing tables.`,
    );
  return slacks.map((slack) => PERIOD_NS - slack * library.unitNs);
}

/** The job that runs `script` in OpenSTA, on a netlist whose module is `circuit`. */
export function staJob(
  library: Library,
  netlist: string,
  surroundings: Surroundings,
  script: string,
): Pick<ToolJob<unknown>, "files" | "commands"> {
  return {
    files: {
      "cells.lib": library.text,
      ...Object.fromEntries((surroundings.macros ?? []).map((text, i) => [`macro${i}.lib`, text])),
      "netlist.v": netlist,
      "time.tcl": staPreamble(library, surroundings) + script,
    },
    commands: [["sta", "-no_init", "-no_splash", "-exit", "time.tcl"]],
  };
}

function mapCircuit(tools: Tools, library: Library, circuit: Circuit): Promise<Pick<Synthesis, "areaUm2" | "netlist">> {
  const [buffer] = library.buffers;
  return tools.run({
    files: {
      ...circuit.files,
      "cells.lib": library.text,
      "sklansky.v": rtlFile("techmap/sklansky.v"),
      "abc.constr": `set_driving_cell ${buffer.cell}\nset_load ${1000 * outputLoadPf(library)}\n`,
      "abc.script": `${ABC.join("\n")}\n`,
      "map.ys": yosysScript(circuit),
    },
    commands: [["yosys", "-q", "-s", "map.ys"]],
    keep: ["area.txt", "netlist.v"],
    read(_, kept) {
      const area = [...String(kept["area.txt"]).matchAll(/Chip area for .*: ([\d.]+)/g)].at(-1);
      if (!area) throw new InputError(`Yosys gave no area for ${circuit.top}; check the library's cells.`);
      return { areaUm2: Number(area[1]), netlist: String(kept["netlist.v"]) };
    },
  });
}

const reportPower = (activity: number): string =>
  `set_power_activity -global -activity ${activity}\nreport_power -digits 6\n`;

function readEnergies(output: string, { top }: Circuit): Pick<Synthesis, "energyPj" | "internalPj"> {
  const power = /^Total\s+(\S+)\s+(\S+)/m.exec(output);
  if (!power) throw new InputError(`OpenSTA gave no power for ${top}; check the library's cells.`);
  const [internalPj, switchingPj] = [power[1], power[2]].map((watts) => Number(watts) * PERIOD_NS * 1000);
  return { energyPj: internalPj + switchingPj, internalPj };
}

/** Maps a circuit to the library's cells with Yosys, and times it with OpenSTA. There are no wires between the cells. */
export async function synthesise(tools: Tools, library: Library, circuit: Circuit): Promise<Synthesis> {
  const mapped = await mapCircuit(tools, library, circuit);
  const { paths, activity = ACTIVITY } = circuit;
  return tools.run({
    ...staJob(library, mapped.netlist, circuit, paths.map(reportPath).join("") + reportPower(activity)),
    read: (output) => ({
      ...mapped,
      ...readEnergies(output, circuit),
      delaysNs: readDelaysNs(output, library, paths.length),
    }),
  });
}
