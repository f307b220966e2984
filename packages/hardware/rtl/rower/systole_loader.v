// Deals the words of a constants packet out to memories. The first FIRST_MEMORIES take FIRST_WORDS each, the next
// SECOND_MEMORIES take SECOND_WORDS each, one takes THIRD_WORDS, and the last takes the rest.
module systole_loader #(
    parameter integer WORD_BITS = 64,
    parameter integer ADDRESS_BITS = 6,
    parameter integer FIRST_MEMORIES = 2,
    parameter integer FIRST_WORDS = 64,
    parameter integer SECOND_MEMORIES = 2,
    parameter integer SECOND_WORDS = 3,
    parameter integer THIRD_WORDS = 64,
    parameter integer MEMORIES = FIRST_MEMORIES + SECOND_MEMORIES + 2
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    take,
    input  wire [   WORD_BITS-1:0] data,
    input  wire                    last,
    // Low from a reset, or a packet's first word, until a packet's last.
    output reg                     loaded,
    // A cycle later: the word, and where it goes.
    output reg                     valid,
    output reg  [    MEMORIES-1:0] write,
    output reg  [ADDRESS_BITS-1:0] address,
    output reg  [   WORD_BITS-1:0] word
);
  localparam integer FIRST_END = FIRST_WORDS - 1, SECOND_END = SECOND_WORDS - 1, THIRD_END = THIRD_WORDS - 1;

  reg [MEMORIES-1:0] memory;
  reg [ADDRESS_BITS-1:0] count;
  reg past_first;
  wire full = memory[MEMORIES-2] ? count == THIRD_END[ADDRESS_BITS-1:0]
      : past_first ? count == SECOND_END[ADDRESS_BITS-1:0] && !memory[MEMORIES-1]
      : count == FIRST_END[ADDRESS_BITS-1:0];

  always @(posedge clk) begin
    {valid, address, word} <= {take, count, data};
    write <= take ? memory : 0;
    if (take) begin
      loaded <= last;
      count  <= full ? 0 : count + 1;
      if (full) {memory, past_first} <= {memory << 1, past_first || memory[FIRST_MEMORIES-1]};
    end
    if (rst || take && last) begin
      memory <= 1;
      {count, past_first} <= 0;
    end
    if (rst) loaded <= 0;
  end
endmodule
