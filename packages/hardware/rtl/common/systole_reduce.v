// x mod (2^W - mu), STAGES cycles later. mu may change with every value, and has at most W - 2 bits.
//
// 2^W is congruent to mu, so a fold replaces the bits above W by their product with mu. Folds follow each other until
// the value is below twice the modulus, and one subtraction finishes it. The registers go first behind each fold, then
// inside each, and then behind the subtraction.
module systole_reduce #(
    // More than W.
    parameter integer BITS = 74,
    parameter integer W = 34,
    parameter integer MU_BITS = 10,
    parameter integer STAGES = 2,
    // How many cycles mu comes before its x. One is enough to take its recoding off the first fold's path.
    parameter integer MU_EARLY = 0
) (
    input  wire               clk,
    input  wire [   BITS-1:0] x,
    input  wire [MU_BITS-1:0] mu,
    output wire [      W-1:0] residue
);
  // The bits of the value after that many folds.
  function integer bits_after(input integer folds);
    integer done;
    begin
      bits_after = BITS;
      for (done = 0; done < folds; done = done + 1) begin
        if (bits_after >= 2 * W) bits_after = bits_after - W + MU_BITS;
        else if (bits_after + MU_BITS > 2 * W) bits_after = bits_after - W + MU_BITS + 1;
        else bits_after = W + 1;
      end
    end
  endfunction

  // The last fold is the first whose product is below 2^(W-1).
  function integer fold_count(input integer least);
    integer count;
    begin
      count = least;
      while (bits_after(count - 1) + MU_BITS >= 2 * W) count = count + 1;
      fold_count = count;
    end
  endfunction

  localparam integer FOLDS = fold_count(1);
  localparam integer ROWS = MU_BITS / 2 + 1;
  localparam [2*ROWS-1:0] BIAS = {ROWS{2'b01}};

  wire [MU_BITS+2*ROWS-1:0] first_mu;
  systole_delay #(MU_BITS + 2 * ROWS, MU_EARLY) recoded (clk, {mu, {{(2 * ROWS - MU_BITS) {1'b0}}, mu} + BIAS}, first_mu);

  genvar i;
  generate
    for (i = 0; i < FOLDS; i = i + 1) begin : fold
      localparam integer IN_BITS = bits_after(i);
      localparam integer OUT_BITS = bits_after(i + 1);
      localparam integer INSIDE = STAGES > FOLDS + i ? 1 : 0;
      localparam integer BEHIND = STAGES > i ? 1 : 0;
      wire [IN_BITS-1:0] given;
      wire [OUT_BITS-1:0] folded, value;
      // mu travels beside its value, both plain and recoded.
      wire [MU_BITS+2*ROWS-1:0] own_mu;
      /* verilator lint_off UNUSED */
      wire [MU_BITS+2*ROWS-1:0] next_mu;
      /* verilator lint_on UNUSED */
      if (i == 0) begin : first
        assign {given, own_mu} = {x, first_mu};
      end else begin : further
        assign {given, own_mu} = {fold[i-1].value, fold[i-1].next_mu};
      end
      systole_fold #(
          .HIGH_BITS(IN_BITS - W),
          .LOW_BITS(W),
          .ROWS(ROWS),
          .BITS(OUT_BITS),
          .STAGES(INSIDE)
      ) rows (
          .clk(clk),
          .high(given[IN_BITS-1:W]),
          .digits(own_mu[2*ROWS-1:0]),
          .low(given[W-1:0]),
          .value(folded)
      );
      systole_delay #(OUT_BITS, BEHIND) behind (clk, folded, value);
      systole_delay #(MU_BITS + 2 * ROWS, INSIDE + BEHIND) beside (clk, own_mu, next_mu);
    end
  endgenerate

  // Adding mu takes the modulus off, and carries into bit W if it fitted.
  wire [W:0] near = fold[FOLDS-1].value;
  wire [W:0] less = near + {{(W + 1 - MU_BITS) {1'b0}}, fold[FOLDS-1].next_mu[2*ROWS+:MU_BITS]};
  systole_delay #(W, STAGES > 2 * FOLDS ? STAGES - 2 * FOLDS : 0) rest (clk, less[W] ? less[W-1:0] : near[W-1:0], residue);
endmodule
