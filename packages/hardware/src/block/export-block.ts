import { type BlockShape, blockShapeOf } from "@systole/machines";
import type { MachineDescription } from "@systole/model";
import { VERSION } from "@systole/runner";
import { ExportFolder } from "../export/folder.ts";
import { hexWord } from "../export/readmem.ts";
import { rtlFile, withParameters } from "../sources/index.ts";

const BLOCK = "systole_block.v";
const TESTBENCH = "tb/systole_block_tb.sv";

function readme({ bits }: MachineDescription, { W, C, Q, ALPHA_BITS }: BlockShape, flags: string): string {
  return `# A block of the Sum-of-Residues array

\`${BLOCK}\` is a pipelined block that works. Change it, or write your own with the same ports. The defaults of its parameters are those of the ${bits}-bit array: W = ${W}, C = ${C}, Q = ${Q} and ALPHA_BITS = ${ALPHA_BITS}.

Run the commands from this folder. To test the block alone, on corner operands and then random ones, use either simulator:

\`\`\`sh
iverilog -g2012 -o tb.vvp ${TESTBENCH} ${BLOCK} && vvp -n tb.vvp
verilator --binary --trace -j 0 -Wno-fatal --top-module systole_block_tb ${TESTBENCH} ${BLOCK} && obj_dir/Vsystole_block_tb
\`\`\`

The testbench prints \`PASS\` or \`FAIL\`. Add \`+vcd=block.vcd\` for a waveform, and \`+count=N\` or \`+seed=N\` for other random cases.

To put the block into the running array, in one position or in all:

\`\`\`sh
systole stress ${flags} --count 4 --exponent-bits 16 --block-rtl ${BLOCK} --rtl-blocks r0c0
systole stress ${flags} --count 4 --exponent-bits 16 --block-rtl ${BLOCK}
\`\`\`

## The handshake

- \`rst\` is synchronous and active high. It lasts four cycles, and registers start with arbitrary bits.
- \`in_valid\` is high for one cycle. The other inputs hold until \`out_valid\`.
- \`out_valid\` may rise in that same cycle, or in any later one. The outputs are read in the first cycle in which it is high, and the next \`in_valid\` may come in the cycle after.
- Word 0 of a port is in its lowest bits. A block with fewer than C channels gets zeros in the spare words of \`gamma\`, \`terms\` and \`z_in\`, and a copy of its first modulus.
- Each word of \`terms\` and \`z_in\` is below the modulus of its channel j. A word of \`gamma\` belongs to another channel, and may be above it.
`;
}

/** `export block`: the reference block and its testbench, sized for a machine. Returns how many files it wrote. */
export function exportBlock(machine: MachineDescription, out: string): { files: number } {
  const shape = blockShapeOf(machine, "export block");
  const { bits, preset, width, blockChannels, moduli } = machine;
  const flags = preset ? `--preset ${preset}` : `--bits ${bits} --width ${width} --block-channels ${blockChannels}`;
  const words = moduli.toReversed().map((m) => `64'h${hexWord(BigInt(m), width)}`);
  const MODULI = `{${words.map((word, i) => (i % 6 === 0 ? `\n      ${word}` : ` ${word}`)).join(",")}\n  }`;
  const folder = new ExportFolder(out, "block");
  try {
    folder.write("README.md", readme(machine, shape, flags));
    folder.write(BLOCK, withParameters(rtlFile(`block/${BLOCK}`), { ...shape }));
    folder.write(TESTBENCH, withParameters(rtlFile(`block/${TESTBENCH}`), { ...shape, N: moduli.length, MODULI }));
    const files = folder.commit({
      version: VERSION,
      machine,
      parameters: shape,
      sources: [BLOCK],
      testbench: TESTBENCH,
    });
    return { files };
  } finally {
    folder.close();
  }
}
