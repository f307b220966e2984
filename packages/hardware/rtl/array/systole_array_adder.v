// x + y or x - y in each of a group's C channels, mod 2^W - mu, one cycle later. `group` comes one cycle before them.
module systole_array_adder #(
    parameter integer W = 16,
    parameter integer C = 2,
    // Without this, `subtract` is not heeded.
    parameter integer SUBTRACTS = 0,
    parameter integer MU_BITS = 4,
    parameter integer GROUPS = 1,
    parameter integer INDEX_BITS = 2,
    parameter [GROUPS*C*MU_BITS-1:0] MUS = 8'h31
) (
    input  wire                  clk,
    input  wire [INDEX_BITS-1:0] group,
    input  wire                  subtract,
    input  wire [       C*W-1:0] x,
    input  wire [       C*W-1:0] y,
    output reg  [       C*W-1:0] residues
);
  wire [C*MU_BITS-1:0] chosen;
  reg  [C*MU_BITS-1:0] mus;
  systole_array_choose #(C * MU_BITS, GROUPS, INDEX_BITS, MUS) moduli (group, chosen);
  always @(posedge clk) mus <= chosen;

  genvar j;
  generate
    for (j = 0; j < C; j = j + 1) begin : channel
      wire [W:0] a = {1'b0, x[j*W+:W]};
      wire [W:0] b = {1'b0, y[j*W+:W]};
      wire [W:0] mu = {{(W + 1 - MU_BITS) {1'b0}}, mus[j*MU_BITS+:MU_BITS]};
      // Adding mu takes the modulus off, and carries into bit W if it fitted. Taking mu off adds the modulus.
      wire [W:0] over = a + (b + mu);
      wire [W-1:0] sum = over[W] ? over[W-1:0] : a[W-1:0] + b[W-1:0];
      wire [W:0] under = a - b;
      wire [W-1:0] difference = under[W] ? a[W-1:0] - (b[W-1:0] + mu[W-1:0]) : under[W-1:0];
      always @(posedge clk) residues[j*W+:W] <= SUBTRACTS != 0 && subtract ? difference : sum;
    end
  endgenerate
endmodule
