// Bajard's redundant channel: a Rower modulo 2^BITS, which needs no reducer.
//
// It obeys the same operations with constants of its own. They make its sum in the second extension beta, the number
// of times that the base's range must come off. It takes its controls in cycle 0, and each word before that reaches
// the bus, so beta is ready in time to follow the last word.
module systole_redundant #(
    parameter integer BITS = 6,
    parameter integer CONSTANTS = 64,
    parameter integer REGISTERS = 16
) (
    input  wire                         clk,
    // Cycle 0, as in systole_rower.
    input  wire [$clog2(REGISTERS)-1:0] x_register,
    input  wire [$clog2(REGISTERS)-1:0] y_register,
    input  wire [$clog2(CONSTANTS)-1:0] constant_address,
    input  wire                         x_is_bus,
    input  wire                         y_is_register,
    input  wire                         keep,
    input  wire                         write_register,
    input  wire [$clog2(REGISTERS)-1:0] to_register,
    // Cycle 2: the low bits of what the bus takes next.
    input  wire [             BITS-1:0] word,
    output reg  [             BITS-1:0] sum,
    input  wire                         load,
    input  wire [$clog2(CONSTANTS)-1:0] load_address,
    input  wire [             BITS-1:0] load_word
);
  wire from_bus, from_register, adding, write;
  wire [$clog2(REGISTERS)-1:0] to;
  systole_delay #(1, 1) to_read (clk, y_is_register, from_register);
  systole_delay #(2, 2) to_sum (clk, {x_is_bus, keep}, {from_bus, adding});
  systole_delay #(1 + $clog2(REGISTERS), 3) to_write (clk, {write_register, to_register}, {write, to});

  wire [BITS-1:0] x_word, y_word, constant_word;
  systole_memory #(BITS, REGISTERS) xs (clk, write, to, sum, 1'b1, x_register, x_word);
  systole_memory #(BITS, REGISTERS) ys (clk, write, to, sum, 1'b1, y_register, y_word);
  systole_memory #(BITS, CONSTANTS) constants (clk, load, load_address, load_word, 1'b1, constant_address, constant_word);

  reg [BITS-1:0] x, y, total;
  wire [BITS-1:0] factor = from_bus ? word : x;
  // So narrow a product is quicker in gates than on the way to a DSP block and back.
  integer i;
  always @* begin
    total = adding ? sum : 0;
    for (i = 0; i < BITS; i = i + 1) total = total + ({BITS{y[i]}} & factor << i);
  end
  always @(posedge clk) {x, y, sum} <= {x_word, from_register ? y_word : constant_word, total};
endmodule
