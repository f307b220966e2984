// Walks a program's table of steps, and offers the instructions of each. It runs ahead of whatever plays them.
//
// A row is {empty, question, next, last, first}. The row that follows it is `next` plus the answer to its question:
//   0: none   1: the exponent's next digit   2: that, plus the radix if it is the last   3: its largest digit
// An empty row only asks. From one step being taken to the next being offered takes four cycles, and three more for
// each empty row between them.
module systole_steps #(
    parameter integer ROWS = 16,
    parameter integer INSTRUCTION_ADDRESS_BITS = 6,
    parameter integer DIGIT_BITS = 1,
    parameter integer ROW_BITS = 3 + $clog2(ROWS) + 2 * INSTRUCTION_ADDRESS_BITS
) (
    input  wire                                clk,
    // Goes back to row 0.
    input  wire                                restart,
    input  wire                                load,
    input  wire [            $clog2(ROWS)-1:0] load_address,
    input  wire [                ROW_BITS-1:0] load_word,
    // From systole_exponent.
    input  wire                                ready,
    input  wire [              DIGIT_BITS-1:0] digit,
    input  wire                                last_digit,
    input  wire [              DIGIT_BITS-1:0] largest,
    output wire                                take_digit,
    // The next step, until it is taken.
    output reg                                 offered,
    output reg  [INSTRUCTION_ADDRESS_BITS-1:0] first,
    output reg  [INSTRUCTION_ADDRESS_BITS-1:0] last,
    input  wire                                taken
);
  localparam integer ADDRESS_BITS = $clog2(ROWS);

  reg fetching, reading, asking;
  reg [1:0] question;
  reg [ADDRESS_BITS-1:0] address, next;
  wire [ROW_BITS-1:0] row;
  wire empty = row[ROW_BITS-1];
  wire answered = asking && (question == 0 || ready);
  /* verilator lint_off UNUSED */
  wire [ADDRESS_BITS+DIGIT_BITS:0] answer = {
    {ADDRESS_BITS{1'b0}},
    question == 2 && last_digit,
    question == 0 ? {DIGIT_BITS{1'b0}} : question == 3 ? largest : digit
  };
  /* verilator lint_on UNUSED */
  assign take_digit = answered && ^question;

  always @(posedge clk) begin
    fetching <= answered;
    reading  <= fetching;
    offered  <= reading ? !empty : offered && !taken;
    asking   <= reading ? empty : offered ? taken : asking && !answered;
    if (reading) {question, next, last, first} <= row[ROW_BITS-2:0];
    if (answered) address <= next + answer[ADDRESS_BITS-1:0];
    if (restart) begin
      {fetching, reading, offered, asking} <= 4'b1000;
      address <= 0;
    end
  end

  systole_memory #(ROW_BITS, ROWS) rows (
      .clk(clk),
      .write(load),
      .write_address(load_address),
      .write_word(load_word),
      .read(1'b1),
      .read_address(address),
      .word(row)
  );
endmodule
