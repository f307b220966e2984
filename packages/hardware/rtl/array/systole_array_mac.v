// A multiply-accumulate for each of a group's C channels, STAGES cycles deep:
//
//   residue_j = sum of x_ji * y_ji over the LANES of each of the last BEATS cycles, mod 2^W - mu_j
//
// The sum stays unreduced until it leaves. `group` and `first` come one cycle before their factors.
module systole_array_mac #(
    parameter integer W = 16,
    parameter integer C = 2,
    parameter integer LANES = 2,
    parameter integer BEATS = 2,
    parameter integer STAGES = 4,
    // Of those, the ones in the multipliers, and the ones around the accumulator: behind it, and then before it too.
    // The last register is at the output, and the reducer takes the rest.
    parameter integer PRODUCT_STAGES = 1,
    parameter integer SUM_STAGES = 1,
    parameter integer MU_BITS = 4,
    parameter integer GROUPS = 1,
    parameter integer INDEX_BITS = 2,
    parameter [GROUPS*C*MU_BITS-1:0] MUS = 8'h31
) (
    input  wire                  clk,
    input  wire [INDEX_BITS-1:0] group,
    input  wire                  first,
    // Word j * LANES + i is lane i of channel j.
    input  wire [ C*LANES*W-1:0] x,
    input  wire [ C*LANES*W-1:0] y,
    output reg  [       C*W-1:0] residues
);
  localparam integer BEAT_BITS = 2 * W + $clog2(LANES);
  localparam integer SUM_BITS = 2 * W + $clog2(LANES * BEATS);
  localparam integer BEFORE = SUM_STAGES > 1 ? 1 : 0;

  wire [INDEX_BITS-1:0] reduced_group;
  wire [C*MU_BITS-1:0] mus;
  systole_delay #(INDEX_BITS, PRODUCT_STAGES + SUM_STAGES) group_delay (clk, group, reduced_group);
  systole_array_choose #(C * MU_BITS, GROUPS, INDEX_BITS, MUS) moduli (reduced_group, mus);

  wire restart;
  systole_delay #(1, 1 + PRODUCT_STAGES + BEFORE) first_delay (clk, first, restart);

  genvar i, j;
  generate
    for (j = 0; j < C; j = j + 1) begin : channel
      for (i = 0; i < LANES; i = i + 1) begin : lane
        wire [2*W-1:0] product;
        wire [BEAT_BITS-1:0] sum;
        systole_multiply #(.X_BITS(W), .STAGES(PRODUCT_STAGES)) multiply (
            .clk(clk), .x(x[(j*LANES+i)*W+:W]), .y(y[(j*LANES+i)*W+:W]), .product(product)
        );
        // Synthesis merges these additions into carry-save levels and one carry chain.
        if (i == 0) begin : alone
          assign sum = {{(BEAT_BITS - 2 * W) {1'b0}}, product};
        end else begin : further
          assign sum = lane[i-1].sum + {{(BEAT_BITS - 2 * W) {1'b0}}, product};
        end
      end

      wire [BEAT_BITS-1:0] beat;
      wire [SUM_BITS-1:0] whole;
      systole_delay #(BEAT_BITS, BEFORE) beat_delay (clk, lane[LANES-1].sum, beat);
      if (BEATS > 1) begin : accumulates
        reg  [SUM_BITS-1:0] accumulator;
        wire [SUM_BITS-1:0] next = (restart ? {SUM_BITS{1'b0}} : accumulator) + {{(SUM_BITS - BEAT_BITS) {1'b0}}, beat};
        always @(posedge clk) accumulator <= next;
        assign whole = SUM_STAGES > 0 ? accumulator : next;
      end else begin : passes
        wire unused = restart;
        systole_delay #(SUM_BITS, SUM_STAGES - BEFORE) sum_delay (clk, beat, whole);
      end

      wire [W-1:0] residue;
      systole_reduce #(
          .BITS(SUM_BITS), .W(W), .MU_BITS(MU_BITS), .STAGES(STAGES - 1 - PRODUCT_STAGES - SUM_STAGES), .MU_EARLY(1)
      ) reduce (
          .clk(clk), .x(whole), .mu(mus[j*MU_BITS+:MU_BITS]), .residue(residue)
      );
      always @(posedge clk) residues[j*W+:W] <= residue;
    end
  endgenerate
endmodule
