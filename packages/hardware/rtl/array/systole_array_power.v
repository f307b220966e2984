// Raises register 0 to the exponent, from its top digit down, and leaves the power in register 1.
//
// With DIGIT_BITS = 1 this squares and multiplies. With more, it first puts the base to the power d in register d,
// for each d from 2 to the exponent's largest digit. A word holds as many whole digits as fit, and the lowest
// word comes first. The time depends on the exponent's digits.
module systole_array_power #(
    parameter integer W = 16,
    parameter integer WORDS = 4,
    parameter integer DIGIT_BITS = 1
) (
    input  wire                  clk,
    input  wire                  idle,
    input  wire                  has_word,
    input  wire [         W-1:0] exponent_word,
    input  wire                  go,
    input  wire                  take,
    output wire [DIGIT_BITS-1:0] a,
    output wire [DIGIT_BITS-1:0] b,
    output wire [DIGIT_BITS-1:0] to,
    output wire                  a_is_one,
    output wire                  b_is_one,
    output wire                  finished
);
  localparam integer DIGITS = W / DIGIT_BITS;
  localparam integer USED = DIGITS * DIGIT_BITS;
  localparam integer RADIX = 1 << DIGIT_BITS;
  localparam integer WORD_BITS = $clog2(WORDS);
  localparam integer PLACE_BITS = $clog2(DIGITS);
  localparam integer TOP_PLACE = DIGITS - 1;
  localparam integer MORE_SQUARES = DIGIT_BITS - 1;
  localparam [DIGIT_BITS-1:0] BASE = 0, POWER = 1;

  function [DIGIT_BITS-1:0] register_of(input [DIGIT_BITS-1:0] exponent);
    register_of = exponent == 1 ? BASE : exponent;
  endfunction

  wire [USED-1:0] given = exponent_word[USED-1:0];
  wire unused = &exponent_word;

  // What the first instruction depends on is noted as the words come in.
  reg [WORD_BITS-1:0] loaded;
  reg [RADIX-1:0] seen, in_word;
  reg several_digits;
  // The digit in hand is at `place` in `word`, which is word `at` of the exponent.
  reg [USED-1:0] word;
  reg [WORD_BITS-1:0] at;
  reg [PLACE_BITS-1:0] place, top_place;
  reg [DIGIT_BITS-1:0] digit;
  wire [USED-1:0] word_below;

  integer i;
  always @* begin
    in_word   = 0;
    top_place = 0;
    for (i = 0; i < DIGITS; i = i + 1) begin
      in_word = in_word | {{(RADIX - 1) {1'b0}}, 1'b1} << given[i*DIGIT_BITS+:DIGIT_BITS];
      if (word[i*DIGIT_BITS+:DIGIT_BITS] != 0) top_place = i[PLACE_BITS-1:0];
    end
  end

  systole_memory #(.WIDTH(USED), .WORDS(WORDS)) exponent (
      .clk(clk), .write(has_word), .write_address(loaded), .write_word(given),
      .read(1'b1), .read_address(at - 1'b1), .word(word_below)
  );

  // `entry` is the next power of the table. `untouched` says that register 1 has no power yet, and `pending` that
  // the digit in hand still has to be multiplied in, once `squares` more squarings are done.
  reg [DIGIT_BITS:0] entry;
  reg [2:0] squares;
  reg untouched, pending, taken;

  wire builds = seen >> entry != 0;
  wire multiplies = squares == 0 && pending && digit != 0;
  wire [DIGIT_BITS-1:0] next_entry = entry[DIGIT_BITS-1:0];
  // Without a table the top digit is 1, which is just as well: it is not yet in hand.
  wire [DIGIT_BITS-1:0] value = !untouched ? POWER : entry == 2 ? BASE : register_of(digit);

  assign a = builds ? register_of(next_entry - 1'b1) : value;
  assign b = builds ? BASE : multiplies ? register_of(digit) : value;
  assign to = builds ? next_entry : POWER;
  // An exponent of one digit takes a product with 1, so that its power too comes out of the blocks.
  assign b_is_one = !builds && !several_digits;
  assign a_is_one = seen >> 1 == 0;
  assign finished = !untouched && squares == 0 && !multiplies && at == 0 && place == 0;

  always @(posedge clk) begin
    taken <= take;
    digit <= word[place*DIGIT_BITS+:DIGIT_BITS];
    if (go) place <= top_place;
    if (has_word) begin
      loaded <= loaded + 1'b1;
      seen   <= seen | in_word;
      if (given != 0 || loaded == 0) {word, at} <= {given, loaded};
      if ((loaded == 0 ? given >> DIGIT_BITS : given) != 0) several_digits <= 1'b1;
    end
    if (taken) begin
      if (!builds) untouched <= 1'b0;
      if (builds) entry <= entry + 1'b1;
      else if (multiplies) pending <= 1'b0;
      else if (squares != 0) squares <= squares - 1'b1;
      else if (several_digits) begin
        {pending, squares} <= {1'b1, MORE_SQUARES[2:0]};
        if (place != 0) place <= place - 1'b1;
        else {word, at, place} <= {word_below, at - 1'b1, TOP_PLACE[PLACE_BITS-1:0]};
      end
    end
    if (idle) begin
      {loaded, seen, several_digits, squares, pending, taken} <= 0;
      untouched <= 1'b1;
      entry <= 2;
    end
  end
endmodule
