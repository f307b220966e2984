// Holds the number that steers a program, an exponent or a ladder's choices, and hands out its digits.
//
// The number comes in lowest word first, and is stored a digit a cycle. `word_done` tells when a word may be taken.
module systole_exponent #(
    // A multiple of DIGIT_BITS.
    parameter integer WORD_BITS = 32,
    parameter integer DIGIT_BITS = 1,
    // Room for this many digits, in whole words.
    parameter integer DIGITS = 64,
    // 1 goes from the highest digit that is not 0 down, and 0 from the lowest up.
    parameter integer HIGH_FIRST = 1
) (
    input  wire                  clk,
    // Forgets the number.
    input  wire                  clear,
    input  wire [ WORD_BITS-1:0] word,
    input  wire                  word_valid,
    output reg                   word_done,
    // High from when the last word has been taken.
    input  wire                  received,
    // The three outputs below are valid once this is high, and again three cycles after `take`.
    output wire                  ready,
    output reg  [DIGIT_BITS-1:0] digit,
    output reg                   last_digit,
    output reg  [DIGIT_BITS-1:0] largest,
    input  wire                  take
);
  localparam integer INDEX_BITS = $clog2(DIGITS);
  localparam integer PLACES = WORD_BITS / DIGIT_BITS;
  localparam integer PLACE_BITS = PLACES > 1 ? $clog2(PLACES) : 1;
  localparam integer NEXT_TO_LAST = PLACES - 2;

  reg [PLACE_BITS-1:0] place;
  reg [DIGIT_BITS-1:0] arriving;
  reg storing;
  reg [INDEX_BITS-1:0] stored, top, at;
  reg [3:0] settling;
  wire [DIGIT_BITS-1:0] fetched;

  always @(posedge clk) begin
    arriving <= word[place*DIGIT_BITS+:DIGIT_BITS];
    storing  <= word_valid;
    if (word_valid) begin
      place <= word_done ? 0 : place + 1;
      word_done <= PLACES == 1 || !word_done && place == NEXT_TO_LAST[PLACE_BITS-1:0];
    end
    if (storing) begin
      stored <= stored + 1;
      if (arriving != 0) top <= stored;
      if (arriving > largest) largest <= arriving;
    end

    settling <= {settling[2:0], received};
    if (!ready) at <= HIGH_FIRST != 0 ? top : 0;
    else if (take) at <= HIGH_FIRST != 0 ? at - 1 : at + 1;
    digit <= fetched;
    last_digit <= at == (HIGH_FIRST != 0 ? 0 : top);

    if (clear) begin
      {place, storing, stored, top, largest, settling} <= 0;
      word_done <= PLACES == 1;
    end
  end
  assign ready = settling[3];

  systole_memory #(DIGIT_BITS, DIGITS) digits (
      .clk(clk),
      .write(storing),
      .write_address(stored),
      .write_word(arriving),
      .read(1'b1),
      .read_address(at),
      .word(fetched)
  );
endmodule
