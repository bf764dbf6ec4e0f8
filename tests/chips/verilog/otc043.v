// The OTC-043 in serial mode, from its truth table. The M1355's is the same, without PWDN.
module otc043 (
    input CLK_I, SDATA_I, LATCH_I, PWDN,
    output reg SDATA_O,
    output reg [23:0] latched,
    output [7:0] OUT1, OUT2, OUT3  // grey levels
);
  reg [23:0] register;

  always @(negedge CLK_I) register <= {SDATA_I, register[23:1]};
  always @(posedge CLK_I) SDATA_O <= #2 register[0];
  always @(posedge LATCH_I) latched <= register;

  assign {OUT1, OUT2, OUT3} = PWDN ? latched : 24'd0;
endmodule
