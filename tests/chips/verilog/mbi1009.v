// The MBI1009, from its terminal description and its bit definitions.
module mbi1009 (
    input CLK, SDI, LE, OE,
    output SDO,
    output reg [15:0] latched,
    output [7:0] OUT0, OUT1, OUT2  // gains
);
  reg [15:0] register;

  initial latched = 0;
  always @(posedge CLK) register <= {register[14:0], SDI};
  always @* if (LE) latched = register;
  assign #2 SDO = register[15];

  wire G0, G1, G2, G3, G4, G5, R0, R1, R2, R3, R4, B0, B1, B2, B3, B4;
  assign {B4, B3, B2, B1, B0, R4, R3, R2, R1, R0, G5, G4, G3, G2, G1, G0} = OE ? 16'd0 : latched;
  assign OUT0 = G0 + G1 + G2 + G3 + G4 + G5;
  assign OUT1 = R0 + R1 + R2 + R3 + R4;
  assign OUT2 = B0 + B1 + B2 + B3 + B4;
endmodule
