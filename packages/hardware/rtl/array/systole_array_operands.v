// The front of a block: the registers of a band of channel groups, and the multipliers that work on them.
//
// It takes one group a cycle. gamma_i = a_i * b_i * D_i^-1 mod m_i comes 2 + 2 * STAGES cycles after its index, and is
// zero for an index beyond the band. A channel-local instruction writes its result back to the registers.
module systole_array_operands #(
    parameter integer W = 16,
    parameter integer C = 2,
    // As in systole_array_registers.
    parameter integer K = 3,
    parameter integer COLUMNS = 2,
    parameter integer FIRST = 0,
    parameter integer SIZE = 3,
    parameter integer FIRST_COLUMN = 0,
    parameter integer BANKS = 2,
    // The size of the longest band.
    parameter integer GROUPS = 3,
    // Whether the program has channel-local instructions.
    parameter integer LOCAL = 1,
    parameter integer STAGES = 4,
    parameter integer PRODUCT_STAGES = 1,
    parameter integer SUM_STAGES = 1,
    parameter integer MU_BITS = 4,
    parameter [GROUPS*C*MU_BITS-1:0] MUS = 24'hd97531,
    parameter integer INDEX_BITS = 2,
    parameter integer REGISTER_BITS = 1,
    parameter integer LOAD_BITS = 2
) (
    input  wire                     clk,
    input  wire                     rst,
    // From the sequencer.
    input  wire                     issued,
    input  wire [              1:0] operation,
    input  wire [   INDEX_BITS-1:0] index,
    input  wire [REGISTER_BITS-1:0] a,
    input  wire [REGISTER_BITS-1:0] b,
    input  wire [REGISTER_BITS-1:0] to,
    input  wire                     a_is_one,
    input  wire                     b_is_one,
    // From the ports, between operations. `a_words` has a fetched group two cycles later.
    input  wire                     load_inverse,
    input  wire [    LOAD_BITS-1:0] load_address,
    input  wire [          C*W-1:0] load_word,
    input  wire                     store,
    input  wire                     fetch,
    input  wire [   INDEX_BITS-1:0] port_index,
    input  wire [REGISTER_BITS-1:0] store_to,
    input  wire [REGISTER_BITS-1:0] fetch_from,
    // From the columns.
    input  wire                     result,
    input  wire [   INDEX_BITS-1:0] result_pass,
    input  wire [REGISTER_BITS-1:0] result_to,
    input  wire [    BANKS*C*W-1:0] result_words,
    output reg  [          C*W-1:0] a_words,
    output wire [          C*W-1:0] gamma
);
  localparam [1:0] MULTIPLY = 1, SUBTRACT = 3;
  localparam [C*W-1:0] ONES = {C{{(W - 1) {1'b0}}, 1'b1}};
  localparam integer PLACE_BITS = INDEX_BITS + REGISTER_BITS;

  wire write;
  wire [INDEX_BITS-1:0] write_index;
  wire [REGISTER_BITS-1:0] write_to;
  wire [C*W-1:0] write_word, a_read, b_read;
  systole_array_registers #(
      .WIDTH(C * W), .K(K), .COLUMNS(COLUMNS), .FIRST(FIRST), .SIZE(SIZE), .FIRST_COLUMN(FIRST_COLUMN), .BANKS(BANKS),
      .INDEX_BITS(INDEX_BITS), .REGISTER_BITS(REGISTER_BITS)
  ) registers (
      .clk(clk), .result(result), .result_pass(result_pass), .result_to(result_to), .result_words(result_words),
      .write(write), .write_index(write_index), .write_to(write_to), .write_word(write_word),
      .index(fetch ? port_index : index), .a(fetch ? fetch_from : a), .b(b), .a_word(a_read), .b_word(b_read)
  );

  reg one_a, one_b;
  reg [INDEX_BITS-1:0] read_index;
  reg [C*W-1:0] b_words;
  always @(posedge clk) begin
    {one_a, one_b, read_index} <= {a_is_one && !fetch, b_is_one, index};
    a_words <= one_a ? ONES : a_read;
    b_words <= one_b ? ONES : b_read;
  end

  wire [C*W-1:0] products, inverses;
  wire [INDEX_BITS-1:0] inverse_index, scaled_index;
  systole_array_mac #(
      .W(W), .C(C), .LANES(1), .BEATS(1), .STAGES(STAGES), .PRODUCT_STAGES(PRODUCT_STAGES), .SUM_STAGES(SUM_STAGES),
      .MU_BITS(MU_BITS), .GROUPS(GROUPS), .INDEX_BITS(INDEX_BITS), .MUS(MUS)
  )
      multiply (.clk(clk), .group(read_index), .first(1'b1), .x(a_words), .y(b_words), .residues(products)),
      scale (.clk(clk), .group(scaled_index), .first(1'b1), .x(products), .y(inverses), .residues(gamma));
  systole_delay #(INDEX_BITS, STAGES - 1) until_inverse (clk, read_index, inverse_index);
  systole_delay #(INDEX_BITS, 1) until_scaled (clk, inverse_index, scaled_index);
  systole_array_table #(C * W, GROUPS, LOAD_BITS, INDEX_BITS) inverse_table (
      .clk(clk), .load(load_inverse), .load_address(load_address), .load_word(load_word),
      .address(inverse_index), .word(inverses)
  );

  generate
    if (LOCAL != 0) begin : computes
      wire subtracts, has_sum, has_product;
      wire [C*W-1:0] sums;
      wire [PLACE_BITS-1:0] sum_place, product_place;
      systole_delay #(1, 2) until_operands (clk, operation == SUBTRACT, subtracts);
      systole_array_adder #(
          .W(W), .C(C), .SUBTRACTS(1), .MU_BITS(MU_BITS), .GROUPS(GROUPS), .INDEX_BITS(INDEX_BITS), .MUS(MUS)
      ) adder (
          .clk(clk), .group(read_index), .subtract(subtracts), .x(a_words), .y(b_words), .residues(sums)
      );
      systole_array_pulse #(3) sum_strobe (clk, rst, issued && operation[1], has_sum);
      systole_array_pulse #(2 + STAGES) product_strobe (clk, rst, issued && operation == MULTIPLY, has_product);
      systole_delay #(PLACE_BITS, 3) until_sum (clk, {index, to}, sum_place);
      systole_delay #(PLACE_BITS, STAGES - 1) until_product (clk, sum_place, product_place);
      assign write = has_sum || has_product || store;
      assign {write_index, write_to, write_word} =
          has_sum ? {sum_place, sums} : has_product ? {product_place, products} : {port_index, store_to, load_word};
    end else begin : only_reduces
      wire unused = &{rst, issued, operation, to};
      assign {write, write_index, write_to, write_word} = {store, port_index, store_to, load_word};
    end
  endgenerate
endmodule
