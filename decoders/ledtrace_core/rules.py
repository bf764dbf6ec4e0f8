"""Each measured interval in plain words: what it spans, and what usually mends it."""


class Measure:
    def __init__(self, pins: str, span: str, remedy: str) -> None:
        self.pins = tuple(pins.split())  # the lines that show it
        self.span = span
        self.remedy = remedy


_SLOWER_CLOCK = "Lower the clock frequency."
_SLOWER_I2C = "Lower the bus speed, or check the controller's timing registers."
_EARLIER_DATA = "Change the data earlier, or lower the clock frequency."

SHIFT_MEASURES = {
    "clk-period": Measure("clk", "active clock edge to the next one", _SLOWER_CLOCK),
    "clk-high": Measure("clk", "clock rise to clock fall", "Lengthen the pulse, and look for ringing."),
    "clk-low": Measure("clk", "clock fall to clock rise", "Lengthen the pause, and look for ringing."),
    "data-setup": Measure(
        "clk data", "last data change to active clock edge", "Change the data earlier; check the SPI mode."
    ),
    "data-hold": Measure(
        "clk data", "active clock edge to next data change", "Change the data later; check the SPI mode."
    ),
    "data-width": Measure("data", "data change to the next one", "Look for glitches on the data line."),
    "clk-to-latch": Measure(
        "clk latch", "last active clock edge to latching edge", "Let the last bit finish before latching."
    ),
    "latch-to-clk": Measure(
        "clk latch", "latching edge to next active clock edge", "Wait between latch and next frame."
    ),
    "latch-width": Measure("latch", "width of the latch pulse", "Hold the latch pulse longer."),
    "oe-width": Measure(
        "oe", "width of the output-enable pulse", "Lower the PWM frequency, or raise its least duty."
    ),
    "clear-width": Measure("clear", "width of the clear pulse", "Hold the clear pulse longer."),
    "out-delay": Measure(
        "clk dout clk_out latch latch_out",
        "input edge to the buffered output's edge",
        "Lessen the load on the output, or shorten the wire.",
    ),
}

I2C_MEASURES = {
    "scl-period": Measure("scl", "SCL rise to the next one", _SLOWER_I2C),
    "scl-low": Measure("scl", "SCL fall to SCL rise", "Lower the bus speed, or lengthen SCL's low phase."),
    "scl-high": Measure("scl", "SCL rise to SCL fall", "Lower the bus speed, or use stronger pull-ups."),
    "start-hold": Measure("scl sda", "START to SCL fall", "Wait longer after the START."),
    "start-setup": Measure("scl sda", "SCL rise to repeated START", "Wait longer before the START."),
    "stop-setup": Measure("scl sda", "SCL rise to STOP", "Wait longer before the STOP."),
    "bus-free": Measure("scl sda", "STOP to the next START", "Pause between transfers."),
    "data-setup": Measure("scl sda", "last SDA change to SCL rise", _EARLIER_DATA),
    "data-hold": Measure("scl sda", "SCL fall to next SDA change", "Change SDA later."),
    "data-hold-max": Measure(
        "scl sda",
        "SCL fall to valid data, between the bits of a byte",
        "Change SDA sooner after SCL falls. It does no harm if that device also holds SCL low.",
    ),
    "controller-data-setup": Measure(
        "scl sda", "last SDA change to SCL rise, in bits that the controller sends", _EARLIER_DATA
    ),
    "data-out": Measure(
        "scl sda",
        "SCL fall to an SDA fall that the chip drives",
        "Check that the part is the one named, and that SCL falls quickly.",
    ),
    "reset-delay": Measure(
        "scl sda", "end of a full reset to the chip's next transfer", "Wait after the reset command."
    ),
    "rise-time": Measure("scl sda", "30 % to 70 % of a rise", "Choose pull-ups to suit the bus capacitance."),
    "fall-time": Measure("scl sda", "70 % to 30 % of a fall", "Check series resistors and drive strength."),
}
