// gamma_i = a_i * b_i * D_i^-1 mod m_i, for the channels of one row.
module sor_gamma #(
    parameter integer W = 32,
    parameter integer CHANNELS = 1,
    parameter [CHANNELS*W-1:0] MODULI = {(CHANNELS * W) {1'b1}},
    parameter [W-1:0] LEAST = MODULI[W-1:0],
    parameter INVERSES_FILE = "rtl/rom/r0.operands.inverses.hex"
) (
    input  wire load_clk,
    input  wire [W-1:0] load_in,
    output wire [W-1:0] load_out,
    input  wire [CHANNELS*W-1:0] a,
    input  wire [CHANNELS*W-1:0] b,
    output wire [CHANNELS*W-1:0] gamma
);
  wire [CHANNELS*W-1:0] inverses;
  sor_rom #(.W(W), .WORDS(CHANNELS), .FILE(INVERSES_FILE)) rom (
      .load_clk(load_clk), .load_in(load_in), .load_out(load_out), .words(inverses)
  );

  genvar i;
  generate
    for (i = 0; i < CHANNELS; i = i + 1) begin : channel
      localparam [W-1:0] M = MODULI[i*W+:W];
      wire [W-1:0] x;
      wire [2*W-1:0] product, scaled;
      sor_multiply #(.X_BITS(W)) multiply (.x(a[i*W+:W]), .y(b[i*W+:W]), .product(product));
      sor_reduce #(.W(W), .MODULUS(M), .LEAST(LEAST)) reduce_product (.x(product), .residue(x));
      sor_multiply #(.X_BITS(W)) scale (.x(x), .y(inverses[i*W+:W]), .product(scaled));
      sor_reduce #(.W(W), .MODULUS(M), .LEAST(LEAST)) reduce_scaled (.x(scaled), .residue(gamma[i*W+:W]));
    end
  endgenerate
endmodule
