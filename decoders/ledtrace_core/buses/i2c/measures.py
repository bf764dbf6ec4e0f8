"""The intervals that are measured on an I2C bus, each with the usual advice for a violation."""

from ...pins import Pin
from ...rules import Measure

_SLOWER_I2C = "Lower the bus speed, or check the controller's timing registers."
_EARLIER_DATA = "Change the data earlier, or lower the clock frequency."

SLOPES = ("rise-time", "fall-time")
MEASURES = {
    "scl-period": Measure("scl", "SCL rise to the next rise", _SLOWER_I2C),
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
    "data-valid": Measure(
        "scl sda",
        "SCL fall to valid data, between the bits of a byte that a target sends",
        "The target is slow for this clock. It does no harm if that target also holds SCL low.",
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
    "wake-delay": Measure(
        "scl sda", "waking to the next write that needs the oscillator", "Wait after clearing SLEEP."
    ),
    "rise-time": Measure(
        "scl sda", "30 % to 70 % of a rise", "Choose pull-ups that match the bus capacitance."
    ),
    "fall-time": Measure("scl sda", "70 % to 30 % of a fall", "Check series resistors and drive strength."),
}


def relabelled(text: str, clock: Pin, data: Pin) -> str:
    """The text, with these pins' labels in place of SCL and SDA."""
    return text.replace("SCL", clock.label).replace("SDA", data.label)


def measures_on(clock: Pin, data: Pin) -> "dict[str, Measure]":
    """The same intervals, for a chip whose two lines are not called SCL and SDA."""
    keys = {"scl": clock.key, "sda": data.key}
    return {
        name: Measure(
            " ".join(keys[pin] for pin in measure.pins),
            relabelled(measure.span, clock, data),
            relabelled(measure.remedy, clock, data),
        )
        for name, measure in MEASURES.items()
    }
