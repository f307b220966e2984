// The three AXI-Stream ports. Words are W bits wide, and one shift register gathers them into entries or deals them out.
//
// The constants fill the tables in the order of their numbers, and then the registers from INPUTS on. The operands are
// CHOICE_WORDS of choices, the registers below INPUTS, and then any words of an exponent. The results are the OUTPUTS
// registers that table 2 names. A register goes group by group, the lowest channel first.
module systole_array_ports #(
    parameter integer W = 16,
    parameter integer C = 2,
    parameter integer K = 3,
    parameter integer BANDS = 2,
    // The words of each entry among the constants. A group takes the last C of them.
    parameter integer ENTRY_WORDS = 2,
    // Tables 0 to 2 hold the program. A core that raises to a power has none, and its result is in register 1.
    parameter integer HAS_PROGRAM = 1,
    parameter integer INSTRUCTIONS = 4,
    parameter integer STEPS = 2,
    parameter integer OUTPUTS = 1,
    // The number of the first table of each later kind, and the entries of one. The inverses start at 3.
    parameter integer INVERSE_ENTRIES = 2,
    parameter integer TERM_TABLES = 5,
    parameter integer TERM_ENTRIES = 4,
    parameter integer CORRECTION_TABLES = 13,
    parameter integer CORRECTION_ENTRIES = 14,
    parameter integer TABLES = 15,
    parameter integer CHOICE_WORDS = 1,
    parameter integer INPUTS = 2,
    parameter integer FEEDBACK_CYCLES = 0,
    parameter integer INDEX_BITS = 2,
    parameter integer REGISTER_BITS = 1,
    parameter integer TABLE_BITS = 4,
    parameter integer LOAD_BITS = 4
) (
    input  wire                     clk,
    input  wire                     rst,
    input  wire [            W-1:0] s_constants_tdata,
    input  wire                     s_constants_tvalid,
    output reg                      s_constants_tready,
    input  wire                     s_constants_tlast,
    input  wire [            W-1:0] s_operands_tdata,
    input  wire                     s_operands_tvalid,
    output reg                      s_operands_tready,
    input  wire                     s_operands_tlast,
    output wire [            W-1:0] m_results_tdata,
    output reg                      m_results_tvalid,
    input  wire                     m_results_tready,
    output wire                     m_results_tlast,
    // To and from the sequencer and the program.
    output reg                      idle,
    output wire                     has_choices,
    output wire                     has_exponent,
    output reg                      go,
    input  wire                     done,
    // To and from the blocks.
    output reg  [ENTRY_WORDS*W-1:0] entry,
    output wire                     load,
    output reg  [   TABLE_BITS-1:0] load_table,
    output reg  [    LOAD_BITS-1:0] load_address,
    output wire                     store,
    output reg                      fetch,
    output reg  [   INDEX_BITS-1:0] band,
    output reg  [   INDEX_BITS-1:0] index,
    output wire [REGISTER_BITS-1:0] store_to,
    output reg  [REGISTER_BITS-1:0] fetch_from,
    input  wire [          C*W-1:0] fetched,
    input  wire                     has_lowest,
    input  wire [REGISTER_BITS-1:0] lowest_to,
    input  wire [          C*W-1:0] lowest
);
  localparam integer PAD_BITS = (ENTRY_WORDS - C) * W;
  localparam integer WORD_BITS = $clog2(ENTRY_WORDS + 1);
  localparam integer OPERAND_WORDS = CHOICE_WORDS + INPUTS * K * C;
  localparam integer COUNT_BITS = $clog2(OPERAND_WORDS + 2);
  localparam integer NUMBER_BITS = $clog2((1 << REGISTER_BITS) + OUTPUTS);
  localparam integer FIRST_TABLE = HAS_PROGRAM != 0 ? 0 : 3;
  localparam integer GROUPS = (K + BANDS - 1) / BANDS;
  localparam integer LAST_LONG_BAND = (K - 1) % BANDS;
  localparam integer LAST_BAND = BANDS - 1;
  localparam integer LAST_OUTPUT = OUTPUTS - 1;
  // A fetch takes four cycles. The first also waits until the last results are written.
  localparam integer FETCH_WAIT = 3, FIRST_WAIT = FEEDBACK_CYCLES + 4;
  localparam integer WAIT_BITS = $clog2(FIRST_WAIT + 1);

  wire takes_constant = s_constants_tvalid && s_constants_tready;
  wire takes_operand = s_operands_tvalid && s_operands_tready;
  wire gives_result = m_results_tvalid && m_results_tready;

  reg [COUNT_BITS-1:0] operand_words;
  wire is_choice = operand_words + 1'b1 <= CHOICE_WORDS[COUNT_BITS-1:0];
  wire is_exponent = operand_words == OPERAND_WORDS[COUNT_BITS-1:0];
  assign {has_choices, has_exponent} = {takes_operand && is_choice, takes_operand && is_exponent};

  // A whole entry is written in the cycle after its last word.
  reg has_constant, has_operand;
  reg [WORD_BITS-1:0] words;
  wire moves = takes_constant || takes_operand && !is_choice && !is_exponent || gives_result;
  wire ends_entry = words + 1'b1 == (s_constants_tready ? ENTRY_WORDS[WORD_BITS-1:0] : C[WORD_BITS-1:0]);
  wire in_tables = load_table != TABLES[TABLE_BITS-1:0];
  assign {load, store} = {has_constant && in_tables, has_operand || has_constant && !in_tables};

  wire [LOAD_BITS-1:0] entries =
      load_table >= CORRECTION_TABLES[TABLE_BITS-1:0] ? CORRECTION_ENTRIES[LOAD_BITS-1:0] :
      load_table >= TERM_TABLES[TABLE_BITS-1:0] ? TERM_ENTRIES[LOAD_BITS-1:0] :
      load_table >= 3 ? INVERSE_ENTRIES[LOAD_BITS-1:0] :
      load_table == 2 ? OUTPUTS[LOAD_BITS-1:0] : load_table == 1 ? STEPS[LOAD_BITS-1:0] : INSTRUCTIONS[LOAD_BITS-1:0];

  // `band`, `index` and `number` walk through the groups of the registers that are stored or fetched.
  reg [NUMBER_BITS-1:0] number;
  wire [INDEX_BITS-1:0] last_index = GROUPS[INDEX_BITS-1:0] - 1'b1;
  wire ends_band = index == last_index || band > LAST_LONG_BAND[INDEX_BITS-1:0] && index + 1'b1 == last_index;
  wire ends_register = ends_band && band == LAST_BAND[INDEX_BITS-1:0];
  assign store_to = number[REGISTER_BITS-1:0];

  wire [OUTPUTS*REGISTER_BITS-1:0] outputs;
  generate
    if (HAS_PROGRAM != 0) begin : named
      reg  [OUTPUTS*REGISTER_BITS-1:0] held;
      wire [OUTPUTS*REGISTER_BITS-1:0] with_entry;
      wire [REGISTER_BITS-1:0] unused_dropped;
      assign {with_entry, unused_dropped} = {entry[REGISTER_BITS-1:0], held};
      always @(posedge clk) if (load && load_table == 2) held <= with_entry;
      assign outputs = held;
    end else begin : fixed
      assign outputs = 1;
    end
  endgenerate

  // The first group of the results is caught as it leaves its column, so the port has it as soon as the model does.
  reg is_last_group, has_modulus;
  reg [WAIT_BITS-1:0] waiting;
  wire catches = has_lowest && lowest_to == outputs[REGISTER_BITS-1:0];
  wire refills = fetch && !m_results_tvalid && waiting == 0;
  wire [C*W-1:0] group = catches ? lowest : entry[PAD_BITS+:C*W];
  assign {m_results_tdata, m_results_tlast} = {group[W-1:0], is_last_group && ends_entry};

  reg [ENTRY_WORDS*W-1:0] shown, shifted;
  reg [W-1:0] unused_oldest;
  always @* begin
    shown = entry;
    shown[PAD_BITS+:C*W] = refills ? fetched : group;
    {shifted, unused_oldest} = {s_constants_tready ? s_constants_tdata : s_operands_tdata, entry};
    if (catches) shifted[PAD_BITS+:C*W] = lowest >> W;
  end

  integer i;
  always @(posedge clk) begin
    entry <= moves ? shifted : shown;
    if (moves) words <= ends_entry ? {WORD_BITS{1'b0}} : words + 1'b1;
    has_constant <= takes_constant && ends_entry;
    has_operand <= takes_operand && moves && ends_entry;
    if (takes_operand && !is_exponent) operand_words <= operand_words + 1'b1;
    go <= takes_operand && s_operands_tlast;

    if (load) begin
      if (load_address + 1'b1 == entries) {load_table, load_address} <= {load_table + 1'b1, {LOAD_BITS{1'b0}}};
      else load_address <= load_address + 1'b1;
    end

    if (store || done || refills) begin
      index <= ends_band ? {INDEX_BITS{1'b0}} : index + 1'b1;
      if (ends_band) band <= ends_register ? {INDEX_BITS{1'b0}} : band + 1'b1;
      if (ends_register) number <= number + 1'b1;
    end
    if (go) {band, index, number, words} <= 0;
    for (i = 0; i < OUTPUTS; i = i + 1)
      if (i == 0 || number == i[NUMBER_BITS-1:0]) fetch_from <= outputs[i*REGISTER_BITS+:REGISTER_BITS];

    if (waiting != 0) waiting <= waiting - 1'b1;
    if (done || refills) begin
      {fetch, m_results_tvalid} <= 2'b11;
      is_last_group <= ends_register && number == LAST_OUTPUT[NUMBER_BITS-1:0];
      waiting <= done ? FIRST_WAIT[WAIT_BITS-1:0] : FETCH_WAIT[WAIT_BITS-1:0];
    end
    if (gives_result && ends_entry) m_results_tvalid <= 1'b0;
    if (gives_result && m_results_tlast) {fetch, idle} <= 2'b01;
    if (takes_constant && s_constants_tlast) {s_constants_tready, has_modulus, idle} <= 3'b011;
    if (takes_operand && s_operands_tlast) s_operands_tready <= 1'b0;

    // Constants go first, if both ports have a packet.
    if (idle) begin
      {band, index, words, operand_words, load_address} <= 0;
      load_table <= FIRST_TABLE[TABLE_BITS-1:0];
      number <= s_constants_tvalid ? INPUTS[NUMBER_BITS-1:0] : {NUMBER_BITS{1'b0}};
      if (s_constants_tvalid) {s_constants_tready, idle} <= 2'b10;
      else if (s_operands_tvalid && has_modulus) {s_operands_tready, idle} <= 2'b10;
    end
    if (rst) begin
      {s_constants_tready, s_operands_tready, m_results_tvalid, fetch, go, has_constant, has_operand, has_modulus} <= 0;
      idle <= 1'b1;
    end
  end
endmodule
