// Plays a workload's program, which is loaded with the constants.
//
// An instruction is {to, b1, b0, a1, a0, b_is_one, ends_step, operation}. Steps that are alike share their
// instructions, so a second table has {first instruction, chooses, is_final} for each step. A step that chooses takes
// the next bit of the operand `choices`, lowest first, which selects a1 and b1 in place of a0 and b0.
module systole_array_program #(
    parameter integer W = 16,
    parameter integer INSTRUCTIONS = 4,
    parameter integer STEPS = 2,
    parameter integer CHOICE_WORDS = 1,
    parameter integer REGISTER_BITS = 1,
    parameter integer LOAD_BITS = 4,
    parameter integer ENTRY_BITS = 32
) (
    input  wire                     clk,
    input  wire                     idle,
    input  wire                     load_instruction,
    input  wire                     load_step,
    input  wire [    LOAD_BITS-1:0] load_address,
    input  wire [   ENTRY_BITS-1:0] load_entry,
    input  wire                     has_choices,
    input  wire [            W-1:0] choice_word,
    input  wire                     take,
    output wire [              1:0] operation,
    output wire                     ends_step,
    output wire [REGISTER_BITS-1:0] a,
    output wire [REGISTER_BITS-1:0] b,
    output wire [REGISTER_BITS-1:0] to,
    output wire                     b_is_one,
    output reg                      finished
);
  // Both tables have at least two words.
  localparam integer PC_BITS = $clog2(INSTRUCTIONS);
  localparam integer STEP_BITS = $clog2(STEPS);
  localparam integer INSTRUCTION_BITS = 4 + 5 * REGISTER_BITS;
  wire unused = &{load_address, load_entry};

  reg within_step;
  reg [STEP_BITS-1:0] step;
  reg [PC_BITS-1:0] pc;
  wire [PC_BITS-1:0] first_pc;
  wire chooses, is_final, choice;
  wire [REGISTER_BITS-1:0] a0, a1, b0, b1;
  wire [PC_BITS-1:0] next_pc = take ? pc + 1'b1 : pc;

  systole_memory #(.WIDTH(PC_BITS + 2), .WORDS(STEPS)) steps (
      .clk(clk), .write(load_step), .write_address(load_address[STEP_BITS-1:0]), .write_word(load_entry[PC_BITS+1:0]),
      .read(1'b1), .read_address(step), .word({first_pc, chooses, is_final})
  );
  systole_memory #(.WIDTH(INSTRUCTION_BITS), .WORDS(INSTRUCTIONS)) instructions (
      .clk(clk), .write(load_instruction), .write_address(load_address[PC_BITS-1:0]),
      .write_word(load_entry[INSTRUCTION_BITS-1:0]),
      .read(1'b1), .read_address(next_pc), .word({to, b1, b0, a1, a0, b_is_one, ends_step, operation})
  );
  assign {a, b} = choice ? {a1, b1} : {a0, b0};

  // The next step's first instruction is fetched while this step drains.
  reg ended;
  always @(posedge clk) begin
    ended <= take && ends_step;
    if (take) within_step <= !ends_step;
    pc <= take || within_step ? next_pc : first_pc;
    if (ended) {finished, step} <= {is_final, is_final ? {STEP_BITS{1'b0}} : step + 1'b1};
    if (idle) {ended, within_step, finished, step} <= 0;
  end

  generate
    if (CHOICE_WORDS > 0) begin : steered
      reg  [CHOICE_WORDS*W-1:0] choices;
      wire [CHOICE_WORDS*W-1:0] with_word;
      wire [W-1:0] unused_word;
      assign {with_word, unused_word} = {choice_word, choices};
      always @(posedge clk)
        if (has_choices) choices <= with_word;
        else if (ended && chooses) choices <= choices >> 1;
      assign choice = choices[0];
    end else begin : straight
      wire unused_choices = &{has_choices, choice_word, chooses};
      assign choice = 1'b0;
    end
  endgenerate
endmodule
