// x mod MODULUS, without a divider.
//
// With MODULUS = 2^B - MU, a value high * 2^B + low is congruent to high * MU + low. That fold is
// repeated as often as the largest x needs, and one or two subtractions finish the job. The gates
// are sized for LEAST, the array's smallest modulus, so that every channel has the same ones.
module sor_reduce #(
    parameter integer W = 32,
    parameter integer X_BITS = 2 * W,
    parameter [W-1:0] MODULUS = {W{1'b1}},
    parameter [W-1:0] LEAST = MODULUS
) (
    input  wire [X_BITS-1:0] x,
    output wire [     W-1:0] residue
);
  localparam [X_BITS-1:0] M = {{(X_BITS - W) {1'b0}}, MODULUS};

  function integer bits_of(input [X_BITS-1:0] value);
    begin
      bits_of = 0;
      while ((value >> bits_of) != 0) bits_of = bits_of + 1;
    end
  endfunction

  localparam integer B = bits_of(M);
  localparam [X_BITS-1:0] LOW = ~({X_BITS{1'b1}} << B);
  localparam [X_BITS-1:0] MU = LOW - M + 1'b1;
  // A modulus that is a bit longer than the smallest has gates of its own size.
  localparam [X_BITS-1:0] SMALLEST = LEAST[B-1] ? {{(X_BITS - W) {1'b0}}, LEAST} : M;
  localparam [X_BITS-1:0] MOST_MU = LOW - SMALLEST + 1'b1;
  localparam integer MU_BITS = bits_of(MOST_MU);

  // A bound on the value after that many folds.
  function [X_BITS-1:0] largest(input integer folds);
    integer done;
    begin
      largest = {X_BITS{1'b1}};
      for (done = 0; done < folds; done = done + 1) largest = (largest >> B) * MOST_MU + LOW;
    end
  endfunction

  // The bound always gets below 3 * MODULUS, and below 2 * MODULUS if MU is small.
  function integer folds_below(input [X_BITS-1:0] limit);
    begin
      folds_below = 0;
      while (largest(folds_below) >= limit) folds_below = folds_below + 1;
    end
  endfunction

  localparam integer SUBTRACTIONS = LOW + MOST_MU < SMALLEST + SMALLEST ? 1 : 2;
  localparam integer FOLDS = folds_below(SMALLEST + SMALLEST + (SUBTRACTIONS == 1 ? 0 : SMALLEST));
  localparam integer REST_BITS = bits_of(largest(FOLDS));

  wire [B:0] less;

  genvar i;
  generate
    for (i = 0; i <= FOLDS; i = i + 1) begin : fold
      localparam integer BITS = bits_of(largest(i));
      wire [BITS-1:0] value;
      if (i == 0) begin : first
        assign value = x;
      end else begin : next
        localparam integer IN_BITS = bits_of(largest(i - 1));
        sor_fold #(.HIGH_BITS(IN_BITS - B), .MU_BITS(MU_BITS), .LOW_BITS(B), .BITS(BITS)) unit (
            .high(fold[i-1].value[IN_BITS-1:B]), .mu(MU[MU_BITS-1:0]), .low(fold[i-1].value[B-1:0]), .value(value)
        );
      end
    end

    if (SUBTRACTIONS == 2) begin : twice
      sor_subtract #(.W(B + 1)) unit (
          .x({{(B + 2 - REST_BITS) {1'b0}}, fold[FOLDS].value}), .m({M[B-1:0], 1'b0}), .residue(less)
      );
    end else begin : once
      assign less = fold[FOLDS].value[REST_BITS-1:0];
    end
  endgenerate

  wire [B-1:0] least;
  sor_subtract #(.W(B)) subtract (.x(less), .m(M[B-1:0]), .residue(least));
  assign residue = {{(W - B) {1'b0}}, least};
endmodule
