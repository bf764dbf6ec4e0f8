"""What is amiss on a strip's wires."""

from ledtrace.buses.pixel.engine import PixelBus
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace_core.buses.observer import Observer
from ledtrace_core.buses.pixel.lengths import LengthCheck
from ledtrace_core.findings import ERROR, Remark
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import plural


class _Collector(Observer):
    def __init__(self) -> None:
        self.placed: list[tuple[int, Remark]] = []

    def remark(self, start: int, end: int, remark: Remark) -> None:
        self.placed.append((start, remark))


def no_traffic(bus: PixelBus) -> Remark | None:
    if bus.is_latch.any():
        return None
    if not len(bus.pulses):
        message = "The data line has no pulse, so nothing was sent. Check which signal the pin is on."
    else:
        message = (
            f"No whole frame lies between two resets in the {plural(len(bus.pulses), 'bit')}, so no pixel is "
            "seen to change. Capture for longer, and check that the line rests low between frames."
        )
    return Remark("no-traffic", ERROR, message)


def frame_findings(bus: PixelBus, timebase: Timebase) -> list[Occurrences]:
    """Also marks the pauses that were meant as resets."""
    found = _Collector()
    lengths = LengthCheck(bus.chip, bus.lows, timebase, found)
    for frame in bus.frames:
        lengths.mark_resets(frame)
        lengths.add(frame)
    lengths.flush()
    return group_remarks(found.placed)
