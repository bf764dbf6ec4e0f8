// A chain of `CHIP, whose pins toggle at random: one pin a step, 10 ns apart.
// Only the pins go into the VCD. After each step it prints what every chip holds.
`timescale 1ns / 1ns
module chain;
  parameter BITS = 0, CHIPS = 0, STEPS = 0, SEED = 0;
  parameter GATE_ON = 0, GATED = 1;

  reg clk = 0, data = 0, latch = 0, gate = GATE_ON;
  wire [CHIPS:0] link;
  wire dout = link[CHIPS];
  wire [BITS-1:0] word[0:CHIPS-1];
  wire [7:0] first[0:CHIPS-1], second[0:CHIPS-1], third[0:CHIPS-1];

  assign link[0] = data;
  for (genvar n = 0; n < CHIPS; n = n + 1)
    `CHIP chip (clk, link[n], latch, gate, link[n+1], word[n], first[n], second[n], third[n]);

  integer seed = SEED, dice, position;
  initial begin
    $dumpfile("pins.vcd");
    $dumpvars(0, clk, data, latch, gate, dout);
    repeat (STEPS) begin
      dice = $dist_uniform(seed, 0, 99);
      #5
      if (dice < 50) clk = !clk;
      else if (dice < (latch ? 62 : 52)) latch = !latch;
      else if (dice < 98) data = !data;
      else if (GATED) gate = !gate;
      #5 $write("step %b", latch);
      for (position = 0; position < CHIPS; position = position + 1)
        $write(" %0d %0d %0d %0d", word[position], first[position], second[position], third[position]);
      $write("\n");
    end
  end
endmodule
