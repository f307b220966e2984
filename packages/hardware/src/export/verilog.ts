import type { MachineRecord } from "@systole/machines";
import { chainRefusals } from "@systole/machines";
import { chosenRegister, type LoadedMachine, type MachineDescription } from "@systole/model";
import { InputError, invariant } from "@systole/rns";
import { observe } from "@systole/runner";
import { rtlFile, rtlFolders, withParameters } from "../sources/index.ts";
import { alphaSweep } from "./alpha-sweep.ts";
import type { ExportFolder } from "./folder.ts";
import { verilogReadme } from "./readme.ts";
import { hexWord, packedWord } from "./readmem.ts";
import { initialRegisters, type Recording, recordCases, type StepSink, stepObserver } from "./recording.ts";
import { romFiles } from "./rom.ts";
import { describeCases, type Recorded } from "./vectors.ts";

/** Closes each vector file, so that a missing or cut file cannot pass as zeros. The testbench looks for it. */
const END_MARK = "a5";
const OPERANDS = "tb/operands.hex";
const LINKS = "tb/links.hex";
const LOAD = "rtl/rom/load.hex";

export function requireChain(description: MachineDescription): void {
  for (const { what, remedy } of chainRefusals(description)) {
    throw new InputError(
      `export verilog covers the Sum-of-Residues chain, not ${what}; ${remedy}, or use export rom and export vectors.`,
    );
  }
}

function parameters({ bits, width, channels, blockChannels, alphaBits, moduli }: MachineDescription): string {
  const words = moduli.toReversed().map((m) => `${width}'h${hexWord(BigInt(m), width)}`);
  const lines = Array.from({ length: Math.ceil(channels / 4) }, (_, i) => words.slice(4 * i, 4 * i + 4).join(", "));
  return `// The machine, for any modulus M of up to ${bits} bits. M itself is only in the ROM.
\`ifndef SOR_PARAMETERS
\`define SOR_PARAMETERS
\`define SOR_WIDTH ${width}
\`define SOR_CHANNELS ${channels}
\`define SOR_BLOCK_CHANNELS ${blockChannels}
\`define SOR_ALPHA_BITS ${alphaBits}
// Channel 0 comes last, in the lowest bits.
\`define SOR_MODULI { \\
    ${lines.join(", \\\n    ")} }
\`endif
`;
}

/** The design has the γ units that the plan priced. */
function gammaUnits({ sharedGamma }: MachineRecord): Record<string, string> {
  return { SHARE_GAMMA: sharedGamma ? "1'b1" : "1'b0" };
}

/** The tables on the chain that loads a k × k array, from its input on. */
function loadChain(k: number): string[] {
  const places = [...Array(k).keys()];
  return places.flatMap((row) => [
    `r${row}.operands.inverses`,
    ...places.flatMap((column) =>
      (row < k - 1 ? ["terms"] : ["terms", "corrections", "offset"]).map((table) => `r${row}c${column}.${table}`),
    ),
  ]);
}

/** The synthesisable design with its ROM, as paths and texts. */
export function* designFiles(loaded: LoadedMachine): Generator<readonly [string, string]> {
  const { description } = loaded.machine;
  requireChain(description);
  for (const [path, text] of Object.entries(rtlFolders("primitives", "chain")))
    yield [path, /sor_(array|multiplier)\.v$/.test(path) ? withParameters(text, gammaUnits(description)) : text];
  yield ["rtl/sor_parameters.vh", parameters(description)];
  const tables = new Map<string, string>();
  for (const { table, path, text } of romFiles(loaded, { offset: description.alphaBits })) {
    // The channel moduli shape the reducers, so they are parameters.
    if (table === "moduli") continue;
    // A 1 × 1 array names its operand unit after its block; the RTL always looks under the row.
    tables.set(`rtl/${path.replace("r0c0.operands", "r0.operands")}`, text);
  }
  yield* tables;
  // The word that goes in first ends up farthest along the chain.
  const chain = loadChain(description.rows).toReversed();
  yield [LOAD, chain.map((table) => tables.get(`rtl/rom/${table}.hex`)).join("")];
}

/** `export verilog`: the design, and a testbench with the link values of the cases and of an α sweep. */
export async function writeVerilog(
  folder: ExportFolder,
  loaded: LoadedMachine,
  recording: Recording,
): Promise<Recorded> {
  const { session, cases } = recording;
  const { machine } = loaded;
  const { description } = machine;
  const netlist = machine.netlist();
  folder.write("README.md", verilogReadme(description));
  let romWords = 0;
  for (const [path, text] of designFiles(loaded)) {
    folder.write(path, text);
    if (path === LOAD) romWords = text.split("\n").length - 1;
  }

  const probes = netlist.blocks.map((block) => block.probes);
  const resultLinks = probes.flatMap(({ result }) => result ?? []);
  const compared = [...new Set(probes.map(({ gamma }) => gamma)), ...probes.map(({ z }) => z), ...resultLinks];
  const register = [{ words: description.channels, wordBits: description.width }];
  let registers: (readonly bigint[])[] = [];
  let multiplications = 0;
  const sink: StepSink = (batch, step, values) => {
    invariant(values.length === netlist.links.length, "each link of a chain carries one value a step");
    if (step === 0) registers = initialRegisters(batch);
    const { bodies, schedule, control } = batch.job.program;
    const [{ a, b, to }] = bodies[schedule[step]].reductions;
    const heading = `// multiplication ${multiplications++}\n`;
    const operands = [a, b ?? a].map((operand) => registers[chosenRegister(operand, control[step])]);
    folder.write(OPERANDS, heading + operands.map((words) => `${packedWord(register, words)}\n`).join(""));
    const lines = compared.map((id) => `${packedWord(values[id].link.fields, values[id].words)}\n`);
    folder.write(LINKS, heading + lines.join(""));
    registers[chosenRegister(to, control[step])] = resultLinks.flatMap((id) => values[id].words);
  };
  const results = await recordCases(recording, sink);
  const job = alphaSweep(description);
  const cluster = await session.cluster();
  await cluster.run(
    loaded,
    job,
    observe([stepObserver(sink)], { number: 0, loaded, loads: [loaded], netlist, job, positions: [0] }),
  );

  for (const path of [OPERANDS, LINKS]) folder.write(path, `${END_MARK} // end mark\n`);
  folder.write(
    "tb/sor_tb.sv",
    withParameters(rtlFile("chain/tb/sor_tb.sv"), {
      VECTORS: multiplications,
      ROM_WORDS: romWords,
      ...gammaUnits(description),
    }),
  );
  return { results, manifest: { multiplications, cases: describeCases(cases, results) } };
}
