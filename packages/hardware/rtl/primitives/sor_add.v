// x + y mod m, for x and y below m. Both candidates are summed side by side.
module sor_add #(
    parameter integer W = 32
) (
    input  wire [W-1:0] x,
    input  wire [W-1:0] y,
    // 2^W - m
    input  wire [W-1:0] mu,
    output wire [W-1:0] residue
);
  wire [W:0] over = {1'b0, x} + ({1'b0, y} + {1'b0, mu});
  assign residue = over[W] ? over[W-1:0] : x + y;
endmodule
