"""The intervals that a pixel's data line has."""

from ...rules import Measure

BIT_TIMING = "Check the driver's bit timing, and the clock that it was built for."

MEASURES = {
    "t0h": Measure("data", "high time of a 0", BIT_TIMING),
    "t0l": Measure("data", "low time of a 0, within a frame", BIT_TIMING),
    "t1h": Measure("data", "high time of a 1", BIT_TIMING),
    "t1l": Measure("data", "low time of a 1, within a frame", BIT_TIMING),
    "period": Measure("data", "rise to rise, within a frame", BIT_TIMING),
    "reset": Measure(
        "data",
        "low time between two frames",
        "The frames run together, so the pixels pass the later one on and do not show it. Wait longer "
        "between frames.",
    ),
}
# The measures that depend on whether a bit is a 0 or a 1.
BY_VALUE = ("t0h", "t0l", "t1h", "t1l")
# A prefix for a measure's name. It marks intervals that may or may not belong to that measure.
PERHAPS = "perhaps-"
MEASURES.update({PERHAPS + name: measure for name, measure in MEASURES.items()})

NEITHER = "Such a pulse is neither a 0 nor a 1. " + BIT_TIMING
LONG_LOW = (
    "Real parts accept a long low, but some latch well before the datasheet's reset time. "
    "Look for an interrupt, or for a gap between DMA or SPI transfers."
)

# Advice for the rules that have a more likely cause than the usual one for their measure.
ADVICE = {
    "t0h-min": "A pixel may miss such a short pulse, or read a glitch as a bit. "
    "Check the bit timing, and look for ringing.",
    "t0h-max": NEITHER,
    "t1h-min": NEITHER,
    "t1h-max": "Look for an interrupt while the line is high, or for a lost edge.",
    "t0l-max": LONG_LOW,
    "t1l-max": LONG_LOW,
    "period-max": LONG_LOW,
}
