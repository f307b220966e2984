// high * mu + low, in adders and without a DSP block. With STAGES = 1, a register stands before the last addition.
//
// mu comes as ROWS digits in base 4, each from -1 to 2 and stored with 1 added; the top one is never -1. A row is then
// one four-input gate a bit, and there are half as many rows as mu has bits.
module systole_fold #(
    parameter integer HIGH_BITS = 40,
    parameter integer LOW_BITS = 34,
    parameter integer ROWS = 6,
    // Enough for the result.
    parameter integer BITS = 50,
    parameter integer STAGES = 0
) (
    /* verilator lint_off UNUSED */
    input  wire                 clk,
    /* verilator lint_on UNUSED */
    input  wire [HIGH_BITS-1:0] high,
    input  wire [   2*ROWS-1:0] digits,
    input  wire [ LOW_BITS-1:0] low,
    output wire [     BITS-1:0] value
);
  localparam integer ROOM = BITS + HIGH_BITS + 2 * ROWS + 2;
  localparam [ROOM-1:0] ONE = 1;
  // Each signed row has its sign bit inverted, which saves extending it. This takes off what that adds.
  localparam [ROOM-1:0] SIGNS = -(((ONE << 2 * (ROWS - 1)) - 1) / 3 << HIGH_BITS + 1);

  // The rows of `lower`. With a register, the others are summed apart.
  localparam integer LOWER_ROWS = STAGES > 0 ? (ROWS - 1) / 2 : ROWS;

  reg [BITS-1:0] lower, ones;
  reg [HIGH_BITS+1:0] row;
  /* verilator lint_off UNUSED */
  reg [BITS-1:0] upper;
  reg [ROOM-1:0] placed;
  /* verilator lint_on UNUSED */
  reg negative;
  integer i;
  always @* begin
    // Each sum starts with its longest term, as in systole_multiply, so that it takes one carry chain.
    lower = SIGNS[BITS-1:0] + {{(BITS - LOW_BITS) {1'b0}}, low};
    upper = 0;
    ones  = 0;
    for (i = ROWS - 1; i >= 0; i = i - 1) begin
      negative = i < ROWS - 1 && digits[2*i+:2] == 2'd0;
      row[HIGH_BITS:0] = digits[2*i+1] ? (digits[2*i] ? {high, 1'b0} : {1'b0, high}) : {(HIGH_BITS + 1) {negative}} & ~{1'b0, high};
      row[HIGH_BITS+1] = i < ROWS - 1 && !negative;
      ones[2*i] = negative;
      placed = {{(ROOM - HIGH_BITS - 2) {1'b0}}, row} << 2 * i;
      if (i < LOWER_ROWS) lower = lower + placed[BITS-1:0];
      else upper = upper + placed[BITS-1:0];
    end
    lower = lower + ones;
  end

  generate
    if (STAGES > 0) begin : staged
      reg [BITS-1:0] held_lower, held_upper;
      always @(posedge clk) {held_lower, held_upper} <= {lower, upper};
      assign value = held_lower + held_upper;
    end else begin : direct
      assign value = lower;
    end
  endgenerate
endmodule
