"""The mode that each transfer's clock suggests."""

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.limits import SPEED_PERIODS, SPEEDS, least_periods, usual_period_s
from ledtrace_core.findings import Remark
from ledtrace_core.timebase import Timebase

_MOST_QUOTED = 500  # transfers, evenly chosen, whose clocks give the frequency in the notice


class Speeds:
    """`segments` has a mask for each speed that some of the owned ones have, slowest first."""

    def __init__(self, bus: I2cBus, owned: Mask, timebase: Timebase) -> None:
        self.bus = bus
        self.timebase = timebase
        medians = np.concatenate([_median_periods(bus, rows) for rows in bus.blocks])
        least_standard, least_fast = least_periods(timebase)
        places = (medians < least_standard).astype(np.int8) + (medians < least_fast)
        masks = {speed: owned & (places == place) for place, speed in enumerate(SPEEDS)}
        self.segments = {speed: mask for speed, mask in masks.items() if mask.any()}

    def commonest(self) -> str:
        return max(self.segments, key=lambda speed: np.count_nonzero(self.segments[speed]))

    def remark(self) -> Remark:
        clocks = []
        for speed, mask in self.segments.items():
            rows = np.flatnonzero(mask)
            periods = _first_periods(self.bus, rows[:: len(rows) // _MOST_QUOTED + 1])
            clocks.append((speed, usual_period_s(periods[periods != NEVER].tolist(), self.timebase)))
        return i2c_remarks.speeds_inferred(clocks)


def _first_periods(bus: I2cBus, rows: slice | Indices) -> Ticks:
    """A row for each segment, filled up with NEVER."""
    rise_entries = bus.first_fall[rows, None] + np.arange(1, 2 * SPEED_PERIODS + 2, 2)
    periods = np.diff(bus.scl.ticks.take(rise_entries, mode="clip"))
    periods[np.arange(1, SPEED_PERIODS + 1) >= bus.clock_counts[rows, None]] = NEVER
    return periods


def _median_periods(bus: I2cBus, rows: slice) -> Ticks:
    counts = np.clip(bus.clock_counts[rows] - 1, 0, SPEED_PERIODS)
    return np.asarray(np.sort(_first_periods(bus, rows))[np.arange(len(counts)), counts // 2])
