import { architectureOf } from "@systole/machines";
import type { ChipRecord } from "@systole/model";
import { chipTime, count } from "@systole/options/text";
import { hex } from "@systole/rns";
import { workloadOf } from "@systole/workloads";
import type { CoreDriver } from "./driver.ts";
import { constraintPath } from "./fusesoc.ts";
import type { CoreSources } from "./sources.ts";
import type { TimedResult } from "./stimulus.ts";

export function headline({ machine: { description }, sample }: CoreDriver): string {
  const { arch, bits } = description;
  const modulus = workloadOf(sample.op).modulus ? `one modulus of ${bits} bits` : `any modulus of up to ${bits} bits`;
  return `${sample.op} for ${modulus}, on a ${arch} machine: ${architectureOf(arch).headline(description)}`;
}

/** `options` are those with which the library finds this same core. */
export function coreReadme(
  driver: CoreDriver,
  sources: CoreSources,
  chip: ChipRecord,
  played: readonly TimedResult[],
  options: object,
): string {
  const { build, sample, cyclePs } = driver;
  const { top, prefix, images } = sources;
  const { constants, operands, results } = build.ports;
  const first = driver.operation(sample);
  const cycles = played.map((one) => one.cycles);
  const [least, most] = [cycles.reduce((a, b) => Math.min(a, b)), cycles.reduce((a, b) => Math.max(a, b))];
  const span = (show: (cycles: number) => string): string =>
    least === most ? show(least) : `${show(least)} to ${show(most)}`;
  const time = (ticks: number): string => chipTime((ticks * cyclePs) / 1000);
  const work = workloadOf(sample.op).operands;
  const values = work?.of(sample).map((value) => `${hex(value)}n`) ?? [];
  const written = Object.entries(options).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  const tb = `${prefix}_tb`;
  const imageNote = Object.keys(images).map(
    (name) => `\n- \`${name}\` is read with \`$readmemh\`, from where the tools run.`,
  );
  const timingNote = first.job.power
    ? " A power's cycles depend on its exponent, so they give a secret exponent away."
    : "";
  return `# ${top}

This core computes ${headline(driver)}.

## Ports

\`clk\` is the one clock, and \`rst\` is a synchronous reset, active high. The rest are three AXI-Stream ports, each with \`tdata\`, \`tvalid\`, \`tready\` and \`tlast\`. A packet ends with \`tlast\`.

| Port | Bits | Words in the example | A packet holds |
| --- | --- | --- | --- |
| \`s_constants\` | ${constants.bits} | ${count(driver.constants(sample).length)} | ${constants.packet} |
| \`s_operands\` | ${operands.bits} | ${count(first.operands.length)} | ${operands.packet} |
| \`m_results\` | ${results.bits} | ${count(first.resultWords)} | ${results.packet} |

After a reset, send the constants of a modulus. Then send operands, and take their result before you send more. New constants may come between any two operations, so another modulus needs no synthesis.

## Cycles

| What | Cycles | At ${Number((1e6 / cyclePs).toPrecision(4))} MHz |
| --- | --- | --- |
| One multiplication in a run of them | ${count(chip.stepCycles ?? 0)} | ${chipTime(chip.stepNs)} |
| A whole operation of the testbench | ${span(count)} | ${span(time)} |

An operation's cycles run from the rising edge that takes its last operand word to the first one at which \`m_results_tvalid\` is high.${timingNote}

## Example

Run the testbench in this folder, with either simulator:

\`\`\`sh
iverilog -g2012 -o ${tb}.vvp tb/${tb}.sv rtl/*.v && vvp -n ${tb}.vvp
verilator -Wall --binary -j 0 --top-module ${tb} tb/${tb}.sv rtl/*.v && obj_dir/V${tb}
\`\`\`

It prints each case's cycles, and then \`PASS\`. It stalls every port at random, and resets the core in the middle of an operation. It fails unless every result word and every count of cycles is the emulation's.

Systole's library gives the words for any other modulus and operands. These are the testbench's first case, whose operands are ${work?.names}:

\`\`\`js
import { coreDriver } from "systole";

const driver = coreDriver({ ${written.join(", ")} });
const modulus = ${hex(sample.m)}n;
const constants = driver.constants(modulus); // for s_constants
const operation = driver.operation([${values.join(", ")}], modulus);
console.log(constants.length, operation.operands, operation.cycles); // operands are for s_operands
// operation.read(words) turns the words from m_results into the answer.
\`\`\`

## Files

- \`rtl/\` is the design, in Verilog-2005. Its top is \`${top}\`, whose parameters are already set.${imageNote.join("")}
- \`tb/\` is the testbench, and the words of its cases.
- \`${constraintPath(sources)}\` constrains the clock to the rate above. That rate is the model's, and only your own tools can confirm it.
- \`${top}.core\` is for FuseSoC, with the targets \`lint\`, \`sim\` and \`synth\`.

\`\`\`sh
verilator --lint-only -Wall --top-module ${top} rtl/*.v
\`\`\`
`;
}
