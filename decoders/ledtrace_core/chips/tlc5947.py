"""Texas Instruments TLC5947: 24 constant-current sinks with 12-bit PWM from an internal oscillator."""

from fractions import Fraction

from .. import options
from ..chip import Output, Rating
from ..levels import LOW
from ..limits import Limit, Maximum, Minimum
from ..pins import Pin
from ..shift_chip import Gate, ShiftChip

MYPY = False
if MYPY:
    from collections.abc import Sequence

CURRENT_GAIN = 41
VIREF_V = Fraction(120, 100)
PWM_STEPS = 4096
OSCILLATOR_HZ = 4 * 10**6
CHAINED_PERIOD_S = Fraction(1, 15 * 10**6)


class TLC5947(ShiftChip):
    id = "tlc5947"
    title = "TLC5947 24-channel 12-bit PWM LED driver"
    source = "Texas Instruments, TLC5947, SBVS114B"
    pins = (
        Pin("clk", "SCLK", "Clock in"),
        Pin("data", "SIN", "Serial data in"),
        Pin("latch", "XLAT", "Latch in"),
        Pin("oe", "BLANK", "High turns the outputs off", optional=True),
        Pin("dout", "SOUT", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.rext("3.3k"),
        options.iref("Measured peak current, in place of rext"),
        options.vdd("5V"),
    )
    bits = 288
    latch_blanks_s = pwm_restart_s = Fraction(PWM_STEPS, OSCILLATOR_HZ)
    gates = (Gate("oe", LOW, "blanked"),)
    outputs = tuple(Output("OUT{}".format(n), bits=(12 * n, 12 * n + 11)) for n in range(24))
    limits = (
        Minimum("clk-period", "1/fSCLK", kHz=30000),
        Minimum("clk-high", "TWH0", ns=12),
        Minimum("clk-low", "TWL0", ns=10),
        Minimum("data-setup", "TSU0", ns=5),
        Minimum("data-hold", "TH0", ns=3),
        Minimum("clk-to-latch", "TH1", ns=10),
        Minimum("latch-to-clk", "TSU1", ns=100),
        Minimum("latch-width", "TWH1", ns=30),
        Minimum("blank-width", "TWH1", ns=30),
        Minimum("latch-to-oe", "TSU2", ns=30),
        Maximum("out-delay", "tD0", ns=25),
    )
    accuracy = 0.10
    supply_V = Rating(3.0, 5.5, absolute=6)
    output_mA = Rating(2, 30, absolute=38)
    assumptions = (
        "New codes show from the latch on. A real chip is dark until its next PWM period begins, up to about "
        "1 ms later, and the capture cannot show when that is.",
        "BLANK restarts the PWM, and each period begins with its pulse. If BLANK is low for under ten "
        "periods, the current is averaged over that time, with the oscillator at its typical 4 MHz.",
        "The outputs' own delays, a few tens of nanoseconds, are left out.",
        "If BLANK is not captured, it is assumed to be low.",
        "The latch is unknown until it is first loaded.",
        "In a chain of two or more the clock may be at most 15 MHz.",
        "TH1 runs from the last clock to XLAT's rise, and TSU1 from there to the next clock, as the "
        "datasheet's figure draws them.",
        "ledtrace has no figure for the chip's own supply current. Set idd= to get the supply current.",
    )

    def configure(self) -> None:
        amperes = self.settings["iref"] or CURRENT_GAIN * VIREF_V / self.settings["rext"]
        self.peak_mA = float(amperes * 1000)

    def datasheet_limits(self) -> "list[Limit]":
        chained = (self.chain or 1) > 1
        return [
            limit.moved_to(CHAINED_PERIOD_S) if chained and limit.rule == "clk-period" else limit
            for limit in self.limits
        ]

    def current_mA(self, code: int) -> float:
        return code / PWM_STEPS * self.peak_mA

    def pulse_mA(self, code: int) -> float:
        return self.peak_mA

    def is_typical(self, words: "Sequence[int]") -> bool:
        """Frames of a multiple of 288 clocks are rare elsewhere."""
        return True


CHIP = TLC5947
