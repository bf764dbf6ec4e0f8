"""Works out from a capture's traffic, and then from its names, which devices it seems to hold."""

from ledtrace.buses.candidates import Suggestion, logic_lines, searchable
from ledtrace.buses.i2c.detect import find_i2c
from ledtrace.buses.shift.detect import find_shift_chains
from ledtrace.capture import Capture

__all__ = ["Suggestion", "logic_lines", "suggest"]


def suggest(capture: Capture) -> list[Suggestion]:
    """Empty if it cannot tell. The capture should hold all its one-bit and analog channels."""
    sample = searchable(capture)
    buses = find_i2c(sample)
    taken = {name for bus in buses for name in bus.given.values()}
    return buses + find_shift_chains(sample, [name for name in sample.signals if name not in taken])
