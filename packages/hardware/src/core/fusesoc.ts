import type { CoreSources } from "./sources.ts";
import { STIMULUS_FILES } from "./stimulus.ts";

export const constraintPath = ({ top }: CoreSources): string => `${top}.sdc`;

export function clockConstraint(cyclePs: number): string {
  return `# The clock that the model's times assume.\ncreate_clock -name clk -period ${(cyclePs / 1000).toFixed(3)} [get_ports clk]\n`;
}

/** The core file, in FuseSoC's CAPI 2. `description` is plain text. */
export function coreFile(sources: CoreSources, description: string): string {
  const { prefix, top, rtl, images } = sources;
  const files = (paths: readonly string[], type: string): string =>
    paths
      .map((path) => `      - ${path}: { file_type: ${type === "user" ? `user, copyto: ${path}` : type} }\n`)
      .join("");
  return `CAPI=2:
name: "::${top}:1.0.0"
description: ${JSON.stringify(description)}

filesets:
  rtl:
    files:
${files(Object.keys(rtl), "verilogSource")}${files(Object.keys(images), "user")}  tb:
    files:
${files([`tb/${prefix}_tb.sv`], "systemVerilogSource")}${files(STIMULUS_FILES, "user")}  constraints:
    files:
${files([constraintPath(sources)], "SDC")}
targets:
  default:
    filesets: [rtl]
    toplevel: ${top}
  lint:
    default_tool: verilator
    filesets: [rtl]
    toplevel: ${top}
    tools:
      verilator: { mode: lint-only, verilator_options: [-Wall] }
  sim:
    default_tool: icarus
    filesets: [rtl, tb]
    toplevel: ${prefix}_tb
    tools:
      icarus: { iverilog_options: [-g2012] }
  synth:
    default_tool: yosys
    filesets: [rtl, constraints]
    toplevel: ${top}
    tools:
      yosys: { arch: ecp5, output_format: json }
`;
}
