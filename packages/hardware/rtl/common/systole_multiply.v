// x * y, STAGES cycles later.
//
// The factors are cut into equal limbs of at most 18 bits, so that each product of two limbs is one DSP block.
// The first register stands behind those products, and any others behind their sum.
module systole_multiply #(
    parameter integer X_BITS = 32,
    parameter integer Y_BITS = X_BITS,
    parameter integer STAGES = 1
) (
    input  wire                     clk,
    input  wire [       X_BITS-1:0] x,
    input  wire [       Y_BITS-1:0] y,
    output wire [X_BITS+Y_BITS-1:0] product
);
  localparam integer BITS = X_BITS + Y_BITS;
  localparam integer X_LIMBS = (X_BITS + 17) / 18;
  localparam integer Y_LIMBS = (Y_BITS + 17) / 18;
  localparam integer X_LIMB = (X_BITS + X_LIMBS - 1) / X_LIMBS;
  localparam integer Y_LIMB = (Y_BITS + Y_LIMBS - 1) / Y_LIMBS;
  localparam integer PAIRS = X_LIMBS * Y_LIMBS;

  genvar i;
  generate
    for (i = 0; i < PAIRS; i = i + 1) begin : pair
      localparam integer X_AT = i % X_LIMBS * X_LIMB;
      localparam integer Y_AT = i / X_LIMBS * Y_LIMB;
      localparam integer X_PART = X_BITS - X_AT < X_LIMB ? X_BITS - X_AT : X_LIMB;
      localparam integer Y_PART = Y_BITS - Y_AT < Y_LIMB ? Y_BITS - Y_AT : Y_LIMB;
      wire [X_PART+Y_PART-1:0] formed = x[X_AT+:X_PART] * y[Y_AT+:Y_PART];
      wire [X_PART+Y_PART-1:0] part;
      if (STAGES > 0) begin : staged
        reg [X_PART+Y_PART-1:0] held;
        always @(posedge clk) held <= formed;
        assign part = held;
      end else begin : direct
        assign part = formed;
      end

      wire [BITS-1:0] placed = {{(BITS - X_PART - Y_PART) {1'b0}}, part} << X_AT + Y_AT;
      wire [BITS-1:0] sum;
      if (i == 0) begin : first
        assign sum = placed;
      end else begin : further
        assign sum = pair[i-1].sum + placed;
      end
    end
  endgenerate

  systole_delay #(BITS, STAGES > 1 ? STAGES - 1 : 0) rest (clk, pair[PAIRS-1].sum, product);
endmodule
