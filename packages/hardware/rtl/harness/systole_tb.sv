// A self-checking testbench for any clocked core. Run it in the export's folder.
//
// tb/cases.txt has the number of cases, and then a line for each: its name, how many words its constants (0 keeps the
// last modulus), its operands and its result have, and its cycles in the model. The words are in the .hex files.
//
//   +seed=N       chooses the stalls
//   +steady       neither stalls nor resets
//   +vcd=FILE     writes waveforms
//   +record=FILE  writes the result words there, and does not compare them
module systole_tb #(
    parameter CONSTANT_BITS = 32,
    parameter OPERAND_BITS = 32,
    parameter RESULT_BITS = 32
);
  // The longest that a port may keep a word waiting.
  localparam PATIENCE = 100000;

  logic clk = 0, rst = 1;
  logic [CONSTANT_BITS-1:0] s_constants_tdata = 0;
  logic [OPERAND_BITS-1:0] s_operands_tdata = 0;
  logic s_constants_tvalid = 0, s_constants_tlast = 0;
  logic s_operands_tvalid = 0, s_operands_tlast = 0;
  logic m_results_tready = 0;
  wire [RESULT_BITS-1:0] m_results_tdata;
  wire s_constants_tready, s_operands_tready, m_results_tvalid, m_results_tlast;

  systole_core core (.*);

  // The present case.
  logic [8*64-1:0] name = "-";
  logic [CONSTANT_BITS-1:0] constants[];
  logic [OPERAND_BITS-1:0] operands[];
  logic [RESULT_BITS-1:0] results[];
  int model_cycles;

  // What the core showed at the last rising edge.
  logic constants_ready, operands_ready, result_valid, result_last;
  logic [RESULT_BITS-1:0] result_word;

  logic [31:0] noise = 1;
  logic steady = 0;
  int record_file = 0;

  task automatic fail(input string why);
    $display("FAIL: case %0s: %0s", name, why);
    $fatal(1);
  endtask

  // One cycle. Inputs change only while the clock is low, so no simulator can order the two differently.
  task automatic tick;
    #4;
    {constants_ready, operands_ready} = {s_constants_tready, s_operands_tready};
    {result_valid, result_last, result_word} = {m_results_tvalid, m_results_tlast, m_results_tdata};
    if (!rst && (^{constants_ready, operands_ready, result_valid}) === 1'bx) fail("a tready or a tvalid is unknown");
    #1 clk = 1;
    #5 clk = 0;
    // A xorshift, so that every simulator makes the same stalls.
    noise = noise ^ (noise << 13);
    noise = noise ^ (noise >> 17);
    noise = noise ^ (noise << 5);
  endtask

  task automatic tick_without_result;
    m_results_tready = noise[20];
    tick;
    if (result_valid) fail("a result came that nobody asked for");
  endtask

  task automatic reset;
    {rst, s_constants_tvalid, s_operands_tvalid} = 3'b100;
    tick;
    rst = 0;
  endtask

  // A port that is not valid carries rubbish.
  task automatic pause;
    {s_constants_tvalid, s_operands_tvalid} = 0;
    {s_constants_tlast, s_operands_tlast} = noise[9:8];
    s_constants_tdata = ~s_constants_tdata;
    s_operands_tdata = ~s_operands_tdata;
  endtask

  // Sends the first words of the constants, or of the operands.
  task automatic send(input logic to_constants, input int words);
    int waited;
    for (int i = 0; i < words; i++) begin
      while (!steady && noise[1:0] == 0) tick_without_result;
      if (to_constants) begin
        s_constants_tdata = constants[i];
        s_constants_tlast = i == constants.size() - 1;
        s_constants_tvalid = 1;
      end else begin
        s_operands_tdata = operands[i];
        s_operands_tlast = i == operands.size() - 1;
        s_operands_tvalid = 1;
      end
      tick_without_result;
      for (waited = 0; !(to_constants ? constants_ready : operands_ready); waited++) begin
        if (waited == PATIENCE) fail($sformatf("word %0d of a packet is never taken", i));
        tick_without_result;
      end
      pause;
    end
  endtask

  // Counts the cycles until the result is there, and then takes and checks its words.
  task automatic receive;
    int cycles, waited;
    logic taken, offered;
    logic [RESULT_BITS-1:0] wanted;
    cycles = 0;
    result_valid = 0;
    while (!result_valid) begin
      m_results_tready = steady || noise[3];
      tick;
      cycles++;
      if (!result_valid && (constants_ready || operands_ready)) fail("the core is ready for more while it is busy");
      if (cycles > 2 * model_cycles + 100) fail($sformatf("there is no result after %0d cycles", cycles));
    end
    $display("case %0s: %0d cycles", name, cycles);
    for (int i = 0; i < results.size(); i++) begin
      wanted = results[i];
      {taken, offered} = 0;
      for (waited = 0; !taken; waited++) begin
        if (i > 0 || waited > 0) begin
          m_results_tready = steady || noise[3];
          tick;
        end
        if (waited == PATIENCE) fail($sformatf("result word %0d never comes", i));
        if (record_file != 0 && !offered) wanted = result_word;
        if (offered && !result_valid) fail($sformatf("result word %0d was withdrawn", i));
        if (result_valid && result_word !== wanted)
          fail($sformatf("result word %0d is %h, not %h", i, result_word, wanted));
        if (result_valid && result_last !== (i == results.size() - 1))
          fail($sformatf("tlast is wrong on result word %0d", i));
        offered = result_valid;
        taken = result_valid && m_results_tready;
      end
      if (record_file != 0) $fdisplay(record_file, "%h", wanted);
    end
    if (cycles != model_cycles) fail($sformatf("the model takes %0d cycles, not %0d", model_cycles, cycles));
  endtask

  // Cuts short a load, then an operand packet, and then an operation. The core must forget each.
  task automatic interrupt;
    send(1, constants.size() < 16 ? constants.size() / 2 : 8);
    reset;
    send(1, constants.size());
    send(0, operands.size() / 2);
    reset;
    send(1, constants.size());
    send(0, operands.size());
    repeat (int'(noise[30:0]) % (model_cycles < 4000 ? model_cycles : 4000)) tick_without_result;
    reset;
  endtask

  int cases_file, constants_file, operands_file, results_file;
  int constant_words, operand_words, result_words;

  task automatic read_words;
    logic [CONSTANT_BITS-1:0] constant;
    logic [OPERAND_BITS-1:0] operand;
    logic [RESULT_BITS-1:0] result;
    if (constant_words > 0) constants = new[constant_words];
    operands = new[operand_words];
    results = new[result_words];
    for (int i = 0; i < constant_words; i++) begin
      if ($fscanf(constants_file, "%h", constant) != 1) fail("tb/constants.hex is cut short");
      constants[i] = constant;
    end
    for (int i = 0; i < operand_words; i++) begin
      if ($fscanf(operands_file, "%h", operand) != 1) fail("tb/operands.hex is cut short");
      operands[i] = operand;
    end
    for (int i = 0; i < result_words && record_file == 0; i++) begin
      if ($fscanf(results_file, "%h", result) != 1) fail("tb/results.hex is cut short");
      results[i] = result;
    end
  endtask

  initial begin
    int cases, seed;
    logic [8*256-1:0] path;
    if ($value$plusargs("seed=%d", seed)) noise = 2 * seed + 1;
    steady = $test$plusargs("steady") != 0;
    if ($value$plusargs("vcd=%s", path)) begin
      $dumpfile(path);
      $dumpvars(0, core);
    end
    if ($value$plusargs("record=%s", path)) begin
      record_file = $fopen(path, "w");
      if (record_file == 0) fail("the file of +record cannot be written");
    end
    cases_file = $fopen("tb/cases.txt", "r");
    constants_file = $fopen("tb/constants.hex", "r");
    operands_file = $fopen("tb/operands.hex", "r");
    results_file = $fopen("tb/results.hex", "r");
    if (cases_file == 0 || constants_file == 0 || operands_file == 0 || results_file == 0)
      fail("a file in tb/ is missing; run this in the export's folder");
    if ($fscanf(cases_file, "%d", cases) != 1 || cases < 1) fail("tb/cases.txt has no cases");
    reset;
    for (int i = 0; i < cases; i++) begin
      if ($fscanf(cases_file, "%s %d %d %d %d", name, constant_words, operand_words, result_words, model_cycles) != 5)
        fail("tb/cases.txt is cut short");
      read_words;
      if (i == 0 && !steady) interrupt;
      send(1, constant_words);
      send(0, operand_words);
      receive;
    end
    repeat (20) tick_without_result;
    if (record_file != 0) $fclose(record_file);
    $display("PASS");
    $finish;
  end
endmodule
