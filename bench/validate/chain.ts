import { type Circuit, REGISTERS, synthesise, type Tools } from "@systole/hardware/characterise";
import { designFiles } from "@systole/hardware/export";
import { type MachineSettings, planMachine, requireProven } from "@systole/machines";
import { type Machine, quickFigures } from "@systole/model";
import { invariant } from "@systole/rns";
import { type Compared, compared, type Kit, withoutWires } from "./kits.ts";

export interface ValidationCase {
  readonly part: "block" | "array";
  readonly settings: Partial<MachineSettings>;
  readonly flatten?: boolean;
}

// The top left block of the exported array, behind its operand registers, with Z and α coming in from above.
const TILE = `\`include "sor_parameters.vh"
module tile #(
    parameter integer W = \`SOR_WIDTH, C = \`SOR_BLOCK_CHANNELS, Q = \`SOR_ALPHA_BITS, A = Q + $clog2(\`SOR_CHANNELS),
    parameter [\`SOR_CHANNELS*W-1:0] MODULI = \`SOR_MODULI
) (
    input clk, enable, feed_a, feed_b, load_clk,
    input [W-1:0] load_in,
    input [C*W-1:0] fed, a_in, b_in, z_in,
    input [A-1:0] alpha_in,
    output [W-1:0] load_out,
    output [C*W-1:0] z_out,
    output [A-1:0] alpha_out
);
  wire [C*W-1:0] a, b, gamma;
  wire [W-1:0] between;
  genvar i;
  for (i = 0; i < C; i = i + 1) begin : channel
    sor_register #(W) register_a (clk, enable, feed_a, fed[i*W+:W], a_in[i*W+:W], a[i*W+:W]);
    sor_register #(W) register_b (clk, enable, feed_b, fed[i*W+:W], b_in[i*W+:W], b[i*W+:W]);
  end
  sor_gamma #(W, C, MODULI[C*W-1:0]) operands (load_clk, load_in, between, a, b, gamma);
  sor_block #(W, Q, A, C, C, MODULI[C*W-1:0]) block (load_clk, between, load_out, gamma, z_in, alpha_in, z_out, alpha_out);
endmodule
`;

function machineOf(kit: Kit, { settings }: ValidationCase): Machine {
  const machine = planMachine({ ...settings, tech: withoutWires(kit.name) });
  requireProven(machine);
  return machine;
}

export function verilogOf(machine: Machine): Record<string, string> {
  return Object.fromEntries([...designFiles(machine.load(1n))].filter(([path]) => /\.vh?$/.test(path)));
}

/** The model's figures beside those of Yosys and OpenSTA on the exported combinational chain. */
export async function validate(tools: Tools, kit: Kit, item: ValidationCase): Promise<Compared[]> {
  const machine = machineOf(kit, item);
  const placed = machine.placed?.();
  invariant(placed, "a machine with a technology is placed");
  const whole = item.part === "array";
  const circuit: Pick<Circuit, "top" | "parameters" | "paths"> = whole
    ? { top: "sor_multiplier", parameters: { SHARE_GAMMA: 0 }, paths: [[REGISTERS, REGISTERS]] }
    : {
        top: "tile",
        parameters: {},
        paths: [
          [REGISTERS, "z_out*"],
          ["z_in*", "z_out*"],
        ],
      };
  const { areaUm2, delaysNs, energyPj } = await synthesise(tools, await kit.library(), {
    ...circuit,
    files: { ...verilogOf(machine), "rtl/tile.v": TILE },
    clock: "clk",
    buffered: ["load_clk", "enable", "feed_a", "feed_b"],
    flatten: item.flatten ?? false,
  });
  const { blocks, components } = placed.netlist;
  const [gammaNs, addNs] = blocks[0].components.map((id) => components[id].stages[0].delayPs / 1000);
  const figures: [string, number, number][] = whole
    ? [
        ["step, ns", quickFigures(placed.netlist).stepNs, delaysNs[0]],
        ["area, mm²", placed.cost.areaMm2, areaUm2 / 1e6],
        ["energy, nJ", placed.cost.energyNj, energyPj / 1000],
      ]
    : [
        ["operands to Z, ns", gammaNs + addNs, delaysNs[0]],
        ["Z in to Z out, ns", addNs, delaysNs[1]],
        ["area, mm²", placed.blockAreasMm2[0], areaUm2 / 1e6],
      ];
  return figures.map((figure) => compared(...figure));
}
