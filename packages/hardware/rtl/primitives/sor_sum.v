// An adder tree. Synthesis merges the additions into carry-save levels and one carry chain.
module sor_sum #(
    parameter integer W = 32,
    parameter integer TERMS = 2,
    parameter integer BITS = W + $clog2(TERMS)
) (
    input  wire [TERMS*W-1:0] terms,
    output reg  [   BITS-1:0] sum
);
  integer i;
  always @* begin
    sum = 0;
    for (i = 0; i < TERMS; i = i + 1) sum = sum + {{(BITS - W) {1'b0}}, terms[i*W+:W]};
  end
endmodule
