// Holds the operands and the results as binary digits of W bits, and ripples carries through a result, a digit a cycle.
//
// A pass adds the words on the bus to a number:
//   SET    replaces it            TRY    only notes whether the sum overflows, which means that a subtraction fits
//   ADD    adds                   APPLY  adds if the last TRY overflowed
module systole_digits #(
    parameter integer W = 34,
    parameter integer WORDS = 64
) (
    input  wire                     clk,
    // Cycle 0. The digit is out in cycle 2. While `flow` is low, the digits on their way out wait.
    input  wire [$clog2(WORDS)-1:0] address,
    input  wire                     flow,
    output reg  [            W-1:0] digit,
    input  wire [              2:0] pass,
    input  wire                     first_word,
    // Cycle 3.
    input  wire [            W-1:0] bus,
    // An operand's digit.
    input  wire                     store,
    input  wire [$clog2(WORDS)-1:0] store_address,
    input  wire [            W-1:0] store_digit
);
  localparam [2:0] SET = 4, ADD = 5, TRY = 6, APPLY = 7;

  wire [W-1:0] fetched;
  wire [$clog2(WORDS)-1:0] summed_address;
  wire setting, trying, applying, writing, lowest;
  systole_delay #(5 + $clog2(WORDS), 3) to_sum (
      .clk(clk),
      .now({pass == SET, pass == TRY, pass == APPLY, pass == SET || pass == ADD || pass == APPLY, first_word, address}),
      .later({setting, trying, applying, writing, lowest, summed_address})
  );

  reg [W-1:0] old, written;
  reg [$clog2(WORDS)-1:0] written_address;
  reg write, carry, tried, fits;
  wire [W:0] sum = {1'b0, setting ? {W{1'b0}} : old} + {1'b0, bus} + {{W{1'b0}}, lowest ? 1'b0 : carry};
  always @(posedge clk) begin
    if (flow) digit <= fetched;
    old   <= digit;
    carry <= sum[W];
    tried <= trying;
    if (tried) fits <= carry;
    write <= store || writing && (!applying || fits);
    {written_address, written} <= store ? {store_address, store_digit} : {summed_address, sum[W-1:0]};
  end

  systole_memory #(W, WORDS) numbers (clk, write, written_address, written, flow, address, fetched);
endmodule
