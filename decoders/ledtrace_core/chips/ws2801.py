"""Worldsemi WS2801: three PWM current sinks on two wires, latched by a pause in the clock."""

from fractions import Fraction

from ..api import BLUE, GREEN, RED, Minimum, Output, Pin, ShiftChip, options


class WS2801(ShiftChip):
    id = "ws2801"
    unit = "pixel"
    title = "WS2801 3-channel constant-current LED driver"
    source = "Worldsemi, WS2801 datasheet"
    pins = (Pin("clk", "CKI", "Clock in"), Pin("data", "SDI", "Serial data in"))
    options = (options.iref("Current at full duty", default="20mA"), options.vdd("5V"))
    bits = 24
    latch_idle_s = Fraction(500, 10**6)
    first_chip_first = True
    outputs = (
        Output("ROUT", RED, bits=(16, 23)),
        Output("GOUT", GREEN, bits=(8, 15)),
        Output("BOUT", BLUE, bits=(0, 7)),
    )
    limits = (Minimum("clk-period", "1/fCLK", kHz=25000),)
    assumptions = (
        "The chip latches when the clock has been low for exactly 500 µs.",
        "The clock is assumed to stay low after the capture ends, so a complete last frame is assumed to "
        "latch.",
        "A chip that gets fewer than 24 bits keeps its last colour.",
        "The outputs are unknown until the first latch. If the capture shows no idle period before the "
        "first frame, that frame counts only if it is exactly as long as the chain.",
        "Only the clock frequency is checked: no other limit could be verified.",
        "No figure for the chip's own supply current, and no tolerance for its outputs, could be verified.",
    )

    def current_mA(self, code: int) -> float:
        return code / 256 * self.pulse_mA(code)

    def pulse_mA(self, code: int) -> float:
        return float(self.settings["iref"] * 1000)


CHIP = WS2801
