// An RNS Montgomery multiplier with its sequencer: Rowers on one bus, steered by a Cox or by a redundant channel.
//
// One constants packet loads the Rowers' constants and moduli, and the program. Each operand packet then gives one
// result packet. Numbers go in and out as binary digits of W bits, lowest first.
module systole_rower_core #(
    // Each base has N moduli just below 2^W, and none is more than MU_BITS bits short of it.
    parameter integer N = 8,
    parameter integer W = 34,
    parameter integer MU_BITS = 7,
    parameter integer ROWERS = 4,
    // The bits of each word that the Cox adds, and its alpha in units of the lowest. With 0 bits, the machine is Bajard's.
    parameter integer COX_BITS = 5,
    parameter [63:0] COX_ALPHA = 16,
    // The registers within a multiply-accumulate. The memory that takes its result ends one more stage.
    parameter integer OPERAND_STAGES = 1,
    parameter integer MULTIPLY_STAGES = 1,
    parameter integer SUM_STAGES = 1,
    parameter integer REDUCE_STAGES = 2,
    // The words in each Rower's memories.
    parameter integer CONSTANTS = 128,
    parameter integer REGISTERS = 32,
    parameter integer OUTBOX = 8,
    // The program's size, and the bits that hold its longest turn's cycles with a sign.
    parameter integer TURNS = 48,
    parameter integer STEPS = 24,
    parameter integer CYCLE_BITS = 7,
    // The numbers in a packet.
    parameter integer OPERANDS = 1,
    parameter integer RESULTS = 1,
    // The exponent or a ladder's choices, as in systole_exponent. With 0 words there is none.
    parameter integer EXPONENT_WORDS = 8,
    parameter integer EXPONENT_DIGIT_BITS = 1,
    parameter integer EXPONENT_HIGH_FIRST = 1,
    // The ports, in whole bytes. Bits beyond what a word needs are ignored, and are 0 in a result.
    parameter integer CONSTANT_PORT_BITS = 64,
    parameter integer DIGIT_PORT_BITS = 40
) (
    input  wire                          clk,
    input  wire                          rst,
    /* verilator lint_off UNUSED */
    input  wire [CONSTANT_PORT_BITS-1:0] s_constants_tdata,
    /* verilator lint_on UNUSED */
    input  wire                          s_constants_tvalid,
    output wire                          s_constants_tready,
    input  wire                          s_constants_tlast,
    /* verilator lint_off UNUSED */
    input  wire [   DIGIT_PORT_BITS-1:0] s_operands_tdata,
    /* verilator lint_on UNUSED */
    input  wire                          s_operands_tvalid,
    output wire                          s_operands_tready,
    input  wire                          s_operands_tlast,
    output wire [   DIGIT_PORT_BITS-1:0] m_results_tdata,
    output wire                          m_results_tvalid,
    input  wire                          m_results_tready,
    output wire                          m_results_tlast
);
  function integer larger(input integer a, input integer b);
    larger = a > b ? a : b;
  endfunction

  localparam integer SHARE = (N + ROWERS - 1) / ROWERS;
  localparam integer MODULI = 2 * SHARE + 1;
  localparam integer LANES = COX_BITS > 0 ? ROWERS : ROWERS + 1;
  localparam integer K_BITS = $clog2(N + 1);
  // A result's carries run two digits beyond it.
  localparam integer DIGITS = larger(OPERANDS * N, RESULTS * N + 2);
  localparam integer TO_REDUCER = OPERAND_STAGES + MULTIPLY_STAGES + SUM_STAGES;
  localparam integer REGISTER_BITS = $clog2(REGISTERS), OUTBOX_BITS = $clog2(OUTBOX), CHANNEL_BITS = $clog2(MODULI);
  localparam integer CONSTANT_BITS = $clog2(CONSTANTS), DIGIT_BITS = $clog2(DIGITS), TURN_ADDRESS_BITS = $clog2(TURNS);
  localparam integer TURN_BITS = 22 + CYCLE_BITS + 3 * REGISTER_BITS + 2 * OUTBOX_BITS + CONSTANT_BITS + DIGIT_BITS;
  localparam integer STEP_BITS = 3 + $clog2(STEPS) + 2 * TURN_ADDRESS_BITS;
  localparam integer LOAD_BITS = larger(W, larger(TURN_BITS, STEP_BITS));
  localparam integer LOAD_ADDRESS_BITS = larger(CONSTANT_BITS, larger(TURN_ADDRESS_BITS, $clog2(STEPS)));

  // The ports.
  wire loaded, loading, running, received, holding, finishing, store, sending, flow, steering_done;
  /* verilator lint_off UNUSED */
  wire steering_valid, take_digit;
  /* verilator lint_on UNUSED */
  wire [LANES+ROWERS+1:0] load;
  wire [LOAD_ADDRESS_BITS-1:0] load_address;
  wire [LOAD_BITS-1:0] load_word;
  wire [DIGIT_BITS-1:0] port_address;
  wire [W-1:0] digit;
  assign m_results_tdata = {{(DIGIT_PORT_BITS - W) {1'b0}}, digit};

  systole_loader #(
      .WORD_BITS(LOAD_BITS), .ADDRESS_BITS(LOAD_ADDRESS_BITS), .FIRST_MEMORIES(LANES), .FIRST_WORDS(CONSTANTS),
      .SECOND_MEMORIES(ROWERS), .SECOND_WORDS(MODULI), .THIRD_WORDS(TURNS)
  ) loader (
      .clk(clk), .rst(rst), .take(s_constants_tvalid && s_constants_tready), .data(s_constants_tdata[LOAD_BITS-1:0]),
      .last(s_constants_tlast), .loaded(loaded), .valid(loading), .write(load), .address(load_address),
      .word(load_word)
  );

  systole_rower_ports #(
      .OPERAND_WORDS(OPERANDS * N), .RESULT_WORDS(RESULTS * N), .STEERED(EXPONENT_WORDS > 0 ? 1 : 0),
      .ADDRESS_BITS(DIGIT_BITS)
  ) ports (
      .clk(clk), .rst(rst), .may_start(loaded && !s_constants_tvalid), .idle(s_constants_tready), .running(running),
      .received(received), .holding(holding), .finishing(finishing), .s_operands_tvalid(s_operands_tvalid),
      .s_operands_tready(s_operands_tready), .s_operands_tlast(s_operands_tlast), .m_results_tvalid(m_results_tvalid),
      .m_results_tready(m_results_tready), .m_results_tlast(m_results_tlast), .address(port_address), .store(store),
      .sending(sending), .flow(flow), .steering_valid(steering_valid), .steering_done(steering_done)
  );

  // The sequencer.
  wire ready, last_digit, offered, taken;
  wire [EXPONENT_DIGIT_BITS-1:0] exponent_digit, largest;
  wire [TURN_ADDRESS_BITS-1:0] first, last;
  generate
    if (EXPONENT_WORDS > 0) begin : steered
      localparam integer PLACES = W / EXPONENT_DIGIT_BITS;
      systole_exponent #(
          .WORD_BITS(PLACES * EXPONENT_DIGIT_BITS), .DIGIT_BITS(EXPONENT_DIGIT_BITS),
          .DIGITS(larger(2, PLACES * EXPONENT_WORDS)), .HIGH_FIRST(EXPONENT_HIGH_FIRST)
      ) exponent (
          .clk(clk), .clear(!running), .word(s_operands_tdata[PLACES*EXPONENT_DIGIT_BITS-1:0]),
          .word_valid(steering_valid), .word_done(steering_done), .received(received), .ready(ready),
          .digit(exponent_digit), .last_digit(last_digit), .largest(largest), .take(take_digit)
      );
    end else begin : straight
      assign {steering_done, ready, last_digit, exponent_digit, largest} = 0;
    end
  endgenerate

  systole_steps #(
      .ROWS(STEPS), .INSTRUCTION_ADDRESS_BITS(TURN_ADDRESS_BITS), .DIGIT_BITS(EXPONENT_DIGIT_BITS)
  ) steps (
      .clk(clk), .restart(!running), .load(load[LANES+ROWERS+1]), .load_address(load_address[$clog2(STEPS)-1:0]),
      .load_word(load_word[STEP_BITS-1:0]), .ready(ready), .digit(exponent_digit), .last_digit(last_digit),
      .largest(largest), .take_digit(take_digit), .offered(offered), .first(first), .last(last), .taken(taken)
  );

  wire [REGISTER_BITS-1:0] x_register, y_register, to_register;
  wire [OUTBOX_BITS-1:0] from_outbox, to_outbox;
  wire [CONSTANT_BITS-1:0] constant_address;
  wire [CHANNEL_BITS-1:0] channel;
  wire [DIGIT_BITS-1:0] digit_address;
  wire [2:0] digit_pass;
  wire gather, x_is_bus, y_is_register, keep, carry, write_register, write_outbox;
  wire bus_takes_port, bus_takes_digit, bus_takes_k, first_word;
  /* verilator lint_off UNUSED */
  wire exact;
  /* verilator lint_on UNUSED */
  systole_turns #(
      .N(N), .ROWERS(ROWERS), .SHARE(SHARE), .TURNS(TURNS), .CYCLE_BITS(CYCLE_BITS), .REGISTER_BITS(REGISTER_BITS),
      .OUTBOX_BITS(OUTBOX_BITS), .CONSTANT_BITS(CONSTANT_BITS), .DIGIT_BITS(DIGIT_BITS)
  ) turns (
      .clk(clk), .restart(!running), .load(load[LANES+ROWERS]), .load_address(load_address[TURN_ADDRESS_BITS-1:0]),
      .load_word(load_word[TURN_BITS-1:0]), .offered(offered), .first(first), .last(last), .taken(taken),
      .received(received), .holding(holding), .finishing(finishing), .from_outbox(from_outbox), .gather(gather),
      .x_register(x_register), .y_register(y_register), .constant_address(constant_address), .x_is_bus(x_is_bus),
      .y_is_register(y_is_register), .keep(keep), .carry(carry), .channel(channel), .write_register(write_register),
      .to_register(to_register), .write_outbox(write_outbox), .to_outbox(to_outbox), .bus_takes_port(bus_takes_port),
      .bus_takes_digit(bus_takes_digit), .bus_takes_k(bus_takes_k), .first_word(first_word), .exact(exact),
      .digit_address(digit_address), .digit_pass(digit_pass)
  );

  // Each control waits for the cycle in which the Rowers need it. A name's number is that cycle.
  wire [REGISTER_BITS-1:0] x_register_2, y_register_2, written_register;
  wire [OUTBOX_BITS-1:0] written_outbox;
  wire [CHANNEL_BITS-1:0] reduced_channel;
  wire x_is_bus_2, y_is_register_2, keep_2, carry_2, port_2, digit_2, k_2, writing_register, writing_outbox;
  wire [LANES+ROWERS-1:0] storing;
  systole_delay #(2 * REGISTER_BITS + 7, 2) to_read (
      clk,
      {x_register, y_register, x_is_bus, y_is_register, keep, carry, bus_takes_port, bus_takes_digit, bus_takes_k},
      {x_register_2, y_register_2, x_is_bus_2, y_is_register_2, keep_2, carry_2, port_2, digit_2, k_2}
  );
  systole_delay #(CHANNEL_BITS, 1 + TO_REDUCER) to_reduce (clk, channel, reduced_channel);
  systole_delay #(2 + REGISTER_BITS + OUTBOX_BITS, 3 + TO_REDUCER + REDUCE_STAGES) to_write (
      clk,
      {write_register, to_register, write_outbox, to_outbox},
      {writing_register, written_register, writing_outbox, written_outbox}
  );
  systole_delay #(LANES + ROWERS, 1) to_store (clk, load[LANES+ROWERS-1:0], storing);

  // The bus. Constants are loaded over it too, so that they need no wires of their own to the Rowers.
  wire [W-1:0] port[0:ROWERS];
  wire [K_BITS-1:0] k;
  wire [W-1:0] heard = port_2 ? port[0] : digit_2 ? digit : k_2 ? {{(W - K_BITS) {1'b0}}, k} : 1;
  reg [W-1:0] bus;
  reg [CONSTANT_BITS-1:0] constant_address_1, constant_address_2;
  always @(posedge clk) begin
    bus <= loading ? load_word[W-1:0] : heard;
    constant_address_1 <= constant_address;
    constant_address_2 <= loading ? load_address[CONSTANT_BITS-1:0] : constant_address_1;
  end
  assign port[ROWERS] = 0;

  genvar i;
  generate
    for (i = 0; i < ROWERS; i = i + 1) begin : rowers
      systole_rower #(
          .W(W), .MU_BITS(MU_BITS), .SUM_BITS(2 * W + $clog2(N + 2)), .CONSTANTS(CONSTANTS), .REGISTERS(REGISTERS),
          .OUTBOX(OUTBOX), .MODULI(MODULI), .OPERAND_STAGES(OPERAND_STAGES), .MULTIPLY_STAGES(MULTIPLY_STAGES),
          .SUM_STAGES(SUM_STAGES), .REDUCE_STAGES(REDUCE_STAGES)
      ) rower (
          .clk(clk), .from_outbox(from_outbox), .gather(gather), .neighbour(port[i+1]), .port(port[i]),
          .x_register(x_register_2), .y_register(y_register_2), .constant_address(constant_address_2),
          .x_is_bus(x_is_bus_2), .y_is_register(y_is_register_2), .keep(keep_2), .carry(carry_2), .bus(bus),
          .channel(reduced_channel), .write_register(writing_register), .to_register(written_register),
          .write_outbox(writing_outbox), .to_outbox(written_outbox), .load_constant(storing[i]),
          .load_mu(storing[LANES+i])
      );
    end

    if (COX_BITS > 0) begin : kawamura
      wire first_word_2, exact_2;
      systole_delay #(2, 2) to_cox (clk, {first_word, exact}, {first_word_2, exact_2});
      systole_cox #(COX_BITS, K_BITS, COX_ALPHA[COX_BITS-1:0]) cox (clk, port[0][W-1-:COX_BITS], first_word_2, exact_2, k);
    end else begin : bajard
      systole_redundant #(K_BITS, CONSTANTS, REGISTERS) redundant (
          .clk(clk), .x_register(x_register), .y_register(y_register), .constant_address(constant_address),
          .x_is_bus(x_is_bus), .y_is_register(y_is_register), .keep(keep), .write_register(write_register),
          .to_register(to_register), .word(heard[K_BITS-1:0]), .sum(k), .load(storing[ROWERS]),
          .load_address(constant_address_2), .load_word(bus[K_BITS-1:0])
      );
    end
  endgenerate

  systole_digits #(W, DIGITS) digits (
      .clk(clk), .address(sending ? port_address : digit_address), .flow(flow), .digit(digit), .pass(digit_pass),
      .first_word(first_word), .bus(bus), .store(store), .store_address(port_address),
      .store_digit(s_operands_tdata[W-1:0])
  );
endmodule
