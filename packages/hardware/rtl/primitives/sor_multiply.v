// A channel multiplier, before reduction.
module sor_multiply #(
    parameter integer X_BITS = 32,
    parameter integer Y_BITS = X_BITS
) (
    input  wire [       X_BITS-1:0] x,
    input  wire [       Y_BITS-1:0] y,
    output wire [X_BITS+Y_BITS-1:0] product
);
  assign product = x * y;
endmodule
