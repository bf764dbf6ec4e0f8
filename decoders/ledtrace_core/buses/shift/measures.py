"""The intervals that a shift chain has."""

from collections import OrderedDict

from ...rules import Measure

_SLOWER_CLOCK = "Lower the clock frequency."

# Rows and options keep this order, on Python 3.4 too.
MEASURES = OrderedDict(
    [
        ("clk-period", Measure("clk", "active clock edge to the next one", _SLOWER_CLOCK)),
        ("clk-high", Measure("clk", "clock rise to clock fall", "Lengthen the pulse, and look for ringing.")),
        (
            "clk-low",
            Measure("clk", "clock fall to clock rise", "Lengthen the low time, and look for ringing."),
        ),
        (
            "data-setup",
            Measure(
                "clk data",
                "last data change to active clock edge",
                "Change the data earlier; check the SPI mode.",
            ),
        ),
        (
            "data-hold",
            Measure(
                "clk data",
                "active clock edge to next data change",
                "Change the data later; check the SPI mode.",
            ),
        ),
        ("data-width", Measure("data", "data change to the next one", "Look for glitches on the data line.")),
        (
            "clk-to-latch",
            Measure(
                "clk latch",
                "last active clock edge to latching edge",
                "Let the last bit finish before latching.",
            ),
        ),
        (
            "latch-to-clk",
            Measure(
                "clk latch",
                "latching edge to next active clock edge",
                "Wait longer between the latch pulse and the next frame.",
            ),
        ),
        ("latch-width", Measure("latch", "width of the latch pulse", "Hold the latch pulse longer.")),
        (
            "oe-width",
            Measure(
                "oe",
                "width of the output-enable pulse",
                "Lower the PWM frequency, or raise its minimum duty cycle.",
            ),
        ),
        ("clear-width", Measure("clear", "width of the clear pulse", "Hold the clear pulse longer.")),
        (
            "out-delay",
            Measure(
                "clk dout clk_out latch latch_out",
                "input edge to the buffered output's edge",
                "Reduce the load on the output, or shorten the wire.",
            ),
        ),
        ("blank-width", Measure("oe", "width of the blanking pulse", "Hold the blanking pulse longer.")),
        (
            "latch-to-oe",
            Measure("latch oe", "latching edge to the end of blanking", "Blank for longer after the latch."),
        ),
        (
            "select-to-clk",
            Measure(
                "clk latch",
                "chip select to first clock edge",
                "Wait longer between the chip select and the first clock.",
            ),
        ),
        (
            "read-wait",
            Measure(
                "clk",
                "last clock of a read command to the next clock edge",
                "Wait longer after the read command.",
            ),
        ),
    ]
)

# If other devices share the clock and the data, these apply only to the chain's own bits.
BIT_MEASURES = ("clk-period", "clk-high", "clk-low", "data-setup", "data-hold", "data-width")
