"""APA102: an RGB pixel on clock and data, with a global brightness as well as three colours.

The datasheet's framing is simpler than that of real parts, so the model follows published measurements.
"""

from ..api import (
    BLUE,
    GREEN,
    RED,
    SEEN,
    WARNING,
    Drive,
    Limit,
    Minimum,
    Output,
    Pin,
    Rating,
    ShiftChip,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

BRIGHTNESS = Output("brightness", bits=(24, 28))
COLOUR_BITS = 8
NO_BRIGHTNESS = Drive(0.0, SEEN, "brightness 0", held_off=True)
ORDERS = ("bgr", "brg", "gbr", "grb", "rbg", "rgb")


class Colour(Output):
    """Its code has the pixel's brightness in the high bits, and its own byte in the low bits."""

    def __init__(self, name: str, colour: str, order: str) -> None:
        low_bit = COLOUR_BITS * (2 - order.index(name.lower()))
        super().__init__(name, colour, (low_bit, low_bit + COLOUR_BITS + BRIGHTNESS.width - 1))

    def code(self, word: int) -> int:
        return BRIGHTNESS.code(word) << COLOUR_BITS | word >> self.low_bit & 0xFF


def colours(order: str) -> "tuple[Output, ...]":
    return Colour("R", RED, order), Colour("G", GREEN, order), Colour("B", BLUE, order)


class APA102(ShiftChip):
    id = "apa102"
    unit = "pixel"
    title = "APA102 RGB pixel with clock and data"
    source = "Shiji Lighting, APA102C RGB Full Color LED control IC (2014); framing as measured by cpldcpu"
    pins = (Pin("clk", "CI", "Clock in"), Pin("data", "DI", "Data in"))
    options = (
        options.iref("Current at full brightness and duty", default="24.5mA"),
        options.Choice("order", ORDERS, "Order of the colours on the wire"),
        options.vdd("5V"),
    )
    bits = 32
    start_zeros = 32
    word_prefix = "111"
    late_lookalike = "SK9822"
    first_chip_first = True
    outputs = colours("bgr")
    limits = (
        Minimum(
            "clk-period",
            "1/fCI",
            kHz=40000,
            severity=WARNING,
            advice="The datasheet sets no limit, so 40 MHz is a guess. It is well above the 24 MHz "
            "that short strips are reported to accept. Set your strip's own limit, such as clk_period=20ns.",
        ),
    )  # type: Sequence[Limit]
    accuracy = 0.082  # type: float | None
    supply_V = Rating(0, 5.5, absolute=6)
    assumptions = (
        "After 32 or more zeros, the next 1 begins the first pixel's word. A word that does not begin with "
        "111 is still decoded, with a warning.",
        "Pixel n, counted from 1, changes (n - 1) / 2 clocks after its word, rounded up.",
        "The average is iref x brightness / 31 x code / 256. The datasheet gives no formula, and real parts "
        "differ widely in iref.",
        "A pixel is unknown until it gets its first word.",
        "The datasheet has no timing limit. Users report 4 to 24 MHz, and less on longer strips. A clock "
        "above 40 MHz gives a warning, but that figure is a guess. Set clk_period to use a limit of your "
        "own.",
        "The datasheet gives no minimum supply voltage, so none is checked.",
        "The datasheet gives no figure for the pixel's own supply current, and no measurement was found.",
    )  # type: Sequence[str]

    def configure(self) -> None:
        self.outputs = colours(self.settings["order"])
        self.peak_mA = float(self.settings["iref"] * 1000)

    def drive(self, code: "int | None") -> Drive:
        """A dark output's note names the field that darkens it."""
        if code is not None and not code & 0xFF:
            return super().drive(0)
        return NO_BRIGHTNESS if code is not None and not code >> COLOUR_BITS else super().drive(code)

    def current_mA(self, code: int) -> float:
        brightness, duty = divmod(code, 1 << COLOUR_BITS)
        return self.peak_mA * brightness / 31 * duty / 256

    def pulse_mA(self, code: int) -> float:
        return self.peak_mA

    def most_mA(self) -> float:
        return self.peak_mA

    def is_typical(self, words: "Sequence[int]") -> bool:
        """Every driver begins a word with three ones. Words of only ones may come from any idle line."""
        return sum(word >> 29 == 0b111 for word in words) >= 0.9 * len(words) and set(words) != {0xFFFFFFFF}


CHIP = APA102
