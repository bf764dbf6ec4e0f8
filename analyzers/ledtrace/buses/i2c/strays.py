"""Finds and classifies the clocks that are outside any transfer."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.capture.arrays import Indices
from ledtrace_core.buses.i2c.segment import MOST_STRAY_CLOCKS, START, Section
from ledtrace_core.buses.i2c.strays import Strays
from ledtrace_core.buses.observer import NEVER
from ledtrace_core.findings import Remark
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.timebase import Timebase

if TYPE_CHECKING:
    from ledtrace_core.buses.i2c.segment import Clock

# They are classified one by one, which is slow. Any beyond this number stay unexplained.
_MOST_CLASSIFIED = 20_000


class Stray(NamedTuple):
    start: int
    end: int
    kind: str
    remark: Remark | None


def stray_rows(bus: I2cBus) -> Indices:
    """The conditions that open an empty segment, or edges of SCL with no START."""
    edge_counts = np.diff(bus.conditions.next_scl)
    return np.flatnonzero(np.where(bus.conditions.kinds[:-1] == START, edge_counts < 4, edge_counts > 0))


def clock_counts(bus: I2cBus, rows: Indices) -> Indices:
    """The number of clocks from each of these conditions to the next."""
    levels, next_scl = bus.scl.levels, bus.conditions.next_scl
    firsts, stops = next_scl[rows], next_scl[rows + 1]
    if levels.max() <= HIGH:  # then the levels alternate
        return np.asarray((stops - firsts + (levels[firsts - 1] == LOW)) // 2)
    rises = np.flatnonzero((levels[1:] == HIGH) & (levels[:-1] == LOW)) + 1
    return np.searchsorted(rises, stops) - np.searchsorted(rises, firsts)


def classify_strays(bus: I2cBus, timebase: Timebase | None) -> list[Stray]:
    strays = Strays(timebase, (int(bus.scl.levels[0]), int(bus.sda.levels[0])))
    strays.first_transfer_at = int(bus.starts[~bus.empty].min(initial=NEVER))
    found = []
    for row in stray_rows(bus)[:_MOST_CLASSIFIED].tolist():
        section, clocks = _section(bus, row)
        if clocks or section.opened_by == START:
            start = (
                section.start if section.opened_by == START else bus.scl.ticks[bus.conditions.next_scl[row]]
            )
            end = section.end - (section.ended_by == START)
            found.append(Stray(int(start), end, *strays.classify(section, clocks)))
    return found


def _section(bus: I2cBus, row: int) -> "tuple[Section, list[Clock]]":
    conditions, levels = bus.conditions, bus.scl.levels
    first, stop = conditions.next_scl[row : row + 2].tolist()
    rises = np.flatnonzero((levels[first:stop] == HIGH) & (levels[first - 1 : stop - 1] == LOW)) + first
    section = Section(int(conditions.ticks[row]), int(conditions.kinds[row]))
    section.end, section.ended_by = int(conditions.ticks[row + 1]), int(conditions.kinds[row + 1])
    section.clock_count, rises = len(rises), rises[:MOST_STRAY_CLOCKS]
    falls, ticks = np.where(rises > 1, bus.scl.ticks[rises - 1], NEVER), bus.scl.ticks[rises]
    columns = falls.tolist(), ticks.tolist(), bus.sda.levels_at(ticks).tolist()
    return section, [(fall, NEVER, NEVER, rise, bit) for fall, rise, bit in zip(*columns, strict=True)]
