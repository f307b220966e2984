// Reads one word of a table, through a tree of two-way multiplexers.
module sor_lookup #(
    parameter integer W = 32,
    parameter integer WORDS = 2
) (
    input  wire [      WORDS*W-1:0] words,
    input  wire [$clog2(WORDS)-1:0] index,
    output wire [            W-1:0] word
);
  localparam integer LEVELS = $clog2(WORDS);

  genvar level, i;
  generate
    for (level = 0; level <= LEVELS; level = level + 1) begin : tier
      for (i = 0; (i << level) < WORDS; i = i + 1) begin : node
        wire [W-1:0] value;
        if (level == 0) begin : leaf
          assign value = words[i*W+:W];
        end else if (((2 * i + 1) << (level - 1)) < WORDS) begin : pair
          assign value = index[level-1] ? tier[level-1].node[2*i+1].value : tier[level-1].node[2*i].value;
        end else begin : single
          assign value = tier[level-1].node[2*i].value;
        end
      end
    end
  endgenerate
  assign word = tier[LEVELS].node[0].value;
endmodule
