// A core behind eleven pins, so that it can be placed and routed on its own.
//
// While `shift` is high, one word register takes `bit_in` at its top, and `bit_out` gives the result's next bit,
// lowest first. A packet's word is offered by holding `load` or `send` until `taken`. `fetch` takes a result word,
// and `fetched` says that there was one. Every pin has a register, so no pad is on a path of the core's.
module systole_pins #(
    parameter CONSTANT_BITS = 32,
    parameter OPERAND_BITS = 32,
    parameter RESULT_BITS = 32
) (
    input clk,
    input reset,
    input shift,
    input bit_in,
    input last_in,
    input load,
    input send,
    input fetch,
    output reg taken,
    output reg fetched,
    output bit_out
);
  localparam WORD_BITS = CONSTANT_BITS > OPERAND_BITS ? CONSTANT_BITS : OPERAND_BITS;

  reg rst, shifting, incoming, last, loading, sending, fetching;
  reg [WORD_BITS-1:0] word;
  // tlast follows the word's top bit.
  reg [RESULT_BITS:0] result;
  wire [RESULT_BITS-1:0] result_word;
  wire constants_ready, operands_ready, result_valid, result_last;

  always @(posedge clk) begin
    {rst, shifting, incoming, last} <= {reset, shift, bit_in, last_in};
    if (shifting) word <= {incoming, word[WORD_BITS-1:1]};
    if (fetching) result <= {result_last, result_word};
    else if (shifting) result <= result >> 1;
    // One word crosses for each request, however long its pin stays high.
    loading <= load && !taken && !(loading && constants_ready);
    sending <= send && !taken && !(sending && operands_ready);
    fetching <= fetch && !fetched && !(fetching && result_valid);
    taken <= (load || send) && (taken || loading && constants_ready || sending && operands_ready);
    fetched <= fetch && (fetched || fetching && result_valid);
  end

  assign bit_out = result[0];

  systole_core core (
      .clk(clk),
      .rst(rst),
      .s_constants_tdata(word[CONSTANT_BITS-1:0]),
      .s_constants_tvalid(loading),
      .s_constants_tready(constants_ready),
      .s_constants_tlast(last),
      .s_operands_tdata(word[OPERAND_BITS-1:0]),
      .s_operands_tvalid(sending),
      .s_operands_tready(operands_ready),
      .s_operands_tlast(last),
      .m_results_tdata(result_word),
      .m_results_tvalid(result_valid),
      .m_results_tready(fetching),
      .m_results_tlast(result_last)
  );
endmodule
