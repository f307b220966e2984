// Takes one instruction after another, and issues each to the blocks for one channel group a cycle.
//
// Nothing here waits for the blocks: every instruction takes a fixed number of cycles, which the model's schedule
// gives. The last reduction of a step takes STEP_CYCLES, by when its results are on their way into the registers.
module systole_array_sequencer #(
    // The groups that a channel-local instruction counts through, and those of a reduction.
    parameter integer GROUPS = 2,
    parameter integer REDUCED_GROUPS = 2,
    // A reduction's beats start with its first group, or with this set, after its last.
    parameter integer STARTS_LATE = 0,
    parameter integer MULTIPLY_CYCLES = 7,
    parameter integer ADD_CYCLES = 4,
    parameter integer SLOT_CYCLES = 4,
    parameter integer STEP_CYCLES = 23,
    parameter integer FEEDBACK_CYCLES = 0,
    parameter integer INDEX_BITS = 2,
    // What it passes on unread.
    parameter integer FIELD_BITS = 5
) (
    input  wire                  clk,
    input  wire                  rst,
    // High in the cycle after the last operand word.
    input  wire                  go,
    // The next instruction, which `take` consumes. `finished` says that there is none.
    input  wire [           1:0] next_operation,
    input  wire                  next_ends_step,
    input  wire [FIELD_BITS-1:0] next_fields,
    input  wire                  finished,
    output wire                  take,
    // High in the cycle before the last result leaves its column.
    output wire                  done,
    output reg                   issued,
    output wire                  starts,
    // Changes with each reduction.
    output reg                   side,
    output reg  [           1:0] operation,
    output reg  [INDEX_BITS-1:0] index,
    output reg  [FIELD_BITS-1:0] fields
);
  localparam [1:0] REDUCE = 0, MULTIPLY = 1;
  localparam integer BITS = $clog2(STEP_CYCLES + MULTIPLY_CYCLES + 1);
  localparam integer DONE_AT = FEEDBACK_CYCLES + 3;
  localparam integer LAST_LOCAL = GROUPS - 1;
  localparam integer LAST_REDUCED = REDUCED_GROUPS - 1;

  wire [BITS-1:0] cycles =
      next_ends_step ? STEP_CYCLES[BITS-1:0] :
      next_operation == REDUCE ? SLOT_CYCLES[BITS-1:0] :
      next_operation == MULTIPLY ? MULTIPLY_CYCLES[BITS-1:0] : ADD_CYCLES[BITS-1:0];
  wire back_to_back = SLOT_CYCLES == 1 && !next_ends_step && next_operation == REDUCE;

  // The cycles until the next instruction is issued; zero between operations.
  reg [BITS-1:0] left;
  reg due;
  assign take = go || due;
  assign done = finished && left == DONE_AT[BITS-1:0];

  wire is_last = index == (operation == REDUCE ? LAST_REDUCED[INDEX_BITS-1:0] : LAST_LOCAL[INDEX_BITS-1:0]);
  assign starts = issued && operation == REDUCE && (STARTS_LATE != 0 ? is_last : index == 0);

  always @(posedge clk) begin
    if (take) begin
      {issued, operation, index, fields} <= {1'b1, next_operation, {INDEX_BITS{1'b0}}, next_fields};
      {left, due} <= {cycles, back_to_back};
      if (next_operation == REDUCE) side <= !side;
    end else begin
      if (is_last) issued <= 1'b0;
      else if (issued) index <= index + 1'b1;
      if (left != 0) left <= left - 1'b1;
      due <= left == 2;
    end
    if (rst || done) {issued, side, left, due} <= 0;
  end
endmodule
