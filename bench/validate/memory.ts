import type { Buffer } from "@systole/hardware/kit";
import type { Tiling } from "@systole/model/technology";

/** A memory of this size is made of macros. */
export interface Tiled extends Tiling {
  readonly bits: number;
  readonly words: number;
}

/** The ports of IHP's single-port SRAMs. Their self-test is tied off. */
function macroPorts({ macro: { width, words } }: Tiling): [declaration: string, wire: string][] {
  const [word, address] = [`[${width - 1}:0]`, `[${Math.log2(words) - 1}:0]`];
  return [
    ["input A_CLK", "clk"],
    ["input A_MEN", "chosen"],
    ["input A_WEN", "write"],
    ["input A_REN", "reading"],
    [`input ${address} A_ADDR`, `address${address}`],
    [`input ${word} A_DIN`, `written[${width}*j+:${width}]`],
    [`input ${word} A_BM`, `{${width}{1'b1}}`],
    [`output ${word} A_DOUT`, `row[${width}*j+:${width}]`],
    ["input A_DLY", "1'b1"],
    ["input A_BIST_EN", "1'b0"],
  ];
}

function macroBranch(tiled: Tiled): string {
  const { bits, words, macro, across, banks } = tiled;
  const wires = macroPorts(tiled).map(([declaration, wire]) => `.${declaration.split(" ").at(-1)}(${wire})`);
  return `if (WIDTH == ${bits} && WORDS == ${words}) begin : macros
    wire [31:0] address = write ? write_address : read_address;
    wire [${across * macro.width - 1}:0] written = write_word;
    wire [${banks}*WIDTH-1:0] rows;
    wire reading = read && !write;
    reg [${Math.ceil(Math.log2(banks))}:0] bank;
    always @(posedge clk) if (reading) bank <= address / ${macro.words};
    for (i = 0; i < ${banks}; i = i + 1) begin : banks
      wire [${across * macro.width - 1}:0] row;
      wire chosen = address / ${macro.words} == i;
      for (j = 0; j < ${across}; j = j + 1) begin : across
        ${macro.name} sram (${wires.join(", ")});
      end
      assign rows[i*WIDTH+:WIDTH] = row[WIDTH-1:0];
    end
    ${banks > 1 ? `sor_lookup #(WIDTH, ${banks}) pick (rows, bank, word);` : "assign word = rows;"}
  end else `;
}

/**
 * `systole_memory` as a chip would have it: macros, or else flip-flops with a clock gate for each word. Yosys has
 * neither, and would give every bit a multiplexer.
 */
export function memoryVerilog(tilings: readonly Tiled[], { cell, input, output }: Buffer): string {
  const stubs = tilings.map(
    (tiled) => `(* blackbox *) module ${tiled.macro.name} (${macroPorts(tiled).map(([port]) => port)});\nendmodule\n`,
  );
  return `${[...new Set(stubs)].join("")}(* blackbox *) module ${cell} (input ${input}, output ${output});
endmodule

module systole_memory #(parameter integer WIDTH = 32, WORDS = 64) (
    input clk, write,
    input [$clog2(WORDS)-1:0] write_address,
    input [WIDTH-1:0] write_word,
    input read,
    input [$clog2(WORDS)-1:0] read_address,
    output [WIDTH-1:0] word
);
  genvar i, j;
  ${tilings.map(macroBranch).join("")}begin : flip_flops
    reg [WORDS*WIDTH-1:0] words;
    reg [WIDTH-1:0] held;
    wire [WIDTH-1:0] picked;
    // ABC does not see what flip-flops load, so the word that is written gets its tree of buffers here.
    localparam integer FAN = 12, LEAVES = (WORDS + FAN - 1) / FAN;
    wire [LEAVES*WIDTH-1:0] copies;
    for (i = 0; i < LEAVES; i = i + 1) begin : tree
      wire [WIDTH-1:0] from = i < 2 ? write_word : copies[(i < 2 ? 0 : (i - 2) / 6)*WIDTH+:WIDTH];
      for (j = 0; j < WIDTH; j = j + 1) begin : bits
        ${cell} buffer (.${input}(from[j]), .${output}(copies[i*WIDTH+j]));
      end
    end
    for (i = 0; i < WORDS; i = i + 1) begin : stored
      wire gated = clk || !(write && write_address == i);
      always @(posedge gated) words[i*WIDTH+:WIDTH] <= copies[i/FAN*WIDTH+:WIDTH];
    end
    sor_lookup #(WIDTH, WORDS) pick (words, read_address, picked);
    always @(posedge clk) if (read) held <= picked;
    assign word = held;
  end
endmodule
`;
}
