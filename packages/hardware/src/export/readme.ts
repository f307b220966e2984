import type { MachineDescription } from "@systole/model";

export function verilogReadme(machine: MachineDescription): string {
  const { bits, rows, channels, width, blockChannels, alphaBits, delta, proven } = machine;
  const proof = proven
    ? "The design is proven for every modulus of that size."
    : "**The design is unproven**, and may give wrong products. The testbench shows only that it does what Systole's blocks do.";
  return `# A ${bits}-bit Sum-of-Residues multiplier

Exported by Systole: a ${rows} × ${rows} chain array over ${channels} channels of ${width} bits, ${blockChannels} to a block, with q = ${alphaBits} and Δ = ${delta}. ${proof}

## Run it

Run the commands from this folder. The testbench compares every γ, Z, α and result link with Systole's own run. It prints \`PASS\`, or names the links that differ and exits with a non-zero status.

Icarus Verilog:

\`\`\`sh
iverilog -g2012 -Irtl -o sor_tb.vvp tb/sor_tb.sv rtl/*.v && vvp -n sor_tb.vvp
\`\`\`

Verilator 5:

\`\`\`sh
verilator -Wall -Irtl --binary -fno-expand -j 0 -MAKEFLAGS OPT_FAST=-O0 --top-module sor_tb tb/sor_tb.sv rtl/*.v && obj_dir/Vsor_tb
\`\`\`

Lint:

\`\`\`sh
verilator -Wall -Irtl --lint-only --top-module sor_multiplier rtl/*.v
\`\`\`

Yosys, as far as word-level cells:

\`\`\`sh
yosys -p 'read_verilog -defer -Irtl rtl/*.v; synth -top sor_multiplier -run :fine; check -assert; stat'
\`\`\`

## Files

| File | Holds |
| --- | --- |
| \`rtl/sor_multiplier.v\` | The top: operand registers and feedback around the array, one multiplication a cycle |
| \`rtl/sor_array.v\` | The combinational array |
| \`rtl/sor_gamma.v\`, \`sor_block.v\`, \`sor_correction.v\` | A row's γ, a block's sums, and the correction under each column |
| \`rtl/sor_reduce.v\` | Channel reduction by folding |
| The other \`rtl/*.v\` | The primitives, which hold all the gates: multipliers, adders, storage and registers |
| \`rtl/sor_parameters.vh\` | The sizes and the channel moduli |
| \`rtl/rom/\` | Each block's constants, which a simulation starts with; \`ROM_DIR\` sets the path |
| \`rtl/rom/load.hex\` | The same words, in the order in which a chip takes them on \`load_in\`. With \`-DSYNTHESIS\` the testbench loads them so |
| \`tb/\` | The testbench, its operands and the expected links |
| \`verilog-manifest.json\` | The modulus M, the machine, the cases and each file's hash |

Operands and results are in RNS, with channel i in bits \`[i*${width} +: ${width}]\`. A result is congruent to a·b mod M but not reduced below M; it can be the next operand as it is. Convert the last one out of RNS, and reduce it mod M.
`;
}
