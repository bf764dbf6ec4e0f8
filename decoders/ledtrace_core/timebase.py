"""The time axis of a capture, and how finely it was sampled."""

import math
from fractions import Fraction

from .units import format_time


class Timebase:
    """Converts between ticks and seconds. A `resolution_s` of 0 means exact times: a simulation."""

    def __init__(
        self, tick_s: Fraction, resolution_s: Fraction = Fraction(0), origin_s: Fraction = Fraction(0)
    ) -> None:
        self.tick_s = tick_s
        self.resolution_s = resolution_s
        self.origin_s = origin_s

    def ticks(self, duration_s: Fraction) -> int:
        """The whole ticks that fit in a duration."""
        return math.floor(duration_s / self.tick_s)

    def tick_at(self, time_s: Fraction) -> int:
        """The tick in force at a time."""
        return self.ticks(time_s - self.origin_s)

    def duration_s(self, ticks: int) -> float:
        return ticks * self.tick_s.numerator / self.tick_s.denominator

    def time_s(self, tick: int) -> float:
        return float(self.origin_s + tick * self.tick_s)


def format_tick(tick: int, timebase: "Timebase | None") -> str:
    """A place in a capture, as a sample number if it has no time base."""
    return "sample {}".format(tick) if timebase is None else format_time(timebase.time_s(tick))
