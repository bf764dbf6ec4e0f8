"""Choosing an I2C device's limits by the clock that has been seen so far."""

from collections import Counter

from ...findings import Remark
from ...timebase import Timebase
from .chip import I2cChip


class SpeedMeter:
    def __init__(self, chip: I2cChip, timebase: Timebase) -> None:
        self.chip = chip
        self.timebase = timebase
        self._periods = Counter()  # type: Counter[int]
        self._count = self._next_choice = 0
        self._limits = None  # type: object

    def measure(self, rises: "list[int]") -> "Remark | None":
        """Take a run of clocks. Gives a remark if the limits have changed by it."""
        self._periods.update(rise - rises[before] for before, rise in enumerate(rises[1:]))
        self._count += len(rises[1:])
        if self._count <= self._next_choice:
            return None
        self._next_choice = self._count + self._count // 16  # a few more periods barely move the median
        remark = self.chip.clock_measured(self._median() * self.timebase.tick_s, self.timebase.resolution_s)
        before, self._limits = self._limits, [limit.seconds for limit in self.chip.datasheet_limits()]
        return None if before == self._limits else remark

    def _median(self) -> int:
        shorter = 0
        for period in sorted(self._periods):
            shorter += self._periods[period]
            if shorter > self._count // 2:
                break
        return period
