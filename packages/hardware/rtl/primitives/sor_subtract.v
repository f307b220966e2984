// x mod m, for x < 2m. The borrow is the comparison.
module sor_subtract #(
    parameter integer W = 32
) (
    input  wire [  W:0] x,
    input  wire [W-1:0] m,
    output wire [W-1:0] residue
);
  wire [W:0] less = x - {1'b0, m};
  assign residue = less[W] ? x[W-1:0] : less[W-1:0];
endmodule
