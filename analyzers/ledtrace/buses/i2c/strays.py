"""What happens on a bus between its transfers."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.capture import Signal
from ledtrace_core.buses.i2c.segment import MOST_STRAY_CLOCKS, START, Stretch
from ledtrace_core.buses.i2c.strays import Strays
from ledtrace_core.buses.observer import NEVER
from ledtrace_core.findings import Remark
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.timebase import Timebase

if TYPE_CHECKING:
    from ledtrace_core.buses.i2c.segment import Clock


def stray_remarks(bus: I2cBus, timebase: Timebase | None) -> list[tuple[int, int, Remark]]:
    """Each with its start and its end."""
    told: list[tuple[int, int, Remark]] = []
    levels = int(bus.scl.levels[0]), int(bus.sda.levels[0])
    strays = Strays(timebase, levels, lambda *remark: told.append(remark))
    for stretch, rise_entries in stray_stretches(bus):
        strays.take(stretch, [_clock(bus.scl, bus.sda, entry) for entry in rise_entries])
    return told


def stray_stretches(bus: I2cBus, least_clocks: int = 0) -> Iterator[tuple[Stretch, list[int]]]:
    """Each run of clocks that no START opens and each empty segment, with the entries of its first rises."""
    conditions, levels = bus.conditions, bus.scl.levels
    edge_counts = np.diff(conditions.next_scl)
    wanted = np.where(conditions.kinds[:-1] == START, edge_counts // 2 <= 1, edge_counts > 0)
    for row in np.flatnonzero(wanted & (edge_counts >= least_clocks)).tolist():
        first, stop = conditions.next_scl[row : row + 2].tolist()
        rises = np.flatnonzero((levels[first:stop] == HIGH) & (levels[first - 1 : stop - 1] == LOW)) + first
        stretch = Stretch(int(conditions.ticks[row]), int(conditions.kinds[row]))
        stretch.end, stretch.ended_by = int(conditions.ticks[row + 1]), int(conditions.kinds[row + 1])
        if len(rises):
            stretch.clock_count, stretch.last_rise = len(rises), int(bus.scl.ticks[rises[-1]])
        if len(rises) >= max(least_clocks, stretch.opened_by != START):
            yield stretch, rises[:MOST_STRAY_CLOCKS].tolist()


def _clock(scl: Signal, sda: Signal, rise_entry: int) -> "Clock":
    fall, rise = scl.ticks[rise_entry - 1 : rise_entry + 1].tolist()
    first, stop = sda.ticks.searchsorted((fall, rise + 1)).tolist()
    changes = [
        int(sda.ticks[entry])
        for entry in range(max(1, first), stop)
        if sda.levels[entry - 1] + sda.levels[entry] == HIGH
    ] or [NEVER]
    return fall if rise_entry > 1 else NEVER, changes[0], changes[-1], rise, int(sda.levels[stop - 1])
