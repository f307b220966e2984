// high * mu + low. One expression, so that low joins the partial products and one carry chain serves.
module sor_fold #(
    parameter integer HIGH_BITS = 32,
    parameter integer MU_BITS = 8,
    parameter integer LOW_BITS = 32,
    parameter integer BITS = 41
) (
    input  wire [HIGH_BITS-1:0] high,
    input  wire [  MU_BITS-1:0] mu,
    input  wire [ LOW_BITS-1:0] low,
    output wire [     BITS-1:0] value
);
  assign value = high * mu + {{(BITS - LOW_BITS) {1'b0}}, low};
endmodule
