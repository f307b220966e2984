// A strobe, STAGES cycles later. A reset clears those that are under way, so that none writes anything afterwards.
module systole_array_pulse #(
    parameter integer STAGES = 1
) (
    input  wire clk,
    input  wire rst,
    input  wire now,
    output wire later
);
  wire [STAGES:0] taps;
  assign taps[0] = now;
  assign later = taps[STAGES];

  generate
    if (STAGES > 0) begin : staged
      reg [STAGES-1:0] held;
      always @(posedge clk) held <= rst ? {STAGES{1'b0}} : taps[STAGES-1:0];
      assign taps[STAGES:1] = held;
    end else begin : direct
      wire unused = &{clk, rst};
    end
  endgenerate
endmodule
