"""Converts arrays of ticks to times, and holds the window of time that is reported."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Capture, Mask, Ticks
from ledtrace_core.errors import SpecError
from ledtrace_core.timebase import Timebase, format_tick
from ledtrace_core.units import format_time, parse_quantity

# Seconds on the capture's own axis, or text with a unit.
Time = Fraction | float | str
END = "end"  # as a time: the capture's last sample
_FARTHEST_TICK = 2**63 - 1


def exact_seconds(time: Time) -> Fraction:
    if isinstance(time, str):
        return parse_quantity(time, "s")
    if isinstance(time, Fraction):
        return time
    if not math.isfinite(time):
        raise SpecError(f"{time} is not a time.")
    return Fraction(str(time))  # 0.001 means a millisecond, not the float next to it


@dataclass(frozen=True)
class Axis:
    capture: Capture
    from_s: Fraction | None = None
    to_s: Fraction | None = None

    def __post_init__(self) -> None:
        if self.from_s is not None and self.to_s is not None and self.from_s > self.to_s:
            raise SpecError(f"the window begins at {format_time(self.from_s)}, after its end. Swap the two.")

    @cached_property
    def timebase(self) -> Timebase | None:
        capture = self.capture
        if capture.tick_s is None:
            return None
        resolution_s = 1 / capture.samplerate_hz if capture.samplerate_hz else Fraction(0)
        return Timebase(capture.tick_s, resolution_s, capture.origin_s)

    def need_timebase(self) -> Timebase:
        if self.timebase is None:
            raise SpecError(
                f"{self.capture.name}: it has no time base, so times are unknown. Set --samplerate."
            )
        return self.timebase

    def time_s(self, tick: int) -> float | None:
        return None if self.timebase is None else self.timebase.time_s(int(tick))

    def seconds(self, ticks: Ticks) -> NDArray[np.float64]:
        """NaN where there is no time base."""
        if self.timebase is None:
            return np.full(len(ticks), np.nan)
        tick_s, origin_s = self.timebase.tick_s, self.timebase.origin_s
        # Dividing last gives the float nearest to a round time such as 12.5 µs.
        return np.asarray((ticks + float(origin_s / tick_s)) * tick_s.numerator / float(tick_s.denominator))

    def tick_at(self, time: Time) -> int:
        return max(-_FARTHEST_TICK, min(_FARTHEST_TICK, self.need_timebase().tick_at(exact_seconds(time))))

    @property
    def restricted(self) -> bool:
        return self.from_s is not None or self.to_s is not None

    def need_overlap(self) -> None:
        """A window may lie past the capture's end for a prediction, but not for a verdict."""
        first, stop = self.tick_range
        if first > self.capture.end_tick or stop <= self.capture.start_tick:
            raise SpecError(
                f"{self.capture.name}: the window misses the capture, which runs {self.describe_capture()}. "
                "Check --from and --to: a time with no unit is in seconds."
            )

    def describe_capture(self) -> str:
        ends = (format_tick(tick, self.timebase) for tick in (self.capture.start_tick, self.capture.end_tick))
        return "from {} to {}".format(*ends)

    @cached_property
    def tick_range(self) -> tuple[int, int]:
        """The window's first tick and the one after its last. An open end lies beyond any tick."""
        first, stop = -_FARTHEST_TICK, _FARTHEST_TICK
        if self.from_s is not None:
            timebase = self.need_timebase()
            first = max(first, min(stop, math.ceil((self.from_s - timebase.origin_s) / timebase.tick_s)))
        if self.to_s is not None:
            stop = min(stop, self.tick_at(self.to_s) + 1)
        return first, stop

    def in_window(self, ticks: Ticks) -> Mask:
        first, stop = self.tick_range
        return np.asarray((ticks >= first) & (ticks < stop))

    def reports(self, starts: Ticks, lengths: Ticks) -> Mask | None:
        """Which intervals are reported: those that start in the window. None stands for all."""
        return self.in_window(starts) if self.restricted else None


@dataclass(frozen=True)
class StreamAxis(Axis):
    """The axis of one window of a stream. Consecutive windows report each interval exactly once.

    An interval that starts in a window may end too late to be measured there, as a long idle time does.
    So a window reports only those that end before its `horizon` tick, and a later window reports the rest.
    """

    previous_horizon: int = -_FARTHEST_TICK
    horizon: int = _FARTHEST_TICK

    def reports(self, starts: Ticks, lengths: Ticks) -> Mask | None:
        first, stop = self.tick_range
        if not len(starts) or (starts.min() >= first and starts.max() + lengths.max() < stop):
            return None
        ends = starts + lengths
        was_reported = (starts < first) & (ends < self.previous_horizon)
        return np.asarray((starts < stop) & (ends < self.horizon) & ~was_reported)
