// The K x K chain array: z is congruent to a * b mod M, after one combinational pass.
//
// Values are in RNS, with channel i in bits [i*W +: W]. Row r takes channel group r of a and b.
// Column c sums channel group c of z, from the top down. The last group may be short.
// One chain loads every ROM, row by row: the inverses, then each block's terms, corrections and offset.
`include "sor_parameters.vh"

module sor_array #(
    parameter integer W = `SOR_WIDTH,
    parameter integer N = `SOR_CHANNELS,
    parameter integer C = `SOR_BLOCK_CHANNELS,
    parameter integer Q = `SOR_ALPHA_BITS,
    parameter [N*W-1:0] MODULI = `SOR_MODULI,
    // 1: one gamma unit drives a whole row, as with --share-gamma. 0: every block has its own.
    parameter [0:0] SHARE_GAMMA = 1'b0,
    parameter ROM_DIR = "rtl/rom/"
) (
    input  wire load_clk,
    input  wire [W-1:0] load_in,
    output wire [W-1:0] load_out,
    input  wire [N*W-1:0] a,
    input  wire [N*W-1:0] b,
    output wire [N*W-1:0] z
);
  localparam integer K = (N + C - 1) / C;
  localparam integer ALPHA_BITS = Q + $clog2(N);
  localparam [W-1:0] LEAST = MODULI[W-1:0];

  function integer channels_in(input integer group);
    channels_in = group < K - 1 ? C : N - group * C;
  endfunction

  // These two spell a row or column number, for the names of the ROM files.
  function integer text_bits(input integer number);
    text_bits = number < 10 ? 8 : number < 100 ? 16 : number < 1000 ? 24 : 32;
  endfunction

  function [31:0] text_of(input integer number);
    text_of = "0000" + number + (256 - 10) * (number / 10 + (number / 100 << 8) + (number / 1000 << 16));
  endfunction

  genvar r, c;
  generate
    for (r = 0; r < K; r = r + 1) begin : row
      localparam integer INPUTS = channels_in(r);
      localparam [31:0] ROW_TEXT = text_of(r);
      localparam ROW_PATH = {ROM_DIR, "r", ROW_TEXT[text_bits(r)-1:0]};
      wire [W-1:0] row_load;

      if (r == 0) begin : first
        assign row_load = load_in;
      end else begin : next
        assign row_load = row[r-1].column[K-1].onward;
      end

      for (c = 0; c < K; c = c + 1) begin : column
        localparam integer OUTPUTS = channels_in(c);
        localparam [31:0] COLUMN_TEXT = text_of(c);
        localparam PATH = {ROW_PATH, "c", COLUMN_TEXT[text_bits(c)-1:0]};
        wire [INPUTS*W-1:0] gamma;
        wire [OUTPUTS*W-1:0] z_in, z_out;
        wire [ALPHA_BITS-1:0] alpha_in, alpha_out;
        wire [W-1:0] block_load, loaded, onward;

        if (c == 0 || !SHARE_GAMMA) begin : own
          // A row's copies load side by side, and the first carries the chain on.
          wire [W-1:0] maybe_unused;
          sor_gamma #(
              .W(W), .CHANNELS(INPUTS), .MODULI(MODULI[r*C*W+:INPUTS*W]), .LEAST(LEAST),
              .INVERSES_FILE({ROW_PATH, ".operands.inverses.hex"})
          ) operands (
              .load_clk(load_clk), .load_in(row_load), .load_out(maybe_unused),
              .a(a[r*C*W+:INPUTS*W]), .b(b[r*C*W+:INPUTS*W]), .gamma(gamma)
          );
        end else begin : shared
          assign gamma = row[r].column[0].gamma;
        end

        if (c == 0) begin : left
          assign block_load = row[r].column[0].own.maybe_unused;
        end else begin : right
          assign block_load = row[r].column[c-1].onward;
        end

        if (r == 0) begin : top
          assign z_in = 0;
          assign alpha_in = 0;
        end else begin : below
          assign z_in = row[r-1].column[c].z_out;
          assign alpha_in = row[r-1].column[c].alpha_out;
        end

        sor_block #(
            .W(W), .Q(Q), .ALPHA_BITS(ALPHA_BITS), .ROW_CHANNELS(INPUTS), .CHANNELS(OUTPUTS),
            .MODULI(MODULI[c*C*W+:OUTPUTS*W]), .LEAST(LEAST), .TERMS_FILE({PATH, ".terms.hex"})
        ) block (
            .load_clk(load_clk), .load_in(block_load), .load_out(loaded),
            .gamma(gamma), .z_in(z_in), .alpha_in(alpha_in), .z_out(z_out), .alpha_out(alpha_out)
        );

        if (r == K - 1) begin : bottom
          sor_correction #(
              .W(W), .Q(Q), .ALPHA_BITS(ALPHA_BITS), .N(N), .CHANNELS(OUTPUTS), .MODULI(MODULI[c*C*W+:OUTPUTS*W]),
              .CORRECTIONS_FILE({PATH, ".corrections.hex"}), .OFFSET_FILE({PATH, ".offset.hex"})
          ) correction (
              .load_clk(load_clk), .load_in(loaded), .load_out(onward),
              .z_in(z_out), .alpha_in(alpha_out), .z_out(z[c*C*W+:OUTPUTS*W])
          );
        end else begin : above
          assign onward = loaded;
        end
      end
    end
  endgenerate

  assign load_out = row[K-1].column[K-1].onward;
endmodule
