"""74HC595: eight logic outputs behind a shift register and a storage register."""

from .. import options
from ..chip import Output, Rating
from ..levels import LOW
from ..limits import Limit, Minimum
from ..pins import Pin
from ..shift_chip import Gate, ShiftChip

SUPPLY_COLUMNS_V = (2, 4.5, 6)


def limits_at(vdd: float) -> "tuple[Limit, ...]":
    """The limits for the highest listed supply at or below `vdd`, over the full temperature range."""
    column = sum(vdd >= volts for volts in SUPPLY_COLUMNS_V[1:])
    pulse_ns = (100, 20, 17)[column]
    return (
        Minimum("clk-period", "1/fclock", kHz=(5000, 25000, 29000)[column]),
        Minimum("clk-high", "tw", ns=pulse_ns),
        Minimum("clk-low", "tw", ns=pulse_ns),
        Minimum("data-setup", "tsu", ns=(125, 25, 21)[column]),
        Minimum("data-hold", "th", ns=0),
        Minimum("clk-to-latch", "tsu", ns=(94, 19, 16)[column]),
        Minimum("latch-width", "tw", ns=pulse_ns),
        Minimum("clear-width", "tw", ns=pulse_ns),
    )


class HC595(ShiftChip):
    id = "74hc595"
    title = "74HC595 8-bit shift register with output latch"
    source = "Texas Instruments, SNx4HC595, SCLS041J"
    pins = (
        Pin("clk", "SRCLK", "Shift clock", aliases="clk sck srck shcp sh_cp"),
        Pin("data", "SER", "Serial data in", aliases="ds"),
        Pin("latch", "RCLK", "Storage register clock", aliases="rck stcp st_cp"),
        Pin("oe", "OE", "Output enable, active low", optional=True),
        Pin("clear", "SRCLR", "Clears the shift register, active low", optional=True, aliases="sclr mr"),
        Pin("dout", "QH'", "Serial data out of the last chip", optional=True, aliases="q7s"),
    )
    options = (
        options.iref("Current of a lit LED", default="6mA"),
        options.Choice("active", ("high", "low"), "Output level that lights an LED"),
        options.vdd("5V"),
    )
    bits = 8
    tied_clocks = True
    latch_width_both = True
    gates = (Gate("oe", LOW, "blanked"),)
    outputs = tuple(Output("Q" + letter, bits=(bit, bit)) for bit, letter in enumerate("ABCDEFGH"))
    limits = limits_at(5)
    supply_V = Rating(2, 6, absolute=7)
    output_mA = Rating(0, 35, absolute=35)
    total_mA = Rating(0, 70, absolute=70)
    idd_mA = 0.08
    assumptions = (
        "The outputs are logic levels, so the board sets a lit LED's current. Set iref= to that current.",
        "The limits are those for the highest listed supply (2, 4.5 or 6 V) that is not above vdd.",
        "If they are not captured, OE is assumed to be low and SRCLR high.",
        "If RCLK pulses with every clock, the two are tied, and RCLK loads the value from before that clock.",
        "The outputs are unknown until the storage register is first loaded.",
        "The chip itself draws 0.08 mA, the datasheet's maximum with no clock running.",
    )

    def datasheet_limits(self) -> "tuple[Limit, ...]":
        return limits_at(float(self.settings["vdd"]))

    def current_mA(self, code: int) -> float:
        lit = code == (1 if self.settings["active"] == "high" else 0)
        return float(self.settings["iref"] * 1000) if lit else 0.0


CHIP = HC595
