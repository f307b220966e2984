// A block's gamma. It arrives during the first pass, one cycle after its beat is counted, and is kept for the later
// passes. `gamma` has it two cycles after the count, beside the block's constants.
module systole_array_replay #(
    parameter integer WIDTH = 32,
    parameter integer BEATS = 2,
    parameter integer PASSES = 2,
    parameter integer INDEX_BITS = 2
) (
    input  wire                  clk,
    input  wire [INDEX_BITS-1:0] beat,
    input  wire [INDEX_BITS-1:0] pass,
    input  wire [     WIDTH-1:0] fresh,
    output reg  [     WIDTH-1:0] gamma
);
  localparam integer BITS = $clog2(BEATS);
  wire unused = &beat;

  reg is_fresh;
  always @(posedge clk) is_fresh <= pass == 0;

  generate
    if (PASSES > 1 && BEATS > 1) begin : remembers
      reg  [ BITS-1:0] fresh_beat;
      wire [WIDTH-1:0] kept;
      systole_memory #(.WIDTH(WIDTH), .WORDS(BEATS)) memory (
          .clk(clk), .write(is_fresh), .write_address(fresh_beat), .write_word(fresh),
          .read(1'b1), .read_address(beat[BITS-1:0]), .word(kept)
      );
      always @(posedge clk) begin
        fresh_beat <= beat[BITS-1:0];
        gamma <= is_fresh ? fresh : kept;
      end
    end else begin : holds
      always @(posedge clk) if (is_fresh || PASSES == 1) gamma <= fresh;
    end
  endgenerate
endmodule
