// Counts the beats of one reduction for a row of blocks: PASSES passes of BEATS beats, from the cycle after `start`.
// `tag` holds what came with the start. Between reductions, every count is zero.
module systole_array_beats #(
    parameter integer BEATS = 2,
    parameter integer PASSES = 2,
    parameter integer INDEX_BITS = 2,
    parameter integer ADDRESS_BITS = 3,
    parameter integer TAG_BITS = 1
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    start,
    input  wire [    TAG_BITS-1:0] start_tag,
    output reg  [  INDEX_BITS-1:0] beat,
    output reg  [  INDEX_BITS-1:0] pass,
    // pass * BEATS + beat
    output reg  [ADDRESS_BITS-1:0] address,
    output reg  [    TAG_BITS-1:0] tag,
    output wire                    ends_pass
);
  localparam integer LAST_BEAT = BEATS - 1;
  localparam integer LAST_PASS = PASSES - 1;

  reg running;
  assign ends_pass = running && beat == LAST_BEAT[INDEX_BITS-1:0];
  wire ends = ends_pass && pass == LAST_PASS[INDEX_BITS-1:0];

  always @(posedge clk) begin
    running <= !rst && (start || running && !ends);
    if (start) tag <= start_tag;
    if (!running || ends) begin
      {beat, pass, address} <= 0;
    end else begin
      beat <= ends_pass ? {INDEX_BITS{1'b0}} : beat + 1'b1;
      if (ends_pass) pass <= pass + 1'b1;
      address <= address + 1'b1;
    end
  end
endmodule
