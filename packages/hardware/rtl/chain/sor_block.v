// One block: adds the terms of its row's channels i to the sums of its column's channels j.
//
//   z_out_j   = z_in_j + sum of gamma_i * ((D_i mod M) mod m_j), mod m_j
//   alpha_out = alpha_in + sum of the top Q bits of gamma_i
//
// The block's own terms are summed and reduced first, so z_in passes through one modular adder only.
module sor_block #(
    parameter integer W = 32,
    parameter integer Q = 8,
    parameter integer ALPHA_BITS = 16,
    parameter integer ROW_CHANNELS = 1,
    parameter integer CHANNELS = 1,
    parameter [CHANNELS*W-1:0] MODULI = {(CHANNELS * W) {1'b1}},
    parameter [W-1:0] LEAST = MODULI[W-1:0],
    parameter TERMS_FILE = "rtl/rom/r0c0.terms.hex"
) (
    input  wire load_clk,
    input  wire [W-1:0] load_in,
    output wire [W-1:0] load_out,
    input  wire [ROW_CHANNELS*W-1:0] gamma,
    input  wire [    CHANNELS*W-1:0] z_in,
    input  wire [    ALPHA_BITS-1:0] alpha_in,
    output wire [    CHANNELS*W-1:0] z_out,
    output wire [    ALPHA_BITS-1:0] alpha_out
);
  localparam integer SUM_BITS = 2 * W + $clog2(ROW_CHANNELS);

  // Word i * CHANNELS + j is the term of channel i in channel j.
  wire [ROW_CHANNELS*CHANNELS*W-1:0] terms;
  sor_rom #(.W(W), .WORDS(ROW_CHANNELS * CHANNELS), .FILE(TERMS_FILE)) rom (
      .load_clk(load_clk), .load_in(load_in), .load_out(load_out), .words(terms)
  );

  wire [ROW_CHANNELS*Q-1:0] tops;
  wire [ALPHA_BITS-1:0] alpha_own;
  sor_sum #(.W(Q), .TERMS(ROW_CHANNELS), .BITS(ALPHA_BITS)) sum_tops (.terms(tops), .sum(alpha_own));
  sor_sum #(.W(ALPHA_BITS), .TERMS(2), .BITS(ALPHA_BITS)) add_alpha (.terms({alpha_in, alpha_own}), .sum(alpha_out));

  genvar i, j;
  generate
    for (i = 0; i < ROW_CHANNELS; i = i + 1) begin : top
      assign tops[i*Q+:Q] = gamma[i*W+W-1-:Q];
    end

    for (j = 0; j < CHANNELS; j = j + 1) begin : channel
      localparam [W-1:0] M = MODULI[j*W+:W];
      wire [ROW_CHANNELS*2*W-1:0] products;
      wire [SUM_BITS-1:0] sum;
      wire [W-1:0] own;
      for (i = 0; i < ROW_CHANNELS; i = i + 1) begin : term
        sor_multiply #(.X_BITS(W)) multiply (
            .x(gamma[i*W+:W]), .y(terms[(i*CHANNELS+j)*W+:W]), .product(products[i*2*W+:2*W])
        );
      end
      sor_sum #(.W(2 * W), .TERMS(ROW_CHANNELS)) tree (.terms(products), .sum(sum));
      sor_reduce #(.W(W), .X_BITS(SUM_BITS), .MODULUS(M), .LEAST(LEAST)) reduce (.x(sum), .residue(own));
      sor_add #(.W(W)) add (.x(z_in[j*W+:W]), .y(own), .mu(-M), .residue(z_out[j*W+:W]));
    end
  endgenerate
endmodule
