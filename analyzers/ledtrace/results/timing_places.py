"""Where in a capture a rule's violations lie."""

import math

import numpy as np

from ledtrace.capture import Ticks
from ledtrace.capture.arrays import NO_TICKS
from ledtrace.capture.axis import Axis, StreamAxis
from ledtrace_core.units import format_duration, format_time

_MOST_KEPT = 4096
_FEWEST_VIOLATIONS = 5
_NEARLY_ALL = 0.9
# A cluster covers at most these shares of the traffic's duration, and of the traffic itself.
_SHORT, _FEW = 0.05, 0.2


class Places:
    """Keeps every n-th tick that it is given. n grows, so that the memory stays small."""

    def __init__(self) -> None:
        self.count = 0
        self.ticks = NO_TICKS
        self.stride = 1

    def add(self, ticks: Ticks) -> None:
        while (self.count + len(ticks)) // self.stride > _MOST_KEPT:
            self.ticks, self.stride = self.ticks[::2], self.stride * 2
        self.ticks = np.append(self.ticks, ticks[-self.count % self.stride :: self.stride])
        self.count += len(ticks)

    @staticmethod
    def pooled(several: "list[Places]") -> Ticks:
        """The ticks of all of them, thinned to the same stride."""
        stride = max(each.stride for each in several)
        return np.concatenate([each.ticks[:: stride // each.stride] for each in several])


def one_stretch(ticks: Ticks, among: Ticks, axis: Axis) -> str:
    """A sentence if nearly all `ticks` lie in a small part of `among`, as when a probe slips."""
    if len(ticks) < _FEWEST_VIOLATIONS or not len(among) or axis.timebase is None:
        return ""
    if isinstance(axis, StreamAxis):  # one window cannot tell how they are spread over the whole stream
        return ""
    ticks = np.sort(ticks)
    most = math.ceil(_NEARLY_ALL * len(ticks))
    spans = ticks[most - 1 :] - ticks[: len(ticks) - most + 1]
    first, span = int(ticks[spans.argmin()]), int(spans.min())
    inside = ticks[(ticks >= first - span) & (ticks <= first + 2 * span)]  # with the outliers close by
    first, last = int(inside[0]), int(inside[-1])
    if span > _SHORT * np.ptp(among) or np.mean((among >= first) & (among <= last)) > _FEW:
        return ""
    timebase, capture = axis.timebase, axis.capture
    fringe = _SHORT * np.ptp(among)
    end = (
        "end"
        if first >= capture.end_tick - fringe
        else "start"
        if last <= capture.start_tick + fringe
        else ""
    )
    return (
        f"{'All' if len(inside) == len(ticks) else 'Nearly all'} of them lie in one stretch of "
        f"{format_duration(timebase.duration_s(last - first))} from {format_time(timebase.time_s(first))}"
        f"{f', at the {end} of the capture' if end else ''}: see what happened there first."
    )
