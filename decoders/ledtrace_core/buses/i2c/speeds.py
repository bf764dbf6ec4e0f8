"""Checks each transfer against the limits of the mode that its clock implies."""

from fractions import Fraction

from ...timebase import Timebase
from ..gauges import Gauges
from ..observer import Observer
from . import findings
from .chip import I2cChip
from .limits import LIMITS, MODES, SPEED, SPEED_PERIODS, SPEEDS, usual_period_s
from .measures import SLOPES
from .segment import RISE, Segment

MYPY = False
if MYPY:
    from collections.abc import Sequence
    from typing import Any  # novermin (only mypy runs this)

    from .segment import Clock


class SpeedScale:
    """Maps clock periods to modes. A clock up to 10 % too fast is a fault, and not the next mode."""

    def __init__(self, timebase: Timebase) -> None:
        self.sample = timebase.ticks(timebase.resolution_s * Fraction(3, 2))  # a rounded one included
        self._uncertainty = float(timebase.resolution_s / timebase.tick_s)
        self._least_standard, self._least_fast = (
            float(LIMITS[speed][0].seconds * Fraction(9, 10) / timebase.tick_s) for speed in SPEEDS[:-1]
        )

    def mode(self, span: "Any", count: "Any") -> "Any":
        """The place in `MODES` of `count` periods in a row. Takes numbers or arrays."""
        longest = span + self._uncertainty
        is_open = span - self._uncertainty < count * self._least_fast
        return 2 * (longest < count * self._least_standard) + (longest < count * self._least_fast) + is_open

    def mode_of(self, periods: "Sequence[int]") -> int:
        """Use the mean of a steady clock, which is more precise, and the median of any other."""
        periods = sorted(periods)
        if periods[-1] - periods[0] <= self.sample:
            return int(self.mode(sum(periods), len(periods)))
        return int(self.mode(periods[len(periods) // 2], 1))


class SpeedMeter:
    def __init__(self, chip: I2cChip, timebase: Timebase, gauges: Gauges, observer: Observer) -> None:
        self.timebase = timebase
        self.gauges = gauges
        self.observer = observer
        self._limits = chip.limits_by_mode()
        self._scale = SpeedScale(timebase)
        self._unreported = set(SPEEDS if SPEED in chip.options else ())
        self._mode = -1
        # No decoder sees voltages, so limits on slopes alone are no reason to follow the clock.
        timed = [[each.seconds for each in limits if each.measure not in SLOPES] for limits in self._limits]
        self.matters = bool(self._unreported) or any(seconds != timed[0] for seconds in timed)

    def follow(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        """Takes a segment's first clocks, two at least."""
        rises = [clock[RISE] for clock in clocks[: SPEED_PERIODS + 1]]
        periods = [rises[index] - rises[index - 1] for index in range(1, len(rises))]
        mode = self._scale.mode_of(periods)
        if mode != self._mode:
            self._mode = mode
            self.gauges.refit(self._limits[mode])
        speed = MODES[mode][0]
        if speed in self._unreported:
            self._unreported.remove(speed)
            remark = findings.speeds_inferred([(speed, usual_period_s(periods, self.timebase))])
            self.observer.remark(segment.start, rises[-1], remark)
