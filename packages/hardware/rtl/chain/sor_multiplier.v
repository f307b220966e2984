// The array behind its operand registers: one multiplication a clock cycle.
//
// At a rising edge with enable set, each register takes its input or, with feed_a or feed_b, the
// last result. z is then their product, not reduced below M, and fit to be an operand again.
// Before that, shift the words of rom/load.hex into load_in, one at each rising edge of load_clk.
`include "sor_parameters.vh"

module sor_multiplier #(
    parameter [0:0] SHARE_GAMMA = 1'b0,
    parameter ROM_DIR = "rtl/rom/"
) (
    input  wire load_clk,
    input  wire [`SOR_WIDTH-1:0] load_in,
    output wire [`SOR_WIDTH-1:0] load_out,
    input  wire clk,
    input  wire enable,
    input  wire feed_a,
    input  wire feed_b,
    input  wire [`SOR_CHANNELS*`SOR_WIDTH-1:0] a_in,
    input  wire [`SOR_CHANNELS*`SOR_WIDTH-1:0] b_in,
    output wire [`SOR_CHANNELS*`SOR_WIDTH-1:0] z
);
  localparam integer W = `SOR_WIDTH;
  wire [`SOR_CHANNELS*W-1:0] a, b;

  genvar i;
  generate
    for (i = 0; i < `SOR_CHANNELS; i = i + 1) begin : channel
      sor_register #(.W(W)) register_a (
          .clk(clk), .enable(enable), .feed(feed_a), .fed(z[i*W+:W]), .value_in(a_in[i*W+:W]), .value(a[i*W+:W])
      );
      sor_register #(.W(W)) register_b (
          .clk(clk), .enable(enable), .feed(feed_b), .fed(z[i*W+:W]), .value_in(b_in[i*W+:W]), .value(b[i*W+:W])
      );
    end
  endgenerate

  sor_array #(.SHARE_GAMMA(SHARE_GAMMA), .ROM_DIR(ROM_DIR)) array (
      .load_clk(load_clk), .load_in(load_in), .load_out(load_out), .a(a), .b(b), .z(z)
  );
endmodule
