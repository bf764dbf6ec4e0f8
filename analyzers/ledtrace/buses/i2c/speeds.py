"""The mode that each transfer's clock suggests."""

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.limits import SPEED_PERIODS, SPEEDS, least_periods
from ledtrace_core.findings import Remark
from ledtrace_core.timebase import Timebase


class Speeds:
    """`segments` has a mask for each speed that some of the owned ones have, slowest first."""

    def __init__(self, bus: I2cBus, owned: Mask, timebase: Timebase) -> None:
        self.timebase = timebase
        self.periods = np.concatenate([_usual_periods(bus, rows) for rows in bus.blocks])
        least_standard, least_fast = least_periods(timebase)
        places = (self.periods < least_standard).astype(np.int8) + (self.periods < least_fast)
        masks = {speed: owned & (places == place) for place, speed in enumerate(SPEEDS)}
        self.segments = {speed: mask for speed, mask in masks.items() if mask.any()}

    def commonest(self) -> str:
        return max(self.segments, key=lambda speed: np.count_nonzero(self.segments[speed]))

    def remark(self) -> Remark:
        medians = {speed: np.sort(self.periods[mask]) for speed, mask in self.segments.items()}
        return i2c_remarks.speeds_inferred(
            [(speed, self.timebase.duration_s(int(each[len(each) // 2]))) for speed, each in medians.items()]
        )


def _usual_periods(bus: I2cBus, rows: slice) -> Ticks:
    """The median of each segment's first periods; NEVER if it has none."""
    counts = np.clip(bus.clock_counts[rows] - 1, 0, SPEED_PERIODS)
    rise_entries = bus.first_fall[rows, None] + np.arange(1, 2 * SPEED_PERIODS + 2, 2)
    periods = np.diff(bus.scl.ticks.take(rise_entries, mode="clip"))
    periods[np.arange(SPEED_PERIODS) >= counts[:, None]] = NEVER
    periods.sort()
    return np.asarray(periods[np.arange(len(counts)), counts // 2])
