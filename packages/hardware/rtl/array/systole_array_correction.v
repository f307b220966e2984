// The foot of a column: adds -alpha * D mod M from a table, which has N + 1 words for each pass.
//
// alpha comes STAGES - 1 cycles before z, and `pass` one cycle before alpha. The table takes two cycles, so one of
// the two waits for the other. The addition takes one more.
module systole_array_correction #(
    parameter integer W = 16,
    parameter integer C = 2,
    parameter integer N = 6,
    parameter integer PASSES = 2,
    parameter integer STAGES = 4,
    parameter integer MU_BITS = 4,
    parameter [PASSES*C*MU_BITS-1:0] MUS = 16'h7531,
    parameter integer INDEX_BITS = 2,
    parameter integer LOAD_BITS = 4
) (
    input  wire                     clk,
    input  wire                     load,
    input  wire [    LOAD_BITS-1:0] load_address,
    input  wire [          C*W-1:0] load_word,
    input  wire [   INDEX_BITS-1:0] pass,
    input  wire [$clog2(N + 1)-1:0] alpha,
    input  wire [          C*W-1:0] z,
    output wire [          C*W-1:0] corrected
);
  localparam integer ALPHA_BITS = $clog2(N + 1);
  localparam integer BITS = $clog2(PASSES * (N + 1));
  localparam integer ALPHA_WAITS = STAGES > 3 ? STAGES - 3 : 0;
  localparam integer Z_WAITS = STAGES < 3 ? 3 - STAGES : 0;

  function [PASSES*BITS-1:0] multiples(input [BITS-1:0] step);
    integer i;
    for (i = 0; i < PASSES; i = i + 1) multiples[i*BITS+:BITS] = i[BITS-1:0] * step;
  endfunction
  localparam integer STRIDE = N + 1;

  wire [BITS-1:0] chosen_start, address;
  reg  [BITS-1:0] start;
  systole_array_choose #(BITS, PASSES, INDEX_BITS, multiples(STRIDE[BITS-1:0])) starts (pass, chosen_start);
  always @(posedge clk) start <= chosen_start;
  systole_delay #(BITS, ALPHA_WAITS) address_delay (clk, start + {{(BITS - ALPHA_BITS) {1'b0}}, alpha}, address);

  wire [C*W-1:0] addend, sum;
  wire [INDEX_BITS-1:0] group;
  systole_array_table #(C * W, PASSES * (N + 1), LOAD_BITS, BITS) correction_table (
      .clk(clk), .load(load), .load_address(load_address), .load_word(load_word), .address(address), .word(addend)
  );
  systole_delay #(C * W, Z_WAITS) z_delay (clk, z, sum);
  systole_delay #(INDEX_BITS, ALPHA_WAITS + 2) group_delay (clk, pass, group);
  systole_array_adder #(.W(W), .C(C), .MU_BITS(MU_BITS), .GROUPS(PASSES), .INDEX_BITS(INDEX_BITS), .MUS(MUS)) adder (
      .clk(clk), .group(group), .subtract(1'b0), .x(sum), .y(addend), .residues(corrected)
  );
endmodule
