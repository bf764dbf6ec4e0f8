"""Holding each transfer to the limits of the mode that its clock suggests."""

from ...timebase import Timebase
from ..gauges import Gauges
from ..observer import Observer
from . import findings
from .chip import I2cChip
from .limits import SPEED, SPEED_PERIODS, SPEEDS, least_periods, usual_period_s
from .measures import SLOPES
from .segment import RISE, Segment

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .segment import Clock


class SpeedMeter:
    def __init__(self, chip: I2cChip, timebase: Timebase, gauges: Gauges, observer: Observer) -> None:
        self.timebase = timebase
        self.gauges = gauges
        self.observer = observer
        self._limits = [chip.limits_in_force(speed) for speed in SPEEDS]
        self._least_standard, self._least_fast = least_periods(timebase)
        self._untold = set(range(len(SPEEDS)) if SPEED in chip.options else ())
        self._speed = -1
        # No decoder sees voltages, so limits on slopes alone are no reason to follow the clock.
        timed = [[each.seconds for each in limits if each.measure not in SLOPES] for limits in self._limits]
        self.matters = bool(self._untold) or any(seconds != timed[0] for seconds in timed)

    def follow(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        """Takes a segment's first clocks, two at least."""
        rises = [clock[RISE] for clock in clocks[: SPEED_PERIODS + 1]]
        periods = sorted([rises[index] - rises[index - 1] for index in range(1, len(rises))])
        period = periods[len(periods) // 2]
        speed = (period < self._least_standard) + (period < self._least_fast)
        if speed != self._speed:
            self._speed = speed
            self.gauges.refit(self._limits[speed])
        if speed in self._untold:
            self._untold.remove(speed)
            remark = findings.speeds_inferred([(SPEEDS[speed], usual_period_s(periods, self.timebase))])
            self.observer.remark(segment.start, rises[-1], remark)
