"""Infers each transfer's mode from its clock."""

import numpy as np

from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices, distinct
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.limits import MODES, SPEED_PERIODS, SPEEDS, usual_period_s
from ledtrace_core.buses.i2c.speeds import SpeedScale
from ledtrace_core.findings import Remark
from ledtrace_core.timebase import Timebase

_MOST_QUOTED = 500  # transfers, evenly chosen, whose clocks give the frequency in the notice
_MOST_REVIEWED = 500  # transfers whose address byte does not decide their mode
_MOST_CLOCKS_REVIEWED = 200  # of each


class Speeds:
    """`modes` has a mask for each place in MODES that some owned segments have, and `segments` by speed."""

    def __init__(self, bus: I2cBus, owned: Mask, timebase: Timebase) -> None:
        self.bus = bus
        self.timebase = timebase
        scale = SpeedScale(timebase)
        places = np.concatenate([_modes(bus, rows, scale) for rows in bus.blocks])
        _settle_open_modes(bus, places, scale)
        self.modes = {place: owned & (places == place) for place in distinct(places[owned]).tolist()}
        masks = {speed: owned & (places // 2 == place) for place, speed in enumerate(SPEEDS)}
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


def _modes(bus: I2cBus, rows: slice, scale: SpeedScale) -> Indices:
    """As `SpeedScale.mode_of`, for each segment."""
    periods = np.sort(_first_periods(bus, rows))
    each, counts = np.arange(len(periods)), np.clip(bus.clock_counts[rows] - 1, 1, SPEED_PERIODS)
    is_steady = periods[each, counts - 1] - periods[:, 0] <= scale.sample
    spans = np.where(is_steady, periods.sum(axis=1, where=periods != NEVER), periods[each, counts // 2])
    return np.asarray(scale.mode(spans, np.where(is_steady, counts, 1)), np.int8)


def _settle_open_modes(bus: I2cBus, places: Indices, scale: SpeedScale) -> None:
    """Where the address byte does not decide the mode, try the whole transfer and its other bytes."""
    is_open = np.array([is_open for _, is_open in MODES])
    for row in np.flatnonzero(is_open[places] & (bus.byte_counts > 1))[:_MOST_REVIEWED].tolist():
        count = min(bus.clock_counts[row], _MOST_CLOCKS_REVIEWED)
        periods = np.diff(bus.scl.ticks[bus.first_fall[row] + 1 :: 2][:count]).tolist()
        firsts = range(CLOCKS_A_BYTE, count - SPEED_PERIODS, CLOCKS_A_BYTE)
        runs = [periods, *(periods[first : first + SPEED_PERIODS] for first in firsts)]
        places[row] = next((mode for mode in map(scale.mode_of, runs) if not is_open[mode]), places[row])
