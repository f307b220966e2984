// One block of the Sum-of-Residues array. It adds the terms of its row's channels i to the sums of
// its column's channels j:
//
//   z_out[j]  = (z_in[j] + sum of gamma[i] * terms[i*C + j]) mod moduli[j]
//   alpha_out = alpha_in + sum of the top Q bits of gamma[i]
//
// It multiplies in the first cycle, adds in the second, and then reduces by long division, several
// bits a cycle. That suits any moduli. Each stage has its own registers, so the block could take new
// values in every cycle, as long as the moduli stay.
module systole_block #(
    parameter integer W = 32,
    parameter integer C = 4,
    parameter integer Q = 8,
    parameter integer ALPHA_BITS = 15
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire [       C*W-1:0] moduli,
    input  wire [     C*C*W-1:0] terms,
    input  wire                  in_valid,
    input  wire [       C*W-1:0] gamma,
    input  wire [       C*W-1:0] z_in,
    input  wire [ALPHA_BITS-1:0] alpha_in,
    output wire                  out_valid,
    output wire [       C*W-1:0] z_out,
    output wire [ALPHA_BITS-1:0] alpha_out
);
  // Each term and z_in is below the modulus, so the sum is below C * 2^W times the modulus.
  localparam integer QUOTIENT_BITS = W + $clog2(C);
  localparam integer SUM_BITS = 2 * W + $clog2(C);
  localparam integer BITS_A_STAGE = 8;
  localparam integer DIVISION_STAGES = (QUOTIENT_BITS + BITS_A_STAGE - 1) / BITS_A_STAGE;
  localparam integer LATENCY = 2 + DIVISION_STAGES;

  // Bit s is set while stage s holds a value.
  reg [LATENCY-1:0] valid;
  always @(posedge clk) valid <= rst ? 0 : {valid[LATENCY-2:0], in_valid};
  assign out_valid = valid[LATENCY-1];

  function automatic [ALPHA_BITS-1:0] alpha_sum(input [ALPHA_BITS-1:0] first, input [C*W-1:0] words);
    integer i;
    reg [ALPHA_BITS-1:0] top;
    begin
      alpha_sum = first;
      for (i = 0; i < C; i = i + 1) begin
        top = 0;
        top[Q-1:0] = words[i*W+W-Q+:Q];
        alpha_sum = alpha_sum + top;
      end
    end
  endfunction

  // The alpha sum is ready after one cycle, and then keeps pace with Z.
  reg [LATENCY*ALPHA_BITS-1:0] alphas;
  always @(posedge clk) alphas <= {alphas[(LATENCY-1)*ALPHA_BITS-1:0], alpha_sum(alpha_in, gamma)};
  assign alpha_out = alphas[LATENCY*ALPHA_BITS-1-:ALPHA_BITS];

  function automatic [SUM_BITS-1:0] widened(input [W-1:0] word);
    widened = {{(SUM_BITS - W) {1'b0}}, word};
  endfunction

  function automatic [SUM_BITS-1:0] total(input [W-1:0] first, input [C*SUM_BITS-1:0] products);
    integer i;
    begin
      total = widened(first);
      for (i = 0; i < C; i = i + 1) total = total + products[i*SUM_BITS+:SUM_BITS];
    end
  endfunction

  // One stage of the division. It takes off m * 2^shift where that fits, from the highest shift down.
  function automatic [SUM_BITS-1:0] divided(input [SUM_BITS-1:0] value, input [W-1:0] m, input integer highest);
    integer shift;
    begin
      divided = value;
      for (shift = highest; shift > highest - BITS_A_STAGE && shift >= 0; shift = shift - 1)
        if (divided >= widened(m) << shift) divided = divided - (widened(m) << shift);
    end
  endfunction

  genvar j, s;
  generate
    for (j = 0; j < C; j = j + 1) begin : channel
      reg [C*SUM_BITS-1:0] products;
      reg [W-1:0] above;
      integer i;
      always @(posedge clk)
        if (in_valid) begin
          for (i = 0; i < C; i = i + 1)
            products[i*SUM_BITS+:SUM_BITS] <= widened(gamma[i*W+:W]) * widened(terms[(i*C+j)*W+:W]);
          above <= z_in[j*W+:W];
        end

      for (s = 0; s <= DIVISION_STAGES; s = s + 1) begin : stage
        reg [SUM_BITS-1:0] rest;
        if (s == 0) begin : add
          always @(posedge clk) if (valid[0]) rest <= total(above, products);
        end else begin : divide
          localparam integer HIGHEST = QUOTIENT_BITS - 1 - (s - 1) * BITS_A_STAGE;
          always @(posedge clk) if (valid[s]) rest <= divided(stage[s-1].rest, moduli[j*W+:W], HIGHEST);
        end
      end

      // What is left is below the modulus.
      wire [SUM_BITS-W-1:0] unused_zeros;
      assign {unused_zeros, z_out[j*W+:W]} = stage[DIVISION_STAGES].rest;
    end
  endgenerate
endmodule
