"""Macroblock MBI5026: sixteen constant-current sinks behind a 16-bit shift register."""

from ledtrace_core import options
from ledtrace_core.chip import Output, Rating
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.limits import Minimum
from ledtrace_core.pins import Pin
from ledtrace_core.shift_chip import Gate, ShiftChip

CURRENT_GAIN = 15
VREXT_V = 1.26


class MBI5026(ShiftChip):
    id = "mbi5026"
    title = "MBI5026 16-channel constant-current LED sink driver"
    source = "Macroblock, MBI5026 datasheet, V1.0"
    pins = (
        Pin("clk", "CLK", "Clock in"),
        Pin("data", "SDI", "Serial data in"),
        Pin("latch", "LE", "Latch enable: open while high", floats_to=LOW),
        Pin("oe", "OE", "Output enable, active low", optional=True, floats_to=HIGH),
        Pin("dout", "SDO", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.rext("720"),
        options.iref("Measured current of a lit output, in place of rext"),
        options.vdd("5V"),
    )
    bits = 16
    latch_edge = "falling"
    transparent = True
    gates = (Gate("oe", LOW, "blanked"),)
    outputs = tuple(Output(f"OUT{bit}", bits=(bit, bit)) for bit in range(16))
    limits = (
        Minimum("clk-period", "1/FCLK", kHz=25000),
        Minimum("clk-high", "tw(CLK)", ns=20),
        Minimum("clk-low", "tw(CLK)", ns=20),
        Minimum("data-setup", "tsu(D)", ns=5),
        Minimum("data-hold", "th(D)", ns=10),
        Minimum("clk-to-latch", "th(L)", ns=5),
        Minimum("latch-to-clk", "tsu(L)", ns=5),
        Minimum("latch-width", "tw(L)", ns=20),
        Minimum("oe-width", "tw(OE)", ns=200),
    )
    output_mA = Rating(5, 90, absolute=90)
    assumptions = (
        "With no OE in the capture, OE is low.",
        "The latch is unknown until it is first loaded.",
        "Neither an accuracy band nor the supply range is modelled.",
    )

    def configure(self) -> None:
        amperes = self.settings["iref"] or CURRENT_GAIN * VREXT_V / self.settings["rext"]
        self.lit_mA = float(amperes * 1000)

    def current_mA(self, code: int) -> float:
        return code * self.lit_mA


CHIP = MBI5026
