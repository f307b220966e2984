// Kawamura's Cox: adds the top Q bits of each word on its way to the bus. The whole part of the sum is k, the number
// of times that a base's range must come off. It is ready in time to follow the last word.
module systole_cox #(
    parameter integer Q = 7,
    parameter integer K_BITS = 6,
    // Where an exact extension starts, in units of 2^-Q. The other starts at 0.
    parameter [Q-1:0] ALPHA = 64
) (
    input  wire              clk,
    input  wire [     Q-1:0] top,
    input  wire              first_word,
    input  wire              exact,
    output wire [K_BITS-1:0] k
);
  reg  [K_BITS+Q-1:0] sum;
  wire [K_BITS+Q-1:0] start = {{K_BITS{1'b0}}, exact ? ALPHA : {Q{1'b0}}};
  always @(posedge clk) sum <= (first_word ? start : sum) + {{K_BITS{1'b0}}, top};
  assign k = sum[Q+:K_BITS];
endmodule
