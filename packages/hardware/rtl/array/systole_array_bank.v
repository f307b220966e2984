// The program's registers for GROUPS channel groups: one write port, and two read ports with a register each.
// An index beyond the groups writes nothing, and reads zeros.
module systole_array_bank #(
    parameter integer WIDTH = 32,
    parameter integer GROUPS = 2,
    parameter integer INDEX_BITS = 2,
    parameter integer REGISTER_BITS = 1
) (
    input  wire                     clk,
    input  wire                     write,
    input  wire [   INDEX_BITS-1:0] write_index,
    input  wire [REGISTER_BITS-1:0] to,
    input  wire [        WIDTH-1:0] write_word,
    input  wire [   INDEX_BITS-1:0] index,
    input  wire [REGISTER_BITS-1:0] a,
    input  wire [REGISTER_BITS-1:0] b,
    output wire [        WIDTH-1:0] a_word,
    output wire [        WIDTH-1:0] b_word
);
  localparam integer WORDS = GROUPS << REGISTER_BITS;
  localparam integer BITS = $clog2(WORDS);

  wire [INDEX_BITS+REGISTER_BITS-1:0] to_at = {write_index, to}, a_at = {index, a}, b_at = {index, b};
  wire unused = &{to_at, a_at, b_at};
  wire writes = write && write_index < GROUPS[INDEX_BITS-1:0];

  reg hit;
  reg [WIDTH-1:0] a_read, b_read;
  always @(posedge clk) hit <= index < GROUPS[INDEX_BITS-1:0];
  assign a_word = hit ? a_read : {WIDTH{1'b0}};
  assign b_word = hit ? b_read : {WIDTH{1'b0}};

  // As in systole_memory. The schedule never needs a word in the cycle in which it is written.
  generate
    if (WORDS > 32) begin : deep
      (* ram_style = "block", no_rw_check *) reg [WIDTH-1:0] words[0:WORDS-1];
      always @(posedge clk) begin
        if (writes) words[to_at[BITS-1:0]] <= write_word;
        a_read <= words[a_at[BITS-1:0]];
        b_read <= words[b_at[BITS-1:0]];
      end
    end else begin : shallow
      (* ram_style = "distributed", no_rw_check *) reg [WIDTH-1:0] words[0:WORDS-1];
      always @(posedge clk) begin
        if (writes) words[to_at[BITS-1:0]] <= write_word;
        a_read <= words[a_at[BITS-1:0]];
        b_read <= words[b_at[BITS-1:0]];
      end
    end
  endgenerate
endmodule
