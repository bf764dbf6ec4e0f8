"""An imaginary driver whose 16-bit words name a register, written as this release's manual describes."""

from ledtrace_core.chip import Output, Register
from ledtrace_core.drive import Drive
from ledtrace_core.pins import Pin
from ledtrace_core.shift_chip import RegisterChip


class Pair(RegisterChip):
    id = "pair"
    title = "PAIR two-channel driver"
    pins = (Pin("clk", "CLK", "Clock"), Pin("data", "DIN", "Data in"), Pin("latch", "LOAD", "Load"))
    bits = 16
    register_field = Output("register", bits=(8, 8))
    value_field = Output("value", bits=(0, 7))
    registers = (Register("A", "Current of A", 0), Register("B", "Current of B", 0))
    outputs = (Output("A"), Output("B"))
    banks = (((0, 0xFF),), ((1, 0xFF),))

    def meaning(self, register, value):
        return f"{value} mA"

    def output_drive(self, output, read):
        return Drive(float(read(output)))


CHIP = Pair
