"""The intervals that a pixel's data line has."""

from ...rules import Measure

_BIT_TIMING = "Check the driver's bit timing, and the clock that it was built for."

MEASURES = {
    "t0h": Measure("data", "high of a 0", _BIT_TIMING),
    "t0l": Measure("data", "low of a 0, within a frame", _BIT_TIMING),
    "t1h": Measure("data", "high of a 1", _BIT_TIMING),
    "t1l": Measure("data", "low of a 1, within a frame", _BIT_TIMING),
    "period": Measure("data", "rise to rise, within a frame", _BIT_TIMING),
    "reset": Measure(
        "data",
        "low between two frames",
        "The frames run together, so the pixels pass the later one on and do not show it. Wait longer.",
    ),
}

NEITHER = "Such a high is neither a 0 nor a 1. " + _BIT_TIMING
_LONG_LOW = (
    "Real parts put up with a long low, but some latch well before the datasheet's reset. "
    "Look for an interrupt, or a gap between DMA or SPI transfers."
)

# For the rules that have a likelier cause than their measure's.
ADVICE = {
    "t0h-min": "A pixel may miss such a high, or take a glitch for a bit. Check the timing; look for ringing.",
    "t0h-max": NEITHER,
    "t1h-min": NEITHER,
    "t1h-max": "Such a high is neither a 0 nor a 1. Look for an interrupt, or a line that rests high.",
    "t0l-max": _LONG_LOW,
    "t1l-max": _LONG_LOW,
    "period-max": _LONG_LOW,
}
