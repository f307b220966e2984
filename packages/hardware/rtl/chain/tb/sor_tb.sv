// Plays Systole's multiplications, and compares every link with what its blocks sent.
// The first multiplication with a mismatch ends the run with $fatal.
`include "sor_parameters.vh"

module sor_tb;
  parameter [0:0] SHARE_GAMMA = 1'b0;

  localparam integer VECTORS = 1;
  localparam integer W = `SOR_WIDTH, N = `SOR_CHANNELS, C = `SOR_BLOCK_CHANNELS;
  localparam integer K = (N + C - 1) / C;
  localparam integer ALPHA_BITS = `SOR_ALPHA_BITS + $clog2(N);
  localparam integer LINK_BITS = C * W + ALPHA_BITS;
  // Each multiplication has K gammas, K * K column links {alpha, z} row by row, and K results.
  localparam integer FIRST_Z = K, FIRST_RESULT = K + K * K, LINKS = K * (K + 2);

  reg [N*W-1:0] operands[0:2*VECTORS];
  reg [LINK_BITS-1:0] expected[0:LINKS*VECTORS];
  wire [LINK_BITS-1:0] seen[0:LINKS-1];

  reg clk = 0, feed_a = 0, feed_b = 0;
  reg [N*W-1:0] a_in, b_in;
  wire [N*W-1:0] z;
  reg load_clk = 0;
  reg [W-1:0] load_in = 0;
  wire [W-1:0] unused_load_out;

  sor_multiplier #(.SHARE_GAMMA(SHARE_GAMMA)) dut (
      .load_clk(load_clk), .load_in(load_in), .load_out(unused_load_out),
      .clk(clk), .enable(1'b1), .feed_a(feed_a), .feed_b(feed_b), .a_in(a_in), .b_in(b_in), .z(z)
  );

  genvar r, c;
  for (c = 0; c < K; c = c + 1) begin : group
    localparam integer BITS = (c < K - 1 ? C : N - c * C) * W;
    assign seen[c] = LINK_BITS'(dut.array.row[c].column[0].gamma);
    assign seen[FIRST_RESULT+c] = LINK_BITS'(z[c*C*W+:BITS]);
    for (r = 0; r < K; r = r + 1) begin : link
      assign seen[FIRST_Z+r*K+c] = LINK_BITS'({dut.array.row[r].column[c].alpha_out, dut.array.row[r].column[c].z_out});
    end
  end

  integer step, at, wrong;
  initial begin
`ifdef SYNTHESIS
    localparam integer ROM_WORDS = 1;
    reg [W-1:0] rom[0:ROM_WORDS-1];
    $readmemh("rtl/rom/load.hex", rom);
    // Like the chip, the design then starts with empty ROMs.
    for (at = 0; at < ROM_WORDS; at = at + 1) begin
      load_in = rom[at];
      #1 load_clk = 1;
      #1 load_clk = 0;
    end
`endif
    $readmemh("tb/operands.hex", operands);
    $readmemh("tb/links.hex", expected);
    if (operands[2*VECTORS] !== 'ha5 || expected[LINKS*VECTORS] !== 'ha5)
      $fatal(1, "FAIL: the vectors in tb/ are missing or cut short; run from the folder that holds tb/ and rtl/");

    for (step = 0; step < VECTORS; step = step + 1) begin
      // An operand that is the last result goes through the feedback path instead of the input.
      feed_a = step > 0 && operands[2*step] === z;
      feed_b = step > 0 && operands[2*step+1] === z;
      a_in = feed_a ? 0 : operands[2*step];
      b_in = feed_b ? 0 : operands[2*step+1];
      #1 clk = 1;
      #1 clk = 0;

      wrong = 0;
      for (at = 0; at < LINKS; at = at + 1)
        if (seen[at] !== expected[step*LINKS+at]) begin
          if (at < FIRST_Z) $write("gamma.r%0d", at);
          else if (at < FIRST_RESULT) $write("z.r%0dc%0d", (at - FIRST_Z) / K, at - at / K * K);
          else $write("result.c%0d", at - FIRST_RESULT);
          $display(" is %h, but Systole has %h", seen[at], expected[step*LINKS+at]);
          wrong = wrong + 1;
        end
      if (wrong > 0) $fatal(1, "FAIL: %0d of %0d links differ in multiplication %0d", wrong, LINKS, step);
    end
    $display("PASS: %0d multiplications, %0d link values", VECTORS, VECTORS * LINKS);
    $finish;
  end
endmodule
