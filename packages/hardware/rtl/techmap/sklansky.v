// Yosys's own carry chain is Brent and Kung's, which has twice the levels.
(* techmap_celltype = "$lcu" *)
module _80_sklansky (P, G, CI, CO);
  parameter WIDTH = 2;
  input [WIDTH-1:0] P, G;
  input CI;
  output [WIDTH-1:0] CO;
  wire [1023:0] _TECHMAP_DO_ = "proc; opt -fast";
  reg [WIDTH-1:0] p, g;
  integer level, i;
  always @* begin
    p = P;
    g = G;
    g[0] = g[0] | p[0] & CI;
    for (level = 0; 1 << level < WIDTH; level = level + 1)
      for (i = 0; i < WIDTH; i = i + 1)
        if ((i >> level) & 1) begin
          g[i] = g[i] | p[i] & g[(i >> level << level) - 1];
          p[i] = p[i] & p[(i >> level << level) - 1];
        end
  end
  assign CO = g;
endmodule
