// What Systole says when a user's own Verilog block goes wrong.

import type { BlockFault } from "@systole/cluster";
import { type BlockShape, blockShapeOf } from "@systole/machines";
import type { Machine } from "@systole/model";
import { shellWord } from "@systole/options";
import { count, printable, quote } from "@systole/options/text";
import type { Runnable } from "@systole/workloads";
import { WrongResultError } from "./errors.ts";

const REPLAY = "block-replay";
const SHOWN_LINES = 5;

function haltWords({ cause }: BlockFault): string {
  if (cause.kind === "different") return "gave a wrong value";
  return {
    stuck: `did not raise out_valid within ${count(cause.cycles)} cycles`,
    loops: "is caught in a loop that never settles",
    finished: "called $finish",
    stopped: "stopped its simulation",
    crashed: "crashed its simulation",
  }[cause.kind];
}

/** One shell command, which builds the single-block testbench around the user's files and plays these inputs. */
function replayCommand({ inputs }: BlockFault, shape: BlockShape, files: readonly string[]): string[] {
  const packed = (words: readonly string[]): string =>
    words.reduceRight((all, word) => (all << BigInt(shape.W)) | BigInt(`0x${word}`), 0n).toString(16);
  const sizes = Object.entries(shape).map(([name, value]) => `-G${name}=${value}`);
  const includes = [...new Set(files.map((file) => `-I${file.replace(/[^/\\]*$/, "") || "."}`))];
  const ports = Object.entries(inputs).map(([port, words]) => `+${port}=${packed(words)}`);
  return [
    `systole export block --out ${REPLAY} &&`,
    `verilator --binary --trace --assert --no-MMD -j 0 -Wno-fatal --Mdir ${REPLAY}/build -MAKEFLAGS CURDIR=. ${sizes.join(" ")} \\`,
    `  --top-module systole_block_tb ${REPLAY}/tb/systole_block_tb.sv ${[...includes, ...files].map(shellWord).join(" ")} >/dev/null &&`,
    `${REPLAY}/build/Vsystole_block_tb +vcd=${REPLAY}/block.vcd ${ports.join(" ")}`,
  ];
}

/** `files` are the block's sources, if this process was given them. */
export function describeBlockFault(
  fault: BlockFault,
  machine: Machine,
  cases: readonly Runnable[],
  files: readonly string[] = ["YOUR_BLOCK.v"],
): WrongResultError {
  const { block, step, lane, inputs, cause } = fault;
  const { description } = machine;
  const shape = blockShapeOf(description, "--block-rtl");
  const column = machine.netlist().blocks.find(({ name }) => name === block)?.column ?? 0;
  const details =
    cause.kind !== "different"
      ? cause.output.split("\n").filter(Boolean).slice(-SHOWN_LINES)
      : [
          cause.word === null
            ? `alpha_out is 0x${cause.got}, and should be 0x${cause.expected}.`
            : `z_out[${cause.word}], of channel ${column * shape.C + cause.word}, is 0x${cause.got}, and should be 0x${cause.expected}.`,
        ];
  const rows = Object.entries(inputs).flatMap(([port, words]) =>
    Array.from({ length: Math.ceil(words.length / shape.C) }, (_, row) => {
      const padded = words
        .slice(row * shape.C, (row + 1) * shape.C)
        .map((word) => word.padStart(Math.ceil(shape.W / 4), "0"));
      return `${(row === 0 ? port : "").padEnd(8)} ${padded.join(" ")}`;
    }),
  );
  const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${printable(line)}`);
  return new WrongResultError(
    [
      `Block ${block} ${haltWords(fault)}, in step ${step} of case ${quote(cases[lane]?.id ?? "")}.`,
      ...indented(details),
      "Its inputs were, in hex and with word 0 first:",
      ...indented(rows),
      `To replay them on the block alone, with a waveform in ${REPLAY}/block.vcd:`,
      ...indented(replayCommand(fault, shape, files)),
    ].join("\n"),
  );
}
