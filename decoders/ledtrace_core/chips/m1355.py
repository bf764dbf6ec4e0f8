"""M1355: three PWM current sinks behind a 24-bit shift register.

The datasheet's text does not state the edges or the bit order; see the assumptions below.
"""

from .. import options
from ..chip import BLUE, GREEN, RED, Output, Rating
from ..findings import NOTICE, Remark
from ..interpolation import current_for_rext, interpolate
from ..levels import LOW
from ..limits import Minimum
from ..pins import Pin
from ..shift_chip import ShiftChip

# The table "LED Current VS Resistance". For 6.2k it prints 20.5; see the assumptions.
MA_BY_OHMS = {
    2200: 44.8,
    2700: 39.2,
    3000: 35.8,
    3300: 31.8,
    3600: 32.0,
    4700: 25.5,
    6200: 20.0,
    6800: 18.1,
    8200: 15.7,
    10000: 13.8,
    15000: 8.4,
    20000: 7.2,
    30000: 4.8,
    33000: 4.4,
}
# The typical supply current in mA, by VDD.
IDD_MA = ((3.3, 1.0), (5.0, 2.0))


class M1355(ShiftChip):
    id = "m1355"
    title = "M1355 3-channel RGB LED lamp driver"
    source = "M1355 datasheet, 3-Channel RGB LED Lamp Driver (undated)"
    pins = (
        Pin("clk", "CLKI", "Clock in"),
        Pin("data", "SDAI", "Serial data in"),
        Pin("latch", "LATI", "Latch in", floats_to=LOW),
        Pin("dout", "SDAO", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.rext("6.2k"),
        options.iref("Measured full-scale current, in place of rext"),
        options.vdd("5V"),
        options.edge("falling"),
        options.latch_edge("rising"),
        options.bit_order("lsb"),
    )
    bits = 24
    outputs = (
        Output("OUT1", BLUE, bits=(16, 23)),
        Output("OUT2", GREEN, bits=(8, 15)),
        Output("OUT3", RED, bits=(0, 7)),
    )
    limits = (
        Minimum("clk-period", "1/FCLK", kHz=660),
        Minimum("clk-high", "A", ns=50),
        Minimum("clk-low", "A", ns=50),
        Minimum("data-setup", "B", ns=10),
        Minimum("data-hold", "C", ns=10),
        Minimum("data-width", "D", ns=50),
        Minimum("clk-to-latch", "E", ns=50),
        Minimum("latch-width", "F", ns=50),
    )
    accuracy = 0.10
    supply_V = Rating(3.3, 5.5, absolute=6)
    output_mA = Rating(0, 20, absolute=40, names=("printed absolute", "printed operating"))
    assumptions = (
        "Data is read on the falling clock edge (option edge) and latched on the rising edge of LATI "
        "(latch_edge), as in the OTC-043, whose truth table and timing table this datasheet shares.",
        "Bit 0 is sent first (bit_order), and bits 23..16 are OUT1.",
        "The latch is unknown until it is first loaded.",
        "6.2k gives 20 mA, as the characteristics and the example say; the Rext table has 20.5 mA.",
        "The Rext table is for 5 V, but is used at any supply. Set iref= to use a measured current.",
        "The accuracy of 10 % is the typical skew between outputs. The datasheet guarantees no limit.",
        "A pulse above 20 mA, the printed absolute maximum, is a warning; above 40 mA, the printed operating "
        "maximum, it is an error.",
        "The chip itself draws the typical 1 mA at 3.3 V and 2 mA at 5 V, which are specified for 6.2k.",
    )

    def configure(self) -> None:
        iref, rext = self.settings["iref"], float(self.settings["rext"])
        self.full_scale_mA = float(iref * 1000) if iref else current_for_rext(MA_BY_OHMS, rext, self.remarks)
        self.idd_mA = interpolate(IDD_MA, float(self.settings["vdd"]))
        if not iref and not 4.5 <= self.settings["vdd"] <= 5.5:
            message = "The datasheet's Rext table is valid only at 5 V. Set iref= to use a measured current."
            self.remarks.append(Remark("rext-range", NOTICE, message, kind="vdd"))

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return -0.3, vdd + 0.3

    def current_mA(self, code: int) -> float:
        return code / 255 * self.full_scale_mA

    def pulse_mA(self, code: int) -> float:
        return self.full_scale_mA


CHIP = M1355
