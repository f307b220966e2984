// One Rower: a multiply-accumulate with a reducer, and the memories of its channels. All Rowers do the same in every
// cycle, each on its own words.
//
// An operation passes these cycles, and each control comes in the one that its comment names:
//   0  the outbox is read
//   1  its word enters the port, or the port takes its neighbour's; the ports thus reach the bus one after another
//   2  the registers and the constants are read
//   3  the first stage of the multiply-accumulate; the last stage ends with the write
//
// Kept whole, a Rower is synthesised once and not once for each copy, and keeps its own copy of the controls.
(* keep_hierarchy = "yes" *)
module systole_rower #(
    parameter integer W = 34,
    parameter integer MU_BITS = 10,
    // The accumulator is not reduced, so it has room for a whole base extension.
    parameter integer SUM_BITS = 74,
    parameter integer CONSTANTS = 64,
    parameter integer REGISTERS = 16,
    parameter integer OUTBOX = 4,
    parameter integer MODULI = 3,
    parameter integer OPERAND_STAGES = 1,
    parameter integer MULTIPLY_STAGES = 1,
    parameter integer SUM_STAGES = 1,
    parameter integer REDUCE_STAGES = 2
) (
    input  wire                         clk,
    // Cycle 0.
    input  wire [   $clog2(OUTBOX)-1:0] from_outbox,
    input  wire                         gather,
    input  wire [                W-1:0] neighbour,
    output reg  [                W-1:0] port,
    // Cycle 2.
    input  wire [$clog2(REGISTERS)-1:0] x_register,
    input  wire [$clog2(REGISTERS)-1:0] y_register,
    input  wire [$clog2(CONSTANTS)-1:0] constant_address,
    input  wire                         x_is_bus,
    input  wire                         y_is_register,
    // The product is added to the last sum if `keep`, to that sum's upper words if `carry`, and else to nothing.
    input  wire                         keep,
    input  wire                         carry,
    // Cycle 3.
    input  wire [                W-1:0] bus,
    // Two cycles before the sum reaches the reducer: which modulus. The last has mu = 0, and gives the sum's low word.
    input  wire [   $clog2(MODULI)-1:0] channel,
    // The last stage.
    input  wire                         write_register,
    input  wire [$clog2(REGISTERS)-1:0] to_register,
    input  wire                         write_outbox,
    input  wire [   $clog2(OUTBOX)-1:0] to_outbox,
    // These store the bus at `constant_address`.
    input  wire                         load_constant,
    input  wire                         load_mu
);
  // Each of these steers a whole word, so every Rower keeps a copy near its own gates.
  reg gathering, from_bus, from_register, keeping, carrying;
  always @(posedge clk) begin
    {gathering, from_bus, from_register, keeping, carrying} <= {gather, x_is_bus, y_is_register, keep, carry};
  end

  wire [W-1:0] result, offered, x_word, y_word, constant_word;
  wire [MU_BITS-1:0] mu;
  systole_memory #(W, OUTBOX) outbox (clk, write_outbox, to_outbox, result, 1'b1, from_outbox, offered);
  // Two copies of the registers give two reads a cycle.
  systole_memory #(W, REGISTERS) xs (clk, write_register, to_register, result, 1'b1, x_register, x_word);
  systole_memory #(W, REGISTERS) ys (clk, write_register, to_register, result, 1'b1, y_register, y_word);
  systole_memory #(W, CONSTANTS) constants (
      .clk(clk),
      .write(load_constant),
      .write_address(constant_address),
      .write_word(bus),
      .read(1'b1),
      .read_address(constant_address),
      .word(constant_word)
  );
  systole_memory #(MU_BITS, MODULI) mus (
      .clk(clk),
      .write(load_mu),
      .write_address(constant_address[$clog2(MODULI)-1:0]),
      .write_word(bus[MU_BITS-1:0]),
      .read(1'b1),
      .read_address(channel),
      .word(mu)
  );

  always @(posedge clk) port <= gathering ? offered : neighbour;

  wire [W-1:0] x, y;
  wire [2*W-1:0] product;
  wire adding, shifting;
  systole_delay #(W, OPERAND_STAGES) x_stage (clk, from_bus ? bus : x_word, x);
  systole_delay #(W, OPERAND_STAGES) y_stage (clk, from_register ? y_word : constant_word, y);
  systole_multiply #(W, W, MULTIPLY_STAGES) multiplier (clk, x, y, product);
  systole_delay #(2, OPERAND_STAGES + MULTIPLY_STAGES) beside (clk, {keeping, carrying}, {adding, shifting});

  reg  [SUM_BITS-1:0] accumulator;
  wire [SUM_BITS-1:0] earlier = adding ? accumulator : shifting ? accumulator >> W : 0;
  wire [SUM_BITS-1:0] sum = earlier + {{(SUM_BITS - 2 * W) {1'b0}}, product};
  always @(posedge clk) accumulator <= sum;

  systole_reduce #(
      .BITS(SUM_BITS),
      .W(W),
      .MU_BITS(MU_BITS),
      .STAGES(REDUCE_STAGES),
      .MU_EARLY(1)
  ) reducer (
      .clk(clk),
      .x(SUM_STAGES > 0 ? accumulator : sum),
      .mu(mu),
      .residue(result)
  );
endmodule
