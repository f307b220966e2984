// An operand register: at a rising edge with enable set, it takes fed if feed is set, and else value_in.
module sor_register #(
    parameter integer W = 32
) (
    input  wire         clk,
    input  wire         enable,
    input  wire         feed,
    input  wire [W-1:0] fed,
    input  wire [W-1:0] value_in,
    output reg  [W-1:0] value
);
  always @(posedge clk) if (enable) value <= feed ? fed : value_in;
endmodule
