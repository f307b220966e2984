import type { LoadedMachine } from "@systole/model";
import { invariant } from "@systole/rns";
import type { Design } from "./build.ts";

// Two folds bring a sum of four products below 2m as long as 4·μ² < 2^31.
const MAX_MU = 1n << 14n;

/** The k × k array as someone would write it for simulation speed alone. Its ports are the RTL's. */
export function behaviouralModel({ machine, roms }: LoadedMachine): Design {
  const { width, channels: n, blockChannels, rows: k, alphaBits } = machine.description;
  const mus = machine.description.moduli.map((m) => (1n << 32n) - BigInt(m));
  invariant(
    width === 32 && blockChannels === 4 && n === 4 * k && mus[0] < MAX_MU,
    "every block has four moduli just below 2^32",
  );
  const { blocks } = machine.netlist();
  const table = (row: number, column: number, name: string): BigUint64Array => {
    const [words] = blocks[row * k + column].components.flatMap((id) => roms()[id][name] ?? []);
    return words;
  };
  const list = (length: number, entry: (i: number) => string | bigint): string =>
    `'{${Array.from({ length }, (_, i) => entry(i)).join(", ")}}`;
  const word = (value: bigint): string => `32'h${value.toString(16)}`;
  /** One row of a table that the blocks of `row` hold four columns at a time. */
  const across = (row: number, name: string, index: number): string =>
    `\n    ${list(n, (j) => word(table(row, j >> 2, name)[4 * index + (j & 3)]))}`;

  const text = `module behavioural #(localparam int N = ${n}, K = ${k}, Q = ${alphaBits}) (
    input logic clk, enable, feed_a, feed_b,
    input logic [N*32-1:0] a_in, b_in,
    output logic [N*32-1:0] z
);
  typedef logic [31:0] word;
  typedef logic [63:0] wide;

  localparam word OFFSET = ${table(k - 1, 0, "offset")[0]};
  localparam word MU[N] = ${list(n, (j) => word(mus[j]))};
  localparam word INVERSES[N] = ${list(n, (i) => word(table(i >> 2, 0, "inverses")[i & 3]))};
  localparam word TERMS[N][N] = ${list(n, (i) => across(i >> 2, "terms", i & 3))};
  localparam word CORRECTIONS[N+1][N] = ${list(n + 1, (alpha) => across(k - 1, "corrections", alpha))};

  // Public, so that no link's value can be optimised away. Row 0 is the zero that enters the top.
  word link_z[K+1][N] /*verilator public_flat_rd*/;
  word link_alpha[K][K] /*verilator public_flat_rd*/;
  word a[N], b[N], gamma[N], result[N];

  initial for (word j = 0; j < N; j++) link_z[0][j] = 0;

  function automatic wide times(word x, word y);
    return wide'(x) * wide'(y);
  endfunction

  // Congruent to x mod 2^32 - mu, and shorter.
  function automatic wide fold(wide x, word mu);
    return times(x[63:32], mu) + wide'(x[31:0]);
  endfunction

  // x mod 2^32 - mu, for x below twice that.
  function automatic word finish(wide x, word mu);
    wide lifted = x + wide'(mu);
    return lifted[32] ? lifted[31:0] : x[31:0];
  endfunction

  function automatic word multiply(word x, word y, word mu);
    return finish(fold(fold(times(x, y), mu), mu), mu);
  endfunction

  // A task's variables become C++ locals; those of an always block would live in memory.
  task automatic step;
    word alpha, g0, g1, g2, g3;
    wide p0, p1, p2, p3, high, low;
    if (feed_a) a = result;
    else for (word i = 0; i < N; i++) a[i] = a_in[32*i+:32];
    if (feed_b) b = result;
    else for (word i = 0; i < N; i++) b[i] = b_in[32*i+:32];
    for (word i = 0; i < N; i++) gamma[i] = multiply(multiply(a[i], b[i], MU[i]), INVERSES[i], MU[i]);

    alpha = 0;
    for (word r = 0; r < K; r++) begin
      g0 = gamma[4*r];
      g1 = gamma[4*r+1];
      g2 = gamma[4*r+2];
      g3 = gamma[4*r+3];
      alpha += (g0 >> 32 - Q) + (g1 >> 32 - Q) + (g2 >> 32 - Q) + (g3 >> 32 - Q);
      for (word c = 0; c < K; c++) link_alpha[r][c] = alpha;
      for (word j = 0; j < N; j++) begin
        p0 = times(g0, TERMS[4*r][j]);
        p1 = times(g1, TERMS[4*r+1][j]);
        p2 = times(g2, TERMS[4*r+2][j]);
        p3 = times(g3, TERMS[4*r+3][j]);
        high = (p0 >> 32) + (p1 >> 32) + (p2 >> 32) + (p3 >> 32);
        low = p0 + p1 + p2 + p3 - (high << 32) + wide'(link_z[r][j]);
        link_z[r+1][j] = finish(fold(high * wide'(MU[j]) + low, MU[j]), MU[j]);
      end
    end

    alpha = (alpha + OFFSET) >> Q;
    for (word j = 0; j < N; j++) result[j] = finish(wide'(link_z[K][j]) + wide'(CORRECTIONS[alpha][j]), MU[j]);
    z = {${Array.from({ length: n }, (_, j) => `result[${n - 1 - j}]`).join(", ")}};
  endtask

  always @(posedge clk) if (enable) step;
endmodule
`;
  // Loops that Verilator leaves rolled are ones that g++ can vectorise.
  return {
    top: "behavioural",
    files: [["behavioural.sv", text]],
    flags: ["--unroll-count", "1", "--unroll-stmts", "1"],
  };
}
