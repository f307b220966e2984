// One of the ENTRIES constants in VALUES, of which the first is lowest. They are fixed at synthesis, and become gates.
module systole_array_choose #(
    parameter integer WIDTH = 4,
    parameter integer ENTRIES = 2,
    parameter integer INDEX_BITS = 2,
    parameter [ENTRIES*WIDTH-1:0] VALUES = 8'h31
) (
    input  wire [INDEX_BITS-1:0] index,
    output reg  [     WIDTH-1:0] value
);
  integer i;
  always @* begin
    value = VALUES[WIDTH-1:0];
    for (i = ENTRIES > 1 ? 1 : 0; i < ENTRIES; i = i + 1)
      if (index == i[INDEX_BITS-1:0]) value = VALUES[i*WIDTH+:WIDTH];
  end
endmodule
