// One physical block. In each pass it plays one logical column, and in each beat of the pass one logical row:
//
//   z_j   = sum of gamma_i * ((D_i mod M) mod m_j) over the pass, plus each source's z_j, mod m_j
//   alpha = OFFSET + sum of the top Q bits of gamma_i over the pass, plus each source's alpha
//
// gamma comes two cycles after its beat is counted. The block's own z is ready STAGES cycles after the last gamma of
// a pass, and its own alpha one cycle after it. Each source then takes a cycle, and must arrive just in time for it.
// So alpha runs STAGES - 1 cycles ahead of z, all the way down the column.
module systole_array_block #(
    parameter integer W = 16,
    parameter integer C = 2,
    // The gamma that it takes in a beat.
    parameter integer LANES = 2,
    parameter integer BEATS = 2,
    parameter integer PASSES = 2,
    // Without a source it spends the one cycle in a register, and `incoming` is not heeded.
    parameter integer SOURCES = 1,
    parameter integer Q = 4,
    parameter integer ALPHA_BITS = 8,
    parameter [ALPHA_BITS-1:0] OFFSET = 0,
    parameter integer STAGES = 4,
    parameter integer PRODUCT_STAGES = 1,
    parameter integer SUM_STAGES = 1,
    parameter integer MU_BITS = 4,
    parameter [PASSES*C*MU_BITS-1:0] MUS = 16'h7531,
    parameter integer INDEX_BITS = 2,
    parameter integer ADDRESS_BITS = 3,
    // Each lane has a table of terms, and this is the number of the first.
    parameter integer FIRST_TABLE = 0,
    parameter integer TABLE_BITS = 2,
    parameter integer LOAD_BITS = 3,
    parameter integer ADDITIONS = SOURCES > 0 ? SOURCES : 1
) (
    input  wire                                  clk,
    input  wire                                  load,
    input  wire [                TABLE_BITS-1:0] load_table,
    input  wire [                 LOAD_BITS-1:0] load_address,
    input  wire [                       C*W-1:0] load_word,
    input  wire [                INDEX_BITS-1:0] beat,
    input  wire [                INDEX_BITS-1:0] pass,
    input  wire [              ADDRESS_BITS-1:0] address,
    input  wire [                   LANES*W-1:0] gamma,
    // Each is {alpha, z}.
    input  wire [ADDITIONS*(ALPHA_BITS+C*W)-1:0] incoming,
    output wire [            ALPHA_BITS+C*W-1:0] outgoing
);
  localparam integer LINK_BITS = ALPHA_BITS + C * W;

  reg first, alpha_first;
  reg [INDEX_BITS-1:0] group;
  always @(posedge clk) {first, alpha_first, group} <= {beat == 0, first, pass};

  wire [C*LANES*W-1:0] factors, terms;
  genvar i, j;
  generate
    for (i = 0; i < LANES; i = i + 1) begin : lane
      localparam integer TABLE = FIRST_TABLE + i;
      wire [C*W-1:0] word;
      systole_array_table #(C * W, BEATS * PASSES, LOAD_BITS, ADDRESS_BITS) term_table (
          .clk(clk), .load(load && load_table == TABLE[TABLE_BITS-1:0]), .load_address(load_address),
          .load_word(load_word), .address(address), .word(word)
      );
      for (j = 0; j < C; j = j + 1) begin : channel
        assign factors[(j*LANES+i)*W+:W] = gamma[i*W+:W];
        assign terms[(j*LANES+i)*W+:W] = word[j*W+:W];
      end

      wire [ALPHA_BITS-1:0] tops;
      if (i == 0) begin : alone
        assign tops = {{(ALPHA_BITS - Q) {1'b0}}, gamma[W-1-:Q]};
      end else begin : further
        assign tops = lane[i-1].tops + {{(ALPHA_BITS - Q) {1'b0}}, gamma[i*W+W-1-:Q]};
      end
    end
  endgenerate

  wire [C*W-1:0] own_z;
  systole_array_mac #(
      .W(W), .C(C), .LANES(LANES), .BEATS(BEATS), .STAGES(STAGES), .PRODUCT_STAGES(PRODUCT_STAGES),
      .SUM_STAGES(SUM_STAGES), .MU_BITS(MU_BITS), .GROUPS(PASSES), .INDEX_BITS(INDEX_BITS), .MUS(MUS)
  ) mac (
      .clk(clk), .group(group), .first(first), .x(factors), .y(terms), .residues(own_z)
  );

  reg [ALPHA_BITS-1:0] own_alpha;
  always @(posedge clk) own_alpha <= (alpha_first || BEATS == 1 ? OFFSET : own_alpha) + lane[LANES-1].tops;

  generate
    if (SOURCES == 0) begin : leaf
      wire unused = &incoming;
      systole_delay #(LINK_BITS, 1) hold (clk, {own_alpha, own_z}, outgoing);
    end else begin : inner
      for (i = 0; i < SOURCES; i = i + 1) begin : source
        wire [INDEX_BITS-1:0] its_group;
        wire [C*W-1:0] z_before, z;
        wire [ALPHA_BITS-1:0] alpha_before;
        reg [ALPHA_BITS-1:0] alpha;
        if (i == 0) begin : first_source
          assign {alpha_before, z_before} = {own_alpha, own_z};
          systole_delay #(INDEX_BITS, STAGES) group_delay (clk, group, its_group);
        end else begin : later_source
          assign {alpha_before, z_before} = {source[i-1].alpha, source[i-1].z};
          systole_delay #(INDEX_BITS, 1) group_delay (clk, source[i-1].its_group, its_group);
        end
        systole_array_adder #(
            .W(W), .C(C), .MU_BITS(MU_BITS), .GROUPS(PASSES), .INDEX_BITS(INDEX_BITS), .MUS(MUS)
        ) adder (
            .clk(clk), .group(its_group), .subtract(1'b0), .x(incoming[i*LINK_BITS+:C*W]), .y(z_before), .residues(z)
        );
        always @(posedge clk) alpha <= alpha_before + incoming[i*LINK_BITS+C*W+:ALPHA_BITS];
      end
      assign outgoing = {source[SOURCES-1].alpha, source[SOURCES-1].z};
    end
  endgenerate
endmodule
