"""Macroblock MBI5026: sixteen constant-current sinks behind a 16-bit shift register."""

from .. import options
from ..chip import Output, Rating
from ..levels import HIGH, LOW
from ..limits import Minimum
from ..pins import Pin
from ..shift_chip import Gate, ShiftChip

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
    outputs = tuple(Output("OUT{}".format(bit), bits=(bit, bit)) for bit in range(16))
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
    accuracy = 0.09
    supply_V = Rating(4.5, 5.5, absolute=7)
    output_mA = Rating(5, 90, absolute=90)
    total_mA = Rating(0, 1440, absolute=1440)
    assumptions = (
        "If OE is not captured, it is assumed to be low.",
        "The latch is unknown until it is first loaded.",
        "The accuracy adds the maximum errors between chips (6 %) and between outputs (3 %), which are "
        "stated for 10 to 60 mA.",
        "The datasheet draws tw(CLK) for the high pulse only; clk-low takes the same limit.",
        "The clock's rise and fall times, at most 500 ns, are not checked.",
        "ledtrace has no figure for the chip's own supply current. Set idd= to get the supply current.",
    )

    def configure(self) -> None:
        amperes = self.settings["iref"] or CURRENT_GAIN * VREXT_V / self.settings["rext"]
        self.lit_mA = float(amperes * 1000)

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.3 * vdd, 0.8 * vdd

    def current_mA(self, code: int) -> float:
        return code * self.lit_mA


CHIP = MBI5026
