"""The intervals that a pixel's data line has."""

from ...rules import Measure

BIT_TIMING = "Check the driver's bit timing, and the clock that it was built for."

MEASURES = {
    "t0h": Measure("data", "high of a 0", BIT_TIMING),
    "t0l": Measure("data", "low of a 0, within a frame", BIT_TIMING),
    "t1h": Measure("data", "high of a 1", BIT_TIMING),
    "t1l": Measure("data", "low of a 1, within a frame", BIT_TIMING),
    "period": Measure("data", "rise to rise, within a frame", BIT_TIMING),
    "reset": Measure(
        "data",
        "low between two frames",
        "The frames run together, so the pixels pass the later one on and do not show it. Wait longer.",
    ),
}
# Those that belong to a 0 or to a 1.
BY_VALUE = ("t0h", "t0l", "t1h", "t1l")
# Before the name of a measure, for the intervals that may or may not be of it.
PERHAPS = "perhaps-"
MEASURES.update({PERHAPS + name: measure for name, measure in MEASURES.items()})

NEITHER = "Such a high is neither a 0 nor a 1. " + BIT_TIMING
LONG_LOW = (
    "Real parts put up with a long low, but some latch well before the datasheet's reset. "
    "Look for an interrupt, or a gap between DMA or SPI transfers."
)

# For the rules that have a likelier cause than their measure's.
ADVICE = {
    "t0h-min": "A pixel may miss such a high, or take a glitch for a bit. Check the timing, and for ringing.",
    "t0h-max": NEITHER,
    "t1h-min": NEITHER,
    "t1h-max": "Look for an interrupt while the line is high, or for a lost edge.",
    "t0l-max": LONG_LOW,
    "t1l-max": LONG_LOW,
    "period-max": LONG_LOW,
}
