// Constants for the modulus M. A word comes two cycles after its address: a block RAM is too slow to feed a
// multiplier in the cycle in which it is read. A table of one word is a register, which is always on show.
module systole_array_table #(
    parameter integer WIDTH = 32,
    parameter integer WORDS = 4,
    // Both addresses are at least as wide as the table needs.
    parameter integer LOAD_BITS = 2,
    parameter integer READ_BITS = 2
) (
    input  wire                 clk,
    input  wire                 load,
    input  wire [LOAD_BITS-1:0] load_address,
    input  wire [    WIDTH-1:0] load_word,
    input  wire [READ_BITS-1:0] address,
    output reg  [    WIDTH-1:0] word
);
  localparam integer BITS = $clog2(WORDS);
  wire unused = &{load_address, address};

  generate
    if (WORDS > 1) begin : several
      wire [WIDTH-1:0] read;
      systole_memory #(.WIDTH(WIDTH), .WORDS(WORDS)) memory (
          .clk(clk), .write(load), .write_address(load_address[BITS-1:0]), .write_word(load_word),
          .read(1'b1), .read_address(address[BITS-1:0]), .word(read)
      );
      always @(posedge clk) word <= read;
    end else begin : single
      always @(posedge clk) if (load) word <= load_word;
    end
  endgenerate
endmodule
