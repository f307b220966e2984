// Tests one systole_block against plain arithmetic: corner operands first, and then random ones.
//
//   +count=N +seed=N   how many random cases, and which
//   +vcd=FILE          writes a waveform
//   +moduli=HEX +terms=HEX +gamma=HEX +z_in=HEX +alpha_in=HEX   plays that one case, and no other
module systole_block_tb;
  parameter integer W = 32;
  parameter integer C = 4;
  parameter integer Q = 8;
  parameter integer ALPHA_BITS = 15;
  // The machine's N moduli, smallest first from the lowest word, each in 64 bits.
  localparam integer N = 2;
  localparam [64*N-1:0] MODULI = 128'hfffffffb00000000ffffffef;
  localparam integer PATIENCE_CYCLES = 100_000;
  localparam integer SUM_BITS = 2 * W + $clog2(C) + 1;

  typedef logic [W-1:0] word_t;
  typedef logic [SUM_BITS-1:0] sum_t;
  typedef logic [ALPHA_BITS-1:0] alpha_t;

  // How a word is chosen from those below its bound.
  localparam integer ZERO = 0, ONE = 1, LARGEST = 2, TOP_BIT = 3, RANDOM = 4, KINDS = 5;

  logic clk = 0, rst = 1, in_valid = 0;
  logic [C*W-1:0] moduli = 0, gamma = 0, z_in = 0;
  logic [C*C*W-1:0] terms = 0;
  alpha_t alpha_in = 0;
  wire out_valid;
  wire [C*W-1:0] z_out;
  wire [ALPHA_BITS-1:0] alpha_out;

  systole_block #(.W(W), .C(C), .Q(Q), .ALPHA_BITS(ALPHA_BITS)) block (.*);

  logic [63:0] state = 1;
  integer played = 0, longest = 0;

  // The same numbers in every simulator, which $random does not give.
  function automatic logic [63:0] random_below(input logic [63:0] bound);
    state = state ^ (state << 13);
    state = state ^ (state >> 7);
    state = state ^ (state << 17);
    return state % bound;
  endfunction

  function automatic integer pick(input integer choices);
    return 32'(random_below(64'(choices)));
  endfunction

  function automatic word_t word_below(input word_t bound, input integer kind);
    case (kind)
      ZERO: return 0;
      ONE: return 1;
      LARGEST: return bound - 1;
      TOP_BIT: return word_t'(1) << ($clog2(bound) - 1);
      default: return word_t'(random_below(64'(bound)));
    endcase
  endfunction

  function automatic word_t channel_sum(input integer j, input word_t first);
    sum_t sum = sum_t'(first);
    for (integer i = 0; i < C; i++) sum += sum_t'(gamma[i*W+:W]) * sum_t'(terms[(i*C+j)*W+:W]);
    return word_t'(sum % sum_t'(moduli[j*W+:W]));
  endfunction

  function automatic alpha_t alpha_sum(input alpha_t first);
    for (integer i = 0; i < C; i++) first += alpha_t'(gamma[i*W+W-Q+:Q]);
    return first;
  endfunction

  // Sets the inputs of a block of the array. Spare words are zero, and spare moduli repeat the first.
  task automatic choose(input integer row, input integer column, gamma_kind, term_kind, z_kind);
    {moduli, terms, gamma, z_in} = 0;
    for (integer j = 0; j < C; j++) begin
      moduli[j*W+:W] = MODULI[64*(column*C+(column*C+j<N?j:0))+:W];
      if (row * C + j < N) gamma[j*W+:W] = word_below(MODULI[64*(row*C+j)+:W], gamma_kind);
      if (column * C + j < N) begin
        z_in[j*W+:W] = word_below(moduli[j*W+:W], z_kind);
        for (integer i = 0; i < C && row * C + i < N; i++) terms[(i*C+j)*W+:W] = word_below(moduli[j*W+:W], term_kind);
      end
    end
    // As large as it can be without overflowing, or any smaller value.
    alpha_in = ~alpha_sum(0);
    if (z_kind == ZERO) alpha_in = 0;
    else if (z_kind != LARGEST) alpha_in = alpha_t'(random_below(64'(alpha_in) + 1));
  endtask

  // Changes z_in so that each result is 0 or the modulus less one, where a last subtraction is just due or just not.
  task automatic aim_at_edge(input integer column, input word_t less);
    for (integer j = 0; j < C && column * C + j < N; j++)
      z_in[j*W+:W] = word_t'(((sum_t'(moduli[j*W+:W]) << 1) - sum_t'(channel_sum(j, 0)) - sum_t'(less)) % sum_t'(moduli[j*W+:W]));
  endtask

  task automatic fail(input string why);
    $display("FAIL: in case %0d, %s", played, why);
    $display("To play it alone: +moduli=%h +terms=%h +gamma=%h +z_in=%h +alpha_in=%h", moduli, terms, gamma, z_in, alpha_in);
    // Some simulators abort at $fatal, before the waveform is written out.
    $dumpflush;
    $fatal(1);
  endtask

  task automatic end_cycle;
    #1 clk = 1;
    #5 clk = 0;
    in_valid = 0;
  endtask

  task automatic play;
    integer cycles = 0;
    string wrong = "";
    in_valid = 1;
    #4;
    while (out_valid !== 1 && cycles < PATIENCE_CYCLES) begin
      end_cycle();
      #4 cycles++;
    end
    if (alpha_out !== alpha_sum(alpha_in)) wrong = $sformatf("alpha_out is %h, and should be %h", alpha_out, alpha_sum(alpha_in));
    for (integer j = C - 1; j >= 0; j--)
      if (z_out[j*W+:W] !== channel_sum(j, z_in[j*W+:W]))
        wrong = $sformatf("z_out[%0d] is %h, and should be %h", j, z_out[j*W+:W], channel_sum(j, z_in[j*W+:W]));
    if (out_valid !== 1) wrong = $sformatf("out_valid stayed low for %0d cycles", cycles);
    end_cycle();
    if (wrong != "") fail(wrong);
    if (cycles > longest) longest = cycles;
    played++;
  endtask

  localparam integer GROUPS = (N + C - 1) / C;
  integer count = 1000, seed = 1, column;
  string waveform;

  initial begin
    if ($value$plusargs("vcd=%s", waveform)) begin
      $dumpfile(waveform);
      $dumpvars(0, block);
    end
    if ($value$plusargs("count=%d", count) && count < 0) $fatal(1, "FAIL: +count is negative");
    if ($value$plusargs("seed=%d", seed)) state = {seed, 32'h9e3779b9};
    repeat (4) #4 end_cycle();
    rst = 0;

    if ($value$plusargs("moduli=%h", moduli)) begin
      if (!$value$plusargs("terms=%h", terms) || !$value$plusargs("gamma=%h", gamma) ||
          !$value$plusargs("z_in=%h", z_in) || !$value$plusargs("alpha_in=%h", alpha_in))
        $fatal(1, "FAIL: +moduli needs +terms, +gamma, +z_in and +alpha_in");
      play();
    end else begin
      // The array's four corner blocks, with every kind of each input.
      for (integer at = 0; at < 4 * KINDS ** 3; at++) begin
        choose(at % 2 * (GROUPS - 1), at / 2 % 2 * (GROUPS - 1), at / 4 % KINDS, at / 4 / KINDS % KINDS, at / 4 / KINDS ** 2);
        play();
      end
      for (integer at = 0; at < count; at++) begin
        column = pick(GROUPS);
        choose(pick(GROUPS), column, RANDOM, RANDOM, RANDOM);
        if (at % 4 < 2) aim_at_edge(column, word_t'(at[0]));
        play();
        repeat (pick(3)) #4 end_cycle();
      end
    end
    $display("PASS: %0d cases, with a latency of up to %0d cycles", played, longest);
    $finish;
  end
endmodule
