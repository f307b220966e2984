// Plays a program's turns, and issues one operation a cycle. Its outputs are an operation's cycle 0.
//
// A turn is one instruction. It passes over a Rower's channels, and sums a run of these products for each:
//   SECOND  register y times a constant          K        the Cox's k, or beta, times a constant
//   OWN     register x times a constant or y     CARRY_1  nothing; the sum moves down a word
//   WORDS   N words of the bus times constants   CARRY_2  the same again
// The constants follow each other in memory. A turn lasts as many cycles as it says, and idles once it has done its
// passes. Nothing here watches for hazards: the schedule has left the time that each result needs.
module systole_turns #(
    parameter integer N = 8,
    parameter integer ROWERS = 8,
    // The channels of each base in one Rower. Base b's come first.
    parameter integer SHARE = 1,
    parameter integer TURNS = 64,
    parameter integer CYCLE_BITS = 8,
    parameter integer REGISTER_BITS = 4,
    parameter integer OUTBOX_BITS = 2,
    parameter integer CONSTANT_BITS = 6,
    parameter integer DIGIT_BITS = 4,
    parameter integer CHANNEL_BITS = $clog2(2 * SHARE + 1),
    parameter integer TURN_BITS = 22 + CYCLE_BITS + 3 * REGISTER_BITS + 2 * OUTBOX_BITS + CONSTANT_BITS + DIGIT_BITS
) (
    input  wire                     clk,
    input  wire                     restart,
    input  wire                     load,
    input  wire [$clog2(TURNS)-1:0] load_address,
    input  wire [    TURN_BITS-1:0] load_word,
    // From systole_steps.
    input  wire                     offered,
    input  wire [$clog2(TURNS)-1:0] first,
    input  wire [$clog2(TURNS)-1:0] last,
    output wire                     taken,
    // One turn holds until the operands are in, and one finishes the program.
    input  wire                     received,
    output reg                      holding,
    output reg                      finishing,
    // For the Rowers.
    output reg  [  OUTBOX_BITS-1:0] from_outbox,
    output wire                     gather,
    output wire [REGISTER_BITS-1:0] x_register,
    output reg  [REGISTER_BITS-1:0] y_register,
    output reg  [CONSTANT_BITS-1:0] constant_address,
    output wire                     x_is_bus,
    output reg                      y_is_register,
    output wire                     keep,
    output wire                     carry,
    output wire [ CHANNEL_BITS-1:0] channel,
    output wire                     write_register,
    output reg  [REGISTER_BITS-1:0] to_register,
    output wire                     write_outbox,
    output reg  [  OUTBOX_BITS-1:0] to_outbox,
    // What the bus takes. If none of the three, it takes 1.
    output wire                     bus_takes_port,
    output wire                     bus_takes_digit,
    output wire                     bus_takes_k,
    output wire                     first_word,
    output reg                      exact,
    // For systole_digits.
    output reg  [   DIGIT_BITS-1:0] digit_address,
    output wire [              2:0] digit_pass
);
  localparam integer SECOND = 0, OWN = 1, WORDS = 2, K = 3, CARRY_1 = 4, CARRY_2 = 5;
  localparam integer WORD_BITS = $clog2(N + 1);
  localparam integer NEXT_TO_LAST_WORD = N - 2, LAST_ROWER = ROWERS - 1, BOTH_BASES = 2 * SHARE, COLUMN_WORDS = 3;

  // The next turn, as it comes out of memory.
  wire [TURN_BITS-1:0] turn;
  wire [CYCLE_BITS-1:0] turn_cycles_less_2;
  wire [REGISTER_BITS-1:0] turn_x, turn_y, turn_to;
  wire [OUTBOX_BITS-1:0] turn_from_outbox, turn_to_outbox;
  wire [CONSTANT_BITS-1:0] turn_constants;
  wire [DIGIT_BITS-1:0] turn_digits;
  // Each names one product. A turn that opens with none only waits.
  wire [2:0] turn_opens;
  wire [3:0] turn_closes;
  wire [2:0] turn_digit_pass;
  wire turn_holds, turn_finishes, turn_in_b, turn_in_a, turn_unreduced, turn_x_is_one, turn_y_is_register;
  wire turn_hears_digits, turn_exact, turn_writes_register, turn_writes_outbox, turn_once;
  assign {
    turn_holds, turn_finishes, turn_opens, turn_closes, turn_once, turn_in_b, turn_in_a, turn_unreduced,
    turn_x_is_one, turn_y_is_register, turn_hears_digits, turn_exact, turn_writes_register, turn_writes_outbox,
    turn_digit_pass, turn_digits, turn_constants, turn_from_outbox, turn_to_outbox, turn_x, turn_y, turn_to,
    turn_cycles_less_2
  } = turn;

  // The count runs down to -1, so its sign marks a turn's last cycle.
  reg [CYCLE_BITS-1:0] remaining;
  wire ending = remaining[CYCLE_BITS-1];
  reg [$clog2(TURNS)-1:0] address, last_address;
  reg addressed, fetched;
  wire step_fetched = ending && address == last_address;
  assign taken = offered && (!addressed || step_fetched);

  always @(posedge clk) begin
    if (taken) {address, last_address} <= {first, last};
    else if (ending) address <= address + 1;
    addressed <= taken || addressed && !step_fetched;
    if (ending) begin
      fetched <= addressed;
      remaining <= fetched ? turn_cycles_less_2 : {CYCLE_BITS{1'b1}};
      {holding, finishing} <= fetched ? {turn_holds, turn_finishes} : 2'b00;
    end else if (!holding || received) remaining <= remaining - 1;
    if (restart) begin
      {addressed, fetched, holding, finishing} <= 0;
      remaining <= {CYCLE_BITS{1'b1}};
    end
  end

  systole_memory #(TURN_BITS, TURNS) turns (clk, load, load_address, load_word, ending, address, turn);

  // The turn that is being played. `product` has a bit for each of the six, and none once the passes are done.
  reg [5:0] product, closes;
  reg [2:0] opens, pass;
  reg once, unreduced, x_is_one, hears_digits, writes_register, writes_outbox, opening, last_word;
  reg [CHANNEL_BITS-1:0] own_channel, last_channel;
  reg [REGISTER_BITS-1:0] own_x;
  reg [OUTBOX_BITS-1:0] first_outbox;
  reg [DIGIT_BITS-1:0] first_digit;
  reg [WORD_BITS-1:0] word, rower;
  wire moving_on = !product[WORDS] || last_word;
  wire closing = moving_on && |(product & closes);
  // A column of the conversion to binary is a sum of three words, and all of them are kept.
  wire writing = closing || closes[CARRY_2] && (product[K] || product[CARRY_1]);

  always @(posedge clk) begin
    opening <= closing;
    if (product != 0) constant_address <= constant_address + 1;
    if (writing) to_outbox <= to_outbox + 1;
    if (moving_on) begin
      product <= product << 1;
      {word, rower} <= 0;
      last_word <= N == 1;
      {from_outbox, digit_address} <= {first_outbox, first_digit};
    end else begin
      word <= word + 1;
      rower <= rower == LAST_ROWER[WORD_BITS-1:0] ? 0 : rower + 1;
      last_word <= word == NEXT_TO_LAST_WORD[WORD_BITS-1:0];
      digit_address <= digit_address + 1;
      // The first two kinds of pass take one word of each column.
      if (gather) from_outbox <= from_outbox + (pass[2:1] == 2'b10 ? COLUMN_WORDS[OUTBOX_BITS-1:0] : 1);
    end
    if (closing) begin
      product <= once || own_channel == last_channel ? 0 : {3'b000, opens};
      own_channel <= own_channel + 1;
      own_x <= own_x + 1;
      y_register <= y_register + 1;
      to_register <= to_register + 1;
    end

    if (ending) begin
      product <= fetched ? {3'b000, turn_opens} : 0;
      opens <= turn_opens;
      closes <= {turn_closes[3], 1'b0, turn_closes[2:0], 1'b0};
      {once, unreduced, x_is_one, y_is_register} <= {turn_once, turn_unreduced, turn_x_is_one, turn_y_is_register};
      {hears_digits, exact, pass} <= {turn_hears_digits, turn_exact, turn_digit_pass};
      {writes_register, writes_outbox} <= {turn_writes_register, turn_writes_outbox};
      own_channel <= turn_in_b ? 0 : SHARE[CHANNEL_BITS-1:0];
      last_channel <= (turn_in_a ? BOTH_BASES[CHANNEL_BITS-1:0] : SHARE[CHANNEL_BITS-1:0]) - 1;
      {own_x, y_register, to_register, constant_address} <= {turn_x, turn_y, turn_to, turn_constants};
      {first_outbox, from_outbox, to_outbox} <= {turn_from_outbox, turn_from_outbox, turn_to_outbox};
      {first_digit, digit_address} <= {turn_digits, turn_digits};
      opening <= 1;
    end
    if (restart) product <= 0;
  end

  assign gather = rower == 0;
  assign x_register = product[SECOND] ? y_register : own_x;
  assign x_is_bus = x_is_one || !(product[SECOND] || product[OWN]);
  assign keep = !opening && (product[OWN] || product[WORDS] || product[K]);
  assign carry = product[CARRY_1] || product[CARRY_2];
  assign channel = unreduced ? BOTH_BASES[CHANNEL_BITS-1:0] : own_channel;
  assign write_register = writing && writes_register;
  assign write_outbox = writing && writes_outbox;
  assign bus_takes_port = product[WORDS] && !hears_digits;
  assign bus_takes_digit = product[WORDS] && hears_digits;
  assign bus_takes_k = product[K];
  assign first_word = word == 0;
  assign digit_pass = product[WORDS] ? pass : 0;
endmodule
