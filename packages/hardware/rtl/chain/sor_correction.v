// The foot of a column: estimates alpha from its sum, and adds -alpha * D mod M from a table.
module sor_correction #(
    parameter integer W = 32,
    parameter integer Q = 8,
    parameter integer ALPHA_BITS = 16,
    parameter integer N = 1,
    parameter integer CHANNELS = 1,
    parameter [CHANNELS*W-1:0] MODULI = {(CHANNELS * W) {1'b1}},
    parameter CORRECTIONS_FILE = "rtl/rom/r0c0.corrections.hex",
    parameter OFFSET_FILE = "rtl/rom/r0c0.offset.hex"
) (
    input  wire load_clk,
    input  wire [W-1:0] load_in,
    output wire [W-1:0] load_out,
    input  wire [CHANNELS*W-1:0] z_in,
    input  wire [ALPHA_BITS-1:0] alpha_in,
    output wire [CHANNELS*W-1:0] z_out
);
  localparam integer ESTIMATE_BITS = $clog2(N + 1);

  // Word alpha * CHANNELS + j, for alpha from 0 to N.
  wire [(N+1)*CHANNELS*W-1:0] corrections;
  // floor(Delta * 2^Q)
  wire [W-1:0] offset, between;
  sor_rom #(.W(W), .WORDS((N + 1) * CHANNELS), .FILE(CORRECTIONS_FILE)) rom (
      .load_clk(load_clk), .load_in(load_in), .load_out(between), .words(corrections)
  );
  sor_rom #(.W(W), .WORDS(1), .FILE(OFFSET_FILE)) offset_rom (
      .load_clk(load_clk), .load_in(between), .load_out(load_out), .words(offset)
  );
  wire unused_offset = |offset;

  // The estimate is the whole part; the Q bits below it only carry into it.
  wire [ESTIMATE_BITS-1:0] alpha;
  wire [Q-1:0] unused_fraction;
  sor_sum #(.W(ALPHA_BITS), .TERMS(2), .BITS(ESTIMATE_BITS + Q)) estimate (
      .terms({{(ALPHA_BITS - Q) {1'b0}}, offset[Q-1:0], alpha_in}), .sum({alpha, unused_fraction})
  );

  wire [CHANNELS*W-1:0] addend;
  sor_lookup #(.W(CHANNELS * W), .WORDS(N + 1)) lookup (.words(corrections), .index(alpha), .word(addend));

  genvar j;
  generate
    for (j = 0; j < CHANNELS; j = j + 1) begin : channel
      localparam [W-1:0] M = MODULI[j*W+:W];
      sor_add #(.W(W)) add (.x(z_in[j*W+:W]), .y(addend[j*W+:W]), .mu(-M), .residue(z_out[j*W+:W]));
    end
  endgenerate
endmodule
