// The program's registers for the SIZE channel groups from FIRST on, of the K that there are.
//
// Several columns may finish a result for these groups in one cycle, so the groups of each column have a bank of
// their own. A word comes one cycle after its index.
module systole_array_registers #(
    parameter integer WIDTH = 32,
    parameter integer K = 3,
    parameter integer COLUMNS = 2,
    parameter integer FIRST = 0,
    parameter integer SIZE = 3,
    // The columns that play those groups.
    parameter integer FIRST_COLUMN = 0,
    parameter integer BANKS = 2,
    parameter integer INDEX_BITS = 2,
    parameter integer REGISTER_BITS = 1
) (
    input  wire                     clk,
    // The columns' results.
    input  wire                     result,
    input  wire [   INDEX_BITS-1:0] result_pass,
    input  wire [REGISTER_BITS-1:0] result_to,
    input  wire [  BANKS*WIDTH-1:0] result_words,
    // Anything else, which never comes in the same cycle.
    input  wire                     write,
    input  wire [   INDEX_BITS-1:0] write_index,
    input  wire [REGISTER_BITS-1:0] write_to,
    input  wire [        WIDTH-1:0] write_word,
    input  wire [   INDEX_BITS-1:0] index,
    input  wire [REGISTER_BITS-1:0] a,
    input  wire [REGISTER_BITS-1:0] b,
    output wire [        WIDTH-1:0] a_word,
    output wire [        WIDTH-1:0] b_word
);
  function integer first_of(input integer column);
    first_of = column * (K / COLUMNS) + (column < K % COLUMNS ? column : K % COLUMNS);
  endfunction

  genvar i;
  generate
    for (i = 0; i < BANKS; i = i + 1) begin : part
      localparam integer LOW = i == 0 ? FIRST : first_of(FIRST_COLUMN + i);
      localparam integer HIGH = i == BANKS - 1 ? FIRST + SIZE : first_of(FIRST_COLUMN + i + 1);
      localparam integer FIRST_INDEX = LOW - FIRST;
      localparam integer FIRST_PASS = LOW - first_of(FIRST_COLUMN + i);
      wire [WIDTH-1:0] own_a, own_b, any_a, any_b;

      // An index below the bank's first wraps round to one beyond its last.
      systole_array_bank #(WIDTH, HIGH - LOW, INDEX_BITS, REGISTER_BITS) bank (
          .clk(clk),
          .write(result || write),
          .write_index(result ? result_pass - FIRST_PASS[INDEX_BITS-1:0] : write_index - FIRST_INDEX[INDEX_BITS-1:0]),
          .to(result ? result_to : write_to),
          .write_word(result ? result_words[i*WIDTH+:WIDTH] : write_word),
          .index(index - FIRST_INDEX[INDEX_BITS-1:0]), .a(a), .b(b), .a_word(own_a), .b_word(own_b)
      );

      if (i == 0) begin : alone
        assign {any_a, any_b} = {own_a, own_b};
      end else begin : further
        assign {any_a, any_b} = {own_a | part[i-1].any_a, own_b | part[i-1].any_b};
      end
    end
  endgenerate

  assign {a_word, b_word} = {part[BANKS-1].any_a, part[BANKS-1].any_b};
endmodule
