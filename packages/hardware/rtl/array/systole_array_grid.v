// The physical blocks, and the wires between them. systole_array says what the parameters mean.
//
// The K channel groups are cut into a band for each row and a band for each column, the longer bands first. Row r
// makes the gamma of its band, and column s sums the terms of all rows for each group of its band, one in each pass.
// Each row follows the sequencer by its skew, so that a partial sum never waits on its way down.
//
// With ROW_TOPOLOGY there is one row of elements, each with the multipliers of ROWS blocks. An element makes the gamma
// of its own band, and they exchange them over one bus.
module systole_array_grid #(
    parameter integer W = 16,
    parameter integer C = 2,
    parameter integer N = 6,
    parameter integer ROWS = 2,
    parameter integer COLUMNS = 2,
    parameter integer ROW_TOPOLOGY = 0,
    parameter integer SHARE_GAMMA = 0,
    parameter [16*ROWS-1:0] SKEWS = 32'h00010000,
    parameter [16*ROWS-1:0] SOURCE_ENDS = 32'h00010000,
    parameter [16*ROWS-1:0] SOURCES = 32'h00000000,
    parameter integer Q = 4,
    parameter [Q-1:0] OFFSET = 8,
    parameter integer MU_BITS = 4,
    parameter [((N+C-1)/C+1)*C*MU_BITS-1:0] MUS = 32'h11d97531,
    parameter integer LOCAL = 1,
    parameter integer STAGES = 4,
    parameter integer GAMMA_PRODUCT_STAGES = 1,
    parameter integer GAMMA_SUM_STAGES = 1,
    parameter integer TERM_PRODUCT_STAGES = 1,
    parameter integer TERM_SUM_STAGES = 1,
    parameter integer GAMMA_CYCLES = 0,
    parameter integer COLUMN_CYCLES = 0,
    parameter integer FEEDBACK_CYCLES = 0,
    parameter integer INDEX_BITS = 2,
    parameter integer REGISTER_BITS = 1,
    // The numbers of the first table of each kind.
    parameter integer INVERSE_TABLES = 3,
    parameter integer TERM_TABLES = 5,
    parameter integer CORRECTION_TABLES = 13,
    parameter integer TABLE_BITS = 4,
    parameter integer LOAD_BITS = 4
) (
    input  wire                     clk,
    input  wire                     rst,
    // From the sequencer.
    input  wire                     issued,
    input  wire                     starts,
    input  wire                     side,
    input  wire [              1:0] operation,
    input  wire [   INDEX_BITS-1:0] index,
    input  wire [REGISTER_BITS-1:0] a,
    input  wire [REGISTER_BITS-1:0] b,
    input  wire [REGISTER_BITS-1:0] to,
    input  wire                     a_is_one,
    input  wire                     b_is_one,
    // From and to the ports.
    input  wire                     load,
    input  wire [   TABLE_BITS-1:0] load_table,
    input  wire [    LOAD_BITS-1:0] load_address,
    input  wire [          C*W-1:0] load_word,
    input  wire                     store,
    input  wire                     fetch,
    input  wire [   INDEX_BITS-1:0] port_band,
    input  wire [   INDEX_BITS-1:0] port_index,
    input  wire [REGISTER_BITS-1:0] store_to,
    input  wire [REGISTER_BITS-1:0] fetch_from,
    output reg  [          C*W-1:0] fetched,
    // Each result of group 0, as it leaves its column.
    output wire                     has_lowest,
    output wire [REGISTER_BITS-1:0] lowest_to,
    output wire [          C*W-1:0] lowest
);
  localparam integer K = (N + C - 1) / C;
  localparam integer BEATS = (K + ROWS - 1) / ROWS;
  localparam integer PASSES = (K + COLUMNS - 1) / COLUMNS;
  localparam [0:0] IS_ROW = ROW_TOPOLOGY != 0;
  localparam integer BLOCK_ROWS = IS_ROW ? 1 : ROWS;
  localparam integer LANES = IS_ROW ? ROWS * C : C;
  localparam integer BANDS = IS_ROW ? COLUMNS : ROWS;
  localparam integer GROUPS = IS_ROW ? PASSES : BEATS;
  localparam integer WIDTH = C * W;
  localparam integer GROUP_MUS = C * MU_BITS;
  localparam integer ALPHA_BITS = Q + $clog2(N + 1);
  localparam integer LINK_BITS = ALPHA_BITS + WIDTH;
  localparam integer ADDRESS_BITS = $clog2(BEATS * PASSES + 1);
  localparam integer ORDER_BITS = 5 + INDEX_BITS + 3 * REGISTER_BITS;

  function integer first_of(input integer band, input integer bands);
    first_of = band * (K / bands) + (band < K % bands ? band : K % bands);
  endfunction

  function integer column_of(input integer group);
    begin
      column_of = 0;
      while (first_of(column_of + 1, COLUMNS) <= group) column_of = column_of + 1;
    end
  endfunction

  function integer entry(input [16*ROWS-1:0] list, input integer at);
    entry = at < 0 ? 0 : {16'd0, list[16*at+:16]};
  endfunction

  function integer sources_of(input integer at);
    sources_of = entry(SOURCE_ENDS, at) - entry(SOURCE_ENDS, at - 1);
  endfunction

  function integer most(input [16*ROWS-1:0] list);
    integer at;
    begin
      most = 0;
      for (at = 0; at < ROWS; at = at + 1) if (entry(list, at) > most) most = entry(list, at);
    end
  endfunction

  localparam integer BOTTOM = BLOCK_ROWS - 1;
  localparam integer MOST_SKEW = most(SKEWS);
  localparam integer LAST_ADDITIONS = sources_of(BOTTOM) > 0 ? sources_of(BOTTOM) : 1;

  wire [LINK_BITS-1:0] sums[0:BLOCK_ROWS*COLUMNS-1];
  wire [WIDTH-1:0] gammas[0:BANDS-1];
  wire [BANDS*WIDTH-1:0] operands;
  wire [COLUMNS*WIDTH-1:0] results;
  wire result;
  wire [INDEX_BITS-1:0] result_pass;
  wire [REGISTER_BITS-1:0] result_to;

  integer n;
  always @* begin
    fetched = operands[WIDTH-1:0];
    for (n = BANDS > 1 ? 1 : 0; n < BANDS; n = n + 1)
      if (port_band == n[INDEX_BITS-1:0]) fetched = operands[n*WIDTH+:WIDTH];
  end

  wire bus_valid, bus_side;
  wire [INDEX_BITS-1:0] bus_group;
  wire [WIDTH-1:0] bus;

  genvar r, s, i;
  generate
    // Tap i has the sequencer's orders i cycles late.
    for (i = 0; i <= MOST_SKEW; i = i + 1) begin : tap
      wire [1:0] strobes;
      wire [ORDER_BITS-1:0] order;
      if (i == 0) begin : source
        assign {strobes, order} = {issued, starts, side, operation, a_is_one, b_is_one, index, a, b, to};
      end else begin : later
        systole_array_pulse #(1) issued_delay (clk, rst, tap[i-1].strobes[1], strobes[1]);
        systole_array_pulse #(1) starts_delay (clk, rst, tap[i-1].strobes[0], strobes[0]);
        systole_delay #(ORDER_BITS, 1) order_delay (clk, tap[i-1].order, order);
      end
    end

    if (IS_ROW) begin : exchange
      wire [INDEX_BITS:0] made;
      systole_delay #(1 + INDEX_BITS, 2 + 2 * STAGES) until_made (clk, {side, index}, made);
      for (s = 0; s < COLUMNS; s = s + 1) begin : driver
        localparam integer FIRST = first_of(s, COLUMNS);
        wire [WIDTH-1:0] word;
        if (s == 0) begin : alone
          assign word = gammas[0];
        end else begin : further
          assign word = made[INDEX_BITS-1:0] >= FIRST[INDEX_BITS-1:0] ? gammas[s] : driver[s-1].word;
        end
      end
      systole_array_pulse #(3 + 2 * STAGES + GAMMA_CYCLES) strobe (clk, rst, issued && operation == 0, bus_valid);
      systole_delay #(1 + INDEX_BITS + WIDTH, 1 + GAMMA_CYCLES) wires (
          clk, {made, driver[COLUMNS-1].word}, {bus_side, bus_group, bus}
      );
    end else begin : no_exchange
      assign {bus_valid, bus_side, bus_group, bus} = 0;
      wire unused = &{bus_valid, bus_side, bus_group, bus};
    end

    for (r = 0; r < BLOCK_ROWS; r = r + 1) begin : row
      localparam integer SKEW = entry(SKEWS, r);
      localparam integer SOURCE_COUNT = sources_of(r);
      localparam integer ADDITIONS = SOURCE_COUNT > 0 ? SOURCE_COUNT : 1;
      localparam integer UNTIL_BEATS = 2 * STAGES + GAMMA_CYCLES + (IS_ROW ? 3 : 0);

      wire its_issued, its_starts, its_side, its_a_is_one, its_b_is_one;
      wire [1:0] its_operation;
      wire [INDEX_BITS-1:0] its_index;
      wire [REGISTER_BITS-1:0] its_a, its_b, its_to;
      assign {its_issued, its_starts} = tap[SKEW].strobes;
      assign {its_side, its_operation, its_a_is_one, its_b_is_one, its_index, its_a, its_b, its_to} = tap[SKEW].order;

      wire start, ends_pass;
      wire [REGISTER_BITS:0] start_tag, tag;
      wire [INDEX_BITS-1:0] beat, pass;
      wire [ADDRESS_BITS-1:0] address;
      wire unused = &{ends_pass, tag};
      systole_array_pulse #(UNTIL_BEATS) start_delay (clk, rst, its_starts, start);
      systole_delay #(1 + REGISTER_BITS, UNTIL_BEATS) tag_delay (clk, {its_side, its_to}, start_tag);
      systole_array_beats #(BEATS, PASSES, INDEX_BITS, ADDRESS_BITS, 1 + REGISTER_BITS) beats (
          .clk(clk), .rst(rst), .start(start), .start_tag(start_tag),
          .beat(beat), .pass(pass), .address(address), .tag(tag), .ends_pass(ends_pass)
      );

      for (s = 0; s < COLUMNS; s = s + 1) begin : column
        localparam integer BAND = IS_ROW ? s : r;
        localparam integer FIRST = first_of(BAND, BANDS);
        localparam integer SIZE = first_of(BAND + 1, BANDS) - FIRST;
        localparam integer FIRST_COLUMN = column_of(FIRST);
        localparam integer BANKS = column_of(FIRST + SIZE - 1) + 1 - FIRST_COLUMN;
        localparam integer INVERSES = INVERSE_TABLES + BAND;
        wire [WIDTH-1:0] fresh;

        if (IS_ROW || s == 0 || SHARE_GAMMA == 0) begin : own
          // On a bus, a reduction counts through all K groups, and each element takes its turn.
          wire [INDEX_BITS-1:0] turn = IS_ROW && its_operation == 0 ? FIRST[INDEX_BITS-1:0] : {INDEX_BITS{1'b0}};
          wire [WIDTH-1:0] a_words, made;
          systole_array_operands #(
              .W(W), .C(C), .K(K), .COLUMNS(COLUMNS), .FIRST(FIRST), .SIZE(SIZE), .FIRST_COLUMN(FIRST_COLUMN),
              .BANKS(BANKS), .GROUPS(GROUPS), .LOCAL(LOCAL), .STAGES(STAGES), .PRODUCT_STAGES(GAMMA_PRODUCT_STAGES),
              .SUM_STAGES(GAMMA_SUM_STAGES), .MU_BITS(MU_BITS), .MUS(MUS[FIRST*GROUP_MUS+:GROUPS*GROUP_MUS]),
              .INDEX_BITS(INDEX_BITS), .REGISTER_BITS(REGISTER_BITS), .LOAD_BITS(LOAD_BITS)
          ) unit (
              .clk(clk), .rst(rst), .issued(its_issued), .operation(its_operation), .index(its_index - turn),
              .a(its_a), .b(its_b), .to(its_to), .a_is_one(its_a_is_one), .b_is_one(its_b_is_one),
              .load_inverse(load && load_table == INVERSES[TABLE_BITS-1:0]), .load_address(load_address),
              .load_word(load_word), .store(store && port_band == BAND[INDEX_BITS-1:0]),
              .fetch(fetch && (IS_ROW || s == 0)), .port_index(port_index), .store_to(store_to), .fetch_from(fetch_from),
              .result(result), .result_pass(result_pass), .result_to(result_to),
              .result_words(results[FIRST_COLUMN*WIDTH+:BANKS*WIDTH]), .a_words(a_words), .gamma(made)
          );
          systole_delay #(WIDTH, IS_ROW ? 0 : GAMMA_CYCLES) broadcast (clk, made, fresh);
          if (IS_ROW || s == 0) begin : speaks
            assign {gammas[BAND], operands[BAND*WIDTH+:WIDTH]} = {fresh, a_words};
          end else begin : copy
            wire unused_words = &a_words;
          end
        end else begin : shared
          assign fresh = gammas[r];
        end

        wire [LANES*W-1:0] gamma;
        if (IS_ROW) begin : from_bus
          for (i = 0; i < ROWS; i = i + 1) begin : band
            systole_array_inbox #(WIDTH, first_of(i, ROWS), first_of(i + 1, ROWS) - first_of(i, ROWS), INDEX_BITS) inbox (
                .clk(clk), .bus_valid(bus_valid), .bus_side(bus_side), .bus_group(bus_group), .bus(bus),
                .side(tag[REGISTER_BITS]), .beat(beat), .gamma(gamma[i*WIDTH+:WIDTH])
            );
          end
        end else begin : from_row
          systole_array_replay #(WIDTH, BEATS, PASSES, INDEX_BITS) replay (
              .clk(clk), .beat(beat), .pass(pass), .fresh(s == 0 ? gammas[r] : fresh), .gamma(gamma)
          );
        end

        wire [ADDITIONS*LINK_BITS-1:0] incoming;
        for (i = 0; i < ADDITIONS; i = i + 1) begin : source
          if (SOURCE_COUNT == 0) begin : none
            assign incoming = 0;
          end else begin : link
            localparam integer FROM = entry(SOURCES, entry(SOURCE_ENDS, r - 1) + i) * COLUMNS + s;
            systole_delay #(LINK_BITS, COLUMN_CYCLES) wires (clk, sums[FROM], incoming[i*LINK_BITS+:LINK_BITS]);
          end
        end

        systole_array_block #(
            .W(W), .C(C), .LANES(LANES), .BEATS(BEATS), .PASSES(PASSES), .SOURCES(SOURCE_COUNT), .Q(Q),
            .ALPHA_BITS(ALPHA_BITS), .OFFSET({{(ALPHA_BITS - Q) {1'b0}}, r == BOTTOM ? OFFSET : {Q{1'b0}}}),
            .STAGES(STAGES), .PRODUCT_STAGES(TERM_PRODUCT_STAGES), .SUM_STAGES(TERM_SUM_STAGES), .MU_BITS(MU_BITS),
            .MUS(MUS[first_of(s, COLUMNS)*GROUP_MUS+:PASSES*GROUP_MUS]), .INDEX_BITS(INDEX_BITS),
            .ADDRESS_BITS(ADDRESS_BITS), .FIRST_TABLE(TERM_TABLES + (r * COLUMNS + s) * LANES),
            .TABLE_BITS(TABLE_BITS), .LOAD_BITS(LOAD_BITS)
        ) block (
            .clk(clk), .load(load), .load_table(load_table), .load_address(load_address), .load_word(load_word),
            .beat(beat), .pass(pass), .address(address), .gamma(gamma), .incoming(incoming), .outgoing(sums[r*COLUMNS+s])
        );
      end
    end
  endgenerate

  // All columns beat together, so one set of strobes follows their sums through the correction and back to the rows.
  localparam integer UNTIL_ALPHA = 2 + LAST_ADDITIONS;
  localparam integer UNTIL_CORRECTED = 1 + (STAGES > 3 ? STAGES : 3);
  wire is_corrected;
  wire [INDEX_BITS-1:0] summed_pass, corrected_pass;
  systole_delay #(INDEX_BITS, UNTIL_ALPHA) until_summed (clk, row[BOTTOM].pass, summed_pass);
  systole_delay #(INDEX_BITS, UNTIL_CORRECTED) until_corrected (clk, summed_pass, corrected_pass);
  systole_delay #(REGISTER_BITS, UNTIL_ALPHA + UNTIL_CORRECTED) to_delay (clk, row[BOTTOM].tag[REGISTER_BITS-1:0], lowest_to);
  systole_array_pulse #(UNTIL_ALPHA + UNTIL_CORRECTED) corrected_strobe (clk, rst, row[BOTTOM].ends_pass, is_corrected);
  systole_array_pulse #(1 + FEEDBACK_CYCLES) result_strobe (clk, rst, is_corrected, result);
  systole_delay #(INDEX_BITS + REGISTER_BITS, 1 + FEEDBACK_CYCLES) until_result (
      clk, {corrected_pass, lowest_to}, {result_pass, result_to}
  );

  generate
    for (s = 0; s < COLUMNS; s = s + 1) begin : foot
      localparam integer TABLE = CORRECTION_TABLES + s;
      // The estimate is the whole part of the sum. The Q bits below it have only carried into it.
      wire [$clog2(N+1)-1:0] alpha;
      wire [Q-1:0] unused_fraction;
      wire [WIDTH-1:0] z, corrected;
      assign {alpha, unused_fraction, z} = sums[BOTTOM*COLUMNS+s];
      systole_array_correction #(
          .W(W), .C(C), .N(N), .PASSES(PASSES), .STAGES(STAGES), .MU_BITS(MU_BITS),
          .MUS(MUS[first_of(s, COLUMNS)*GROUP_MUS+:PASSES*GROUP_MUS]), .INDEX_BITS(INDEX_BITS), .LOAD_BITS(LOAD_BITS)
      ) correction (
          .clk(clk), .load(load && load_table == TABLE[TABLE_BITS-1:0]), .load_address(load_address),
          .load_word(load_word), .pass(summed_pass), .alpha(alpha), .z(z), .corrected(corrected)
      );
      systole_delay #(WIDTH, 1 + FEEDBACK_CYCLES) feedback (clk, corrected, results[s*WIDTH+:WIDTH]);
    end
  endgenerate

  assign {has_lowest, lowest} = {is_corrected && corrected_pass == 0, foot[0].corrected};
endmodule
