// Takes the gamma of SIZE groups, from FIRST on, off a row's bus, and shows one two cycles after its beat is counted.
// Reductions use the two sides of the memory in turn, so that one can arrive while the last is still being summed.
module systole_array_inbox #(
    parameter integer WIDTH = 32,
    parameter integer FIRST = 0,
    parameter integer SIZE = 2,
    parameter integer INDEX_BITS = 2
) (
    input  wire                  clk,
    input  wire                  bus_valid,
    input  wire                  bus_side,
    input  wire [INDEX_BITS-1:0] bus_group,
    input  wire [     WIDTH-1:0] bus,
    input  wire                  side,
    input  wire [INDEX_BITS-1:0] beat,
    output reg  [     WIDTH-1:0] gamma
);
  localparam integer BITS = $clog2(2 * SIZE);

  wire [INDEX_BITS-1:0] index = bus_group - FIRST[INDEX_BITS-1:0];
  wire [INDEX_BITS:0] write_at = {index, bus_side}, read_at = {beat, side};
  wire unused = &{write_at, read_at};

  wire [WIDTH-1:0] kept;
  systole_memory #(.WIDTH(WIDTH), .WORDS(2 * SIZE)) memory (
      .clk(clk), .write(bus_valid && index < SIZE[INDEX_BITS-1:0]), .write_address(write_at[BITS-1:0]),
      .write_word(bus), .read(1'b1), .read_address(read_at[BITS-1:0]), .word(kept)
  );

  reg hit;
  always @(posedge clk) begin
    hit   <= beat < SIZE[INDEX_BITS-1:0];
    gamma <= hit ? kept : {WIDTH{1'b0}};
  end
endmodule
