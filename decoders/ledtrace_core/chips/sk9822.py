"""SK9822: an RGB pixel with the APA102's words, which shows a frame only after the next 32 zeros.

The datasheet does not say when a pixel changes. The model follows cpldcpu's measurements of 2016.
"""

from ..api import Minimum, Pin, Rating, options
from .apa102 import APA102, COLOUR_BITS, ORDERS


class SK9822(APA102):
    id = "sk9822"
    title = "SK9822 RGB pixel with clock and data"
    source = "Shenzhen Normand, SPC/SK9822, Rev. 07; framing as measured by cpldcpu"
    pins = (Pin("clk", "CKI", "Clock in"), Pin("data", "SDI", "Data in"))
    options = (
        options.iref("Current at full brightness and duty", default="18mA"),
        options.Choice("order", ORDERS, "Order of the colours on the wire"),
        options.vdd("5V"),
    )
    shows_after_zeros = True
    late_lookalike = ""
    limits = (
        Minimum("clk-period", "1/fCLK", kHz=30000),
        Minimum("clk-high", "TCLKH", ns=17),
        Minimum("clk-low", "TCLKL", ns=17),
        Minimum("data-setup", "TSETUP", ns=10),
    )
    accuracy = None
    idd_mA = 1.0
    supply_V = Rating(3.7, 5.3, absolute=5.5)
    assumptions = (
        "The pixels change on the first clock after 32 zeros that follow the last pixel's word. Pixel n, "
        "counted from 1, needs at least (n - 1) / 2 clocks after those zeros. Pololu reports instead that "
        "each pixel changes as soon as it has its word; use the chip apa102 for that behaviour.",
        "A colour averages iref x brightness / 31 x code / 256. The brightness scales the current itself, "
        "and is not a second PWM. The datasheet gives no tolerance.",
        "The default order is blue, green, red, which drivers send. The datasheet draws green, red, blue.",
        "The pixel's own supply current is 1 mA, from the datasheet.",
        "A pixel is unknown until it shows its first word.",
        "The datasheet gives TCLKH and TCLKL as typical values and TSETUP as a maximum. All three are used "
        "as minima. It gives no hold time and no input levels, so the usual 0.3 and 0.7 x vdd apply.",
    )

    def pulse_mA(self, code: int) -> float:
        return self.peak_mA * (code >> COLOUR_BITS) / 31


CHIP = SK9822
