"""The report's horizontal axis: seconds, or samples where a capture has no time base."""

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Ticks
from ledtrace.capture.axis import Axis
from ledtrace_core.timebase import format_tick
from ledtrace_core.units import format_duration, plural

Floats = NDArray[np.float64]


def positions(axis: Axis, ticks: Ticks) -> Floats:
    return ticks.astype(np.float64) if axis.timebase is None else axis.seconds(ticks)


def position(axis: Axis, tick: int) -> float:
    return float(positions(axis, np.array([tick], np.int64))[0])


def nearest_tick(axis: Axis, time_s: float) -> int:
    timebase = axis.need_timebase()
    return round((time_s - float(timebase.origin_s)) / float(timebase.tick_s))


def last_tick(axis: Axis) -> int | None:
    """Where the reported window ends, if it does."""
    return None if axis.to_s is None else axis.tick_at(axis.to_s)


def place_label(axis: Axis, tick: int) -> str:
    return format_tick(tick, axis.timebase)


def length_label(axis: Axis, length: float) -> str:
    return plural(round(length), "sample") if axis.timebase is None else format_duration(length)
