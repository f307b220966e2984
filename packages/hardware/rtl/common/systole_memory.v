// A memory of at least two words, with one write port and one registered read port. To use a macro, replace this file.
//
// Up to 32 words map to an FPGA's LUTs, and more to block RAM. No core needs a word in the cycle in which it writes it.
module systole_memory #(
    parameter integer WIDTH = 32,
    parameter integer WORDS = 64
) (
    input  wire                     clk,
    input  wire                     write,
    input  wire [$clog2(WORDS)-1:0] write_address,
    input  wire [        WIDTH-1:0] write_word,
    // While `read` is low, `word` holds.
    input  wire                     read,
    input  wire [$clog2(WORDS)-1:0] read_address,
    output reg  [        WIDTH-1:0] word
);
  generate
    if (WORDS > 32) begin : deep
      (* ram_style = "block", no_rw_check *) reg [WIDTH-1:0] words[0:WORDS-1];
      always @(posedge clk) begin
        if (write) words[write_address] <= write_word;
        if (read) word <= words[read_address];
      end
    end else begin : shallow
      (* ram_style = "distributed", no_rw_check *) reg [WIDTH-1:0] words[0:WORDS-1];
      always @(posedge clk) begin
        if (write) words[write_address] <= write_word;
        if (read) word <= words[read_address];
      end
    end
  endgenerate
endmodule
