// The operand and result ports of a Rower machine, and the order of an operation: receive, run, send.
//
// The program starts when the first operand word is offered, and sets its constant registers while the words come in.
// The last word is taken only once the program holds for it, so the time from there to the result never varies.
module systole_rower_ports #(
    // The digits of all operands, and of all results.
    parameter integer OPERAND_WORDS = 16,
    parameter integer RESULT_WORDS = 8,
    // 1 if the words of an exponent, or of a ladder's choices, follow the operands' digits.
    parameter integer STEERED = 0,
    parameter integer ADDRESS_BITS = 5
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    may_start,
    output wire                    idle,
    output reg                     running,
    output reg                     received,
    input  wire                    holding,
    input  wire                    finishing,
    input  wire                    s_operands_tvalid,
    output wire                    s_operands_tready,
    input  wire                    s_operands_tlast,
    output reg                     m_results_tvalid,
    input  wire                    m_results_tready,
    output reg                     m_results_tlast,
    // For systole_digits: the digit to store, or while `sending` the one to read.
    output reg  [ADDRESS_BITS-1:0] address,
    output wire                    store,
    output reg                     sending,
    output wire                    flow,
    // For systole_exponent.
    output wire                    steering_valid,
    input  wire                    steering_done
);
  localparam integer LAST_OPERAND = OPERAND_WORDS - 1, LAST_RESULT = RESULT_WORDS - 1;

  reg steering, reading, read, read_last;
  wire open = running && !received && (holding || !s_operands_tlast);
  wire last_result = address == LAST_RESULT[ADDRESS_BITS-1:0];
  assign idle = !running && !sending;
  assign s_operands_tready = s_operands_tvalid && open && (!steering || steering_done);
  assign store = s_operands_tvalid && open && !steering;
  assign steering_valid = s_operands_tvalid && open && steering;
  assign flow = !m_results_tvalid || m_results_tready;

  always @(posedge clk) begin
    if (idle) {running, steering, address} <= {may_start && s_operands_tvalid, 1'b0, {ADDRESS_BITS{1'b0}}};
    if (store) begin
      address  <= address + 1;
      steering <= STEERED != 0 && address == LAST_OPERAND[ADDRESS_BITS-1:0];
    end
    if (s_operands_tready && s_operands_tlast) received <= 1;

    // A result's digit takes two cycles from its address to the port.
    if (sending && flow) begin
      {m_results_tvalid, m_results_tlast, read, read_last} <= {read, read_last, reading, last_result};
      address <= address + 1;
      if (last_result) reading <= 0;
      if (m_results_tvalid && m_results_tlast) sending <= 0;
    end
    if (running && finishing) begin
      {running, received, sending, reading} <= 4'b0011;
      address <= 0;
    end
    if (rst) {running, received, sending, reading, read, read_last, m_results_tvalid, m_results_tlast} <= 0;
  end
endmodule
