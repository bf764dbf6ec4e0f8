"""Holding each transfer to the limits of the mode that its clock suggests."""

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
    """A clock that is a tenth too fast is a fault in its mode, and not the next mode."""

    def __init__(self, timebase: Timebase) -> None:
        self.sample = timebase.ticks(timebase.resolution_s * Fraction(3, 2))  # a rounded one included
        self._doubt = float(timebase.resolution_s / timebase.tick_s)
        self._least_standard, self._least_fast = (
            float(LIMITS[speed][0].seconds * Fraction(9, 10) / timebase.tick_s) for speed in SPEEDS[:-1]
        )

    def mode(self, span: "Any", count: "Any") -> "Any":
        """The place in `MODES` of `count` periods in a row. Takes numbers or arrays."""
        longest = span + self._doubt
        is_open = span - self._doubt < count * self._least_fast
        return 2 * (longest < count * self._least_standard) + (longest < count * self._least_fast) + is_open

    def mode_of(self, periods: "Sequence[int]") -> int:
        """A steady clock's periods share one sample's doubt. Of any other, the median counts."""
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
        self._untold = set(SPEEDS if SPEED in chip.options else ())
        self._mode = -1
        # No decoder sees voltages, so limits on slopes alone are no reason to follow the clock.
        timed = [[each.seconds for each in limits if each.measure not in SLOPES] for limits in self._limits]
        self.matters = bool(self._untold) or any(seconds != timed[0] for seconds in timed)

    def follow(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        """Takes a segment's first clocks, two at least."""
        rises = [clock[RISE] for clock in clocks[: SPEED_PERIODS + 1]]
        periods = [rises[index] - rises[index - 1] for index in range(1, len(rises))]
        mode = self._scale.mode_of(periods)
        if mode != self._mode:
            self._mode = mode
            self.gauges.refit(self._limits[mode])
        speed = MODES[mode][0]
        if speed in self._untold:
            self._untold.remove(speed)
            remark = findings.speeds_inferred([(speed, usual_period_s(periods, self.timebase))])
            self.observer.remark(segment.start, rises[-1], remark)
