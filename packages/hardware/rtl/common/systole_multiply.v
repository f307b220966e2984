// x * y, STAGES cycles later.
//
// The factors are cut into equal limbs of at most 18 bits, so that each product of two limbs is one DSP block.
// The first register stands behind those products, and any others behind their sum.
//
// The products on one diagonal do not overlap, so they stand side by side in one term. The longest term comes first:
// Yosys narrows a sum of short ones, and then gives it a carry chain of its own.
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
  localparam integer DIAGONALS = X_LIMBS + Y_LIMBS - 1;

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

      // This product, and those below it on its diagonal.
      /* verilator lint_off UNUSED */
      wire [BITS-1:0] term;
      /* verilator lint_on UNUSED */
      if (X_AT == 0 || Y_AT == 0) begin : lowest
        assign term = {{(BITS - X_PART - Y_PART) {1'b0}}, part} << X_AT + Y_AT;
      end else begin : higher
        assign term = {{(BITS - X_PART - Y_PART - X_AT - Y_AT) {1'b0}}, part, pair[i-X_LIMBS-1].term[X_AT+Y_AT-1:0]};
      end
    end

    // Each diagonal ends in the last row of pairs, or else in the last column.
    for (i = 0; i < DIAGONALS; i = i + 1) begin : diagonal
      localparam integer TOP = i < X_LIMBS ? PAIRS - 1 - i : PAIRS - 1 - (i - X_LIMBS + 1) * X_LIMBS;
      wire [BITS-1:0] sum;
      if (i == 0) begin : first
        assign sum = pair[TOP].term;
      end else begin : further
        assign sum = diagonal[i-1].sum + pair[TOP].term;
      end
    end
  endgenerate

  systole_delay #(BITS, STAGES > 1 ? STAGES - 1 : 0) rest (clk, diagonal[DIAGONALS-1].sum, product);
endmodule
