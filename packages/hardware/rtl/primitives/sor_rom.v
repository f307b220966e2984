// Constants for any modulus M: flip-flops on a chain that is one word wide.
//
// Each rising edge of load_clk moves every word down one place, and takes load_in as the last.
// A simulation starts with FILE already loaded.
module sor_rom #(
    parameter integer W = 32,
    parameter integer WORDS = 1,
    parameter FILE = ""
) (
    input  wire               load_clk,
    input  wire [      W-1:0] load_in,
    output wire [      W-1:0] load_out,
    output reg  [WORDS*W-1:0] words
);
  wire [WORDS*W-1:0] moved;
  assign {moved, load_out} = {load_in, words};
  always @(posedge load_clk) words <= moved;

`ifndef SYNTHESIS
  reg [W-1:0] file[0:WORDS-1];
  integer i;
  initial begin
    $readmemh(FILE, file);
    for (i = 0; i < WORDS; i = i + 1) words[i*W+:W] = file[i];
  end
`endif
endmodule
