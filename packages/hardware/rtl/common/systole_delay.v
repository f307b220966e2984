// A value, STAGES cycles later. With no stages it is a wire.
module systole_delay #(
    parameter integer WIDTH = 1,
    parameter integer STAGES = 1
) (
    /* verilator lint_off UNUSED */
    input  wire             clk,
    /* verilator lint_on UNUSED */
    input  wire [WIDTH-1:0] now,
    output wire [WIDTH-1:0] later
);
  genvar i;
  generate
    for (i = 0; i <= STAGES; i = i + 1) begin : tap
      wire [WIDTH-1:0] value;
      if (i == 0) begin : source
        assign value = now;
      end else begin : stage
        reg [WIDTH-1:0] held;
        always @(posedge clk) held <= tap[i-1].value;
        assign value = held;
      end
    end
  endgenerate
  assign later = tap[STAGES].value;
endmodule
