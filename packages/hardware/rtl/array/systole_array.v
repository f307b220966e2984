// Kong's Sum-of-Residues array as a clocked core. It takes and gives residues, and plays one workload's program.
//
// The N channels form K = ceil(N / C) groups, and ROWS x COLUMNS physical blocks play the K x K logical ones. Only the
// channel moduli are fixed at synthesis: the modulus M comes with the constants. An export sets every parameter, and
// they depend on each other, so export again to change one.
module systole_array #(
    // N channels of W bits, C to a group. Channel i works mod 2^W - mu_i, and MUS ends with one spare group.
    parameter integer W = 16,
    parameter integer C = 2,
    parameter integer N = 6,
    parameter integer MU_BITS = 5,
    parameter [((N+C-1)/C+1)*C*MU_BITS-1:0] MUS = 40'h0842329dfb,
    // The estimate of alpha sums the top Q bits of each gamma, from OFFSET.
    parameter integer Q = 4,
    parameter [Q-1:0] OFFSET = 4'h8,
    parameter integer ROWS = 2,
    parameter integer COLUMNS = 2,
    parameter integer ROW_TOPOLOGY = 0,
    parameter integer SHARE_GAMMA = 0,
    // A column's wiring, in entries of 16 bits. SOURCES lists the rows that each row adds, row after row, and
    // SOURCE_ENDS says where each row's part of that list ends. A row starts its SKEWS cycles after the sequencer.
    parameter [16*ROWS-1:0] SOURCES = 32'h00000000,
    parameter [16*ROWS-1:0] SOURCE_ENDS = 32'h00010000,
    parameter [16*ROWS-1:0] SKEWS = 32'h00010000,
    // The registers of a multiply-accumulate, and where they stand; see systole_array_mac.
    parameter integer STAGES = 4,
    parameter integer GAMMA_PRODUCT_STAGES = 1,
    parameter integer GAMMA_SUM_STAGES = 1,
    parameter integer TERM_PRODUCT_STAGES = 1,
    parameter integer TERM_SUM_STAGES = 1,
    // Further registers on long wires.
    parameter integer GAMMA_CYCLES = 0,
    parameter integer COLUMN_CYCLES = 0,
    parameter integer FEEDBACK_CYCLES = 0,
    // The schedule; see systole_array_sequencer.
    parameter integer MULTIPLY_CYCLES = 7,
    parameter integer ADD_CYCLES = 4,
    parameter integer SLOT_CYCLES = 4,
    parameter integer STEP_CYCLES = 23,
    // The workload. With DIGIT_BITS above 0 it is a power, and otherwise a program that comes with the constants.
    parameter integer DIGIT_BITS = 0,
    parameter integer EXPONENT_WORDS = 2,
    parameter integer INSTRUCTIONS = 2,
    parameter integer STEPS = 2,
    parameter integer LOCAL = 1,
    parameter integer CHOICE_WORDS = 1,
    parameter integer INPUTS = 2,
    parameter integer OUTPUTS = 1,
    parameter integer REGISTER_BITS = 1,
    parameter integer ENTRY_WORDS = 2
) (
    input  wire         clk,
    input  wire         rst,
    input  wire [W-1:0] s_constants_tdata,
    input  wire         s_constants_tvalid,
    output wire         s_constants_tready,
    input  wire         s_constants_tlast,
    input  wire [W-1:0] s_operands_tdata,
    input  wire         s_operands_tvalid,
    output wire         s_operands_tready,
    input  wire         s_operands_tlast,
    output wire [W-1:0] m_results_tdata,
    output wire         m_results_tvalid,
    input  wire         m_results_tready,
    output wire         m_results_tlast
);
  function integer most(input integer x, input integer y);
    most = x > y ? x : y;
  endfunction

  localparam integer K = (N + C - 1) / C;
  localparam integer BEATS = (K + ROWS - 1) / ROWS;
  localparam integer PASSES = (K + COLUMNS - 1) / COLUMNS;
  // The bands of groups that have registers, and the groups of the longest.
  localparam integer BANDS = ROW_TOPOLOGY != 0 ? COLUMNS : ROWS;
  localparam integer GROUPS = ROW_TOPOLOGY != 0 ? PASSES : BEATS;
  localparam integer INDEX_BITS = $clog2(K + 1);

  // The tables: three for the program, then the inverses of each band, the terms of each lane of each block, and the
  // corrections of each column.
  localparam integer TERM_TABLES = 3 + BANDS;
  localparam integer CORRECTION_TABLES = TERM_TABLES + ROWS * COLUMNS * C;
  localparam integer TABLES = CORRECTION_TABLES + COLUMNS;
  localparam integer TABLE_BITS = $clog2(TABLES + 1);
  localparam integer LOAD_BITS = $clog2(most(PASSES * (N + 1), most(INSTRUCTIONS, most(STEPS, OUTPUTS))) + 1);

  wire idle, has_choices, has_exponent, go, done, load, store, fetch, has_lowest;
  wire [ENTRY_WORDS*W-1:0] entry;
  wire [TABLE_BITS-1:0] load_table;
  wire [LOAD_BITS-1:0] load_address;
  wire [INDEX_BITS-1:0] port_band, port_index;
  wire [REGISTER_BITS-1:0] store_to, fetch_from, lowest_to;
  wire [C*W-1:0] fetched, lowest;

  systole_array_ports #(
      .W(W), .C(C), .K(K), .BANDS(BANDS), .ENTRY_WORDS(ENTRY_WORDS), .HAS_PROGRAM(DIGIT_BITS == 0 ? 1 : 0),
      .INSTRUCTIONS(INSTRUCTIONS), .STEPS(STEPS), .OUTPUTS(OUTPUTS), .INVERSE_ENTRIES(GROUPS),
      .TERM_TABLES(TERM_TABLES), .TERM_ENTRIES(BEATS * PASSES), .CORRECTION_TABLES(CORRECTION_TABLES),
      .CORRECTION_ENTRIES(PASSES * (N + 1)), .TABLES(TABLES), .CHOICE_WORDS(CHOICE_WORDS), .INPUTS(INPUTS),
      .FEEDBACK_CYCLES(FEEDBACK_CYCLES), .INDEX_BITS(INDEX_BITS), .REGISTER_BITS(REGISTER_BITS),
      .TABLE_BITS(TABLE_BITS), .LOAD_BITS(LOAD_BITS)
  ) ports (
      .clk(clk), .rst(rst),
      .s_constants_tdata(s_constants_tdata), .s_constants_tvalid(s_constants_tvalid),
      .s_constants_tready(s_constants_tready), .s_constants_tlast(s_constants_tlast),
      .s_operands_tdata(s_operands_tdata), .s_operands_tvalid(s_operands_tvalid),
      .s_operands_tready(s_operands_tready), .s_operands_tlast(s_operands_tlast),
      .m_results_tdata(m_results_tdata), .m_results_tvalid(m_results_tvalid),
      .m_results_tready(m_results_tready), .m_results_tlast(m_results_tlast),
      .idle(idle), .has_choices(has_choices), .has_exponent(has_exponent), .go(go), .done(done),
      .entry(entry), .load(load), .load_table(load_table), .load_address(load_address), .store(store), .fetch(fetch),
      .band(port_band), .index(port_index), .store_to(store_to), .fetch_from(fetch_from), .fetched(fetched),
      .has_lowest(has_lowest), .lowest_to(lowest_to), .lowest(lowest)
  );

  wire take, finished, next_ends_step, next_a_is_one, next_b_is_one;
  wire [1:0] next_operation;
  wire [REGISTER_BITS-1:0] next_a, next_b, next_to;

  generate
    if (DIGIT_BITS > 0) begin : raises
      wire unused = &{has_choices, entry};
      assign {next_operation, next_ends_step} = 3'b001;
      systole_array_power #(.W(W), .WORDS(EXPONENT_WORDS), .DIGIT_BITS(DIGIT_BITS)) power (
          .clk(clk), .idle(idle), .has_word(has_exponent), .exponent_word(s_operands_tdata), .go(go), .take(take),
          .a(next_a), .b(next_b), .to(next_to), .a_is_one(next_a_is_one), .b_is_one(next_b_is_one), .finished(finished)
      );
    end else begin : plays
      wire unused = has_exponent;
      assign next_a_is_one = 1'b0;
      systole_array_program #(
          .W(W), .INSTRUCTIONS(INSTRUCTIONS), .STEPS(STEPS), .CHOICE_WORDS(CHOICE_WORDS),
          .REGISTER_BITS(REGISTER_BITS), .LOAD_BITS(LOAD_BITS), .ENTRY_BITS(ENTRY_WORDS * W)
      ) player (
          .clk(clk), .idle(idle), .load_instruction(load && load_table == 0), .load_step(load && load_table == 1),
          .load_address(load_address), .load_entry(entry), .has_choices(has_choices), .choice_word(s_operands_tdata),
          .take(take), .operation(next_operation), .ends_step(next_ends_step), .a(next_a), .b(next_b), .to(next_to),
          .b_is_one(next_b_is_one), .finished(finished)
      );
    end
  endgenerate

  wire issued, starts, side, a_is_one, b_is_one;
  wire [1:0] operation;
  wire [INDEX_BITS-1:0] index;
  wire [REGISTER_BITS-1:0] a, b, to;

  systole_array_sequencer #(
      .GROUPS(GROUPS), .REDUCED_GROUPS(ROW_TOPOLOGY != 0 ? K : GROUPS), .STARTS_LATE(ROW_TOPOLOGY),
      .MULTIPLY_CYCLES(MULTIPLY_CYCLES), .ADD_CYCLES(ADD_CYCLES), .SLOT_CYCLES(SLOT_CYCLES), .STEP_CYCLES(STEP_CYCLES),
      .FEEDBACK_CYCLES(FEEDBACK_CYCLES), .INDEX_BITS(INDEX_BITS), .FIELD_BITS(2 + 3 * REGISTER_BITS)
  ) sequencer (
      .clk(clk), .rst(rst), .go(go), .next_operation(next_operation), .next_ends_step(next_ends_step),
      .next_fields({next_a_is_one, next_b_is_one, next_a, next_b, next_to}), .finished(finished), .take(take),
      .done(done), .issued(issued), .starts(starts), .side(side), .operation(operation), .index(index),
      .fields({a_is_one, b_is_one, a, b, to})
  );

  systole_array_grid #(
      .W(W), .C(C), .N(N), .ROWS(ROWS), .COLUMNS(COLUMNS), .ROW_TOPOLOGY(ROW_TOPOLOGY), .SHARE_GAMMA(SHARE_GAMMA),
      .SKEWS(SKEWS), .SOURCE_ENDS(SOURCE_ENDS), .SOURCES(SOURCES), .Q(Q), .OFFSET(OFFSET), .MU_BITS(MU_BITS), .MUS(MUS),
      .LOCAL(LOCAL), .STAGES(STAGES), .GAMMA_PRODUCT_STAGES(GAMMA_PRODUCT_STAGES), .GAMMA_SUM_STAGES(GAMMA_SUM_STAGES),
      .TERM_PRODUCT_STAGES(TERM_PRODUCT_STAGES), .TERM_SUM_STAGES(TERM_SUM_STAGES), .GAMMA_CYCLES(GAMMA_CYCLES),
      .COLUMN_CYCLES(COLUMN_CYCLES), .FEEDBACK_CYCLES(FEEDBACK_CYCLES), .INDEX_BITS(INDEX_BITS),
      .REGISTER_BITS(REGISTER_BITS), .INVERSE_TABLES(3), .TERM_TABLES(TERM_TABLES),
      .CORRECTION_TABLES(CORRECTION_TABLES), .TABLE_BITS(TABLE_BITS), .LOAD_BITS(LOAD_BITS)
  ) grid (
      .clk(clk), .rst(rst), .issued(issued), .starts(starts), .side(side), .operation(operation), .index(index),
      .a(a), .b(b), .to(to), .a_is_one(a_is_one), .b_is_one(b_is_one),
      .load(load), .load_table(load_table), .load_address(load_address), .load_word(entry[ENTRY_WORDS*W-1-:C*W]),
      .store(store), .fetch(fetch), .port_band(port_band), .port_index(port_index), .store_to(store_to),
      .fetch_from(fetch_from), .fetched(fetched), .has_lowest(has_lowest), .lowest_to(lowest_to), .lowest(lowest)
  );
endmodule
