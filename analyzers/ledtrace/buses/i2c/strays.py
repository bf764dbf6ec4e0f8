"""What happens on a bus between its transfers."""

from typing import TYPE_CHECKING

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.capture import Signal
from ledtrace.capture.arrays import Indices
from ledtrace.results.findings import Occurrences
from ledtrace_core.buses.i2c.segment import MOST_STRAY_CLOCKS, START, Stretch
from ledtrace_core.buses.i2c.strays import Strays
from ledtrace_core.buses.observer import NEVER
from ledtrace_core.findings import NOTICE, Remark
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.timebase import Timebase

if TYPE_CHECKING:
    from ledtrace_core.buses.i2c.segment import Clock


# Each is looked at by itself, so on lines that carry no I2C the rest are only counted.
_MOST_EXPLAINED = 1000


def stray_rows(bus: I2cBus) -> Indices:
    """The conditions that open an empty segment, or edges of SCL with no START."""
    edge_counts = np.diff(bus.conditions.next_scl)
    return np.flatnonzero(np.where(bus.conditions.kinds[:-1] == START, edge_counts < 4, edge_counts > 0))


def clock_counts(bus: I2cBus, rows: Indices) -> Indices:
    """From each of these conditions to the next."""
    levels, next_scl = bus.scl.levels, bus.conditions.next_scl
    firsts, stops = next_scl[rows], next_scl[rows + 1]
    if levels.max() <= HIGH:  # then the levels alternate
        return np.asarray((stops - firsts + (levels[firsts - 1] == LOW)) // 2)
    rises = np.flatnonzero((levels[1:] == HIGH) & (levels[:-1] == LOW)) + 1
    return np.searchsorted(rises, stops) - np.searchsorted(rises, firsts)


def stray_remarks(bus: I2cBus, timebase: Timebase | None) -> list[tuple[int, int, Remark]]:
    """Each with its start and its end."""
    told: list[tuple[int, int, Remark]] = []
    levels = int(bus.scl.levels[0]), int(bus.sda.levels[0])
    strays = Strays(timebase, levels, lambda *remark: told.append(remark))
    for row in stray_rows(bus)[:_MOST_EXPLAINED].tolist():
        stretch, clocks = _stretch(bus, row)
        if clocks or stretch.opened_by == START:
            strays.take(stretch, clocks)
    return told


def recovery_clocks(bus: I2cBus, rows: Indices) -> Indices:
    """For broken segments, how many clocks free a target that held SDA while SCL rested high; else 0."""
    counts = np.zeros(len(rows), np.intp)
    for place, row in enumerate(rows[:_MOST_EXPLAINED].tolist()):
        edges = bus.scl.ticks[bus.first_fall[row] :][: 2 * bus.clock_counts[row]]
        falls, rises = edges[::2], np.append(bus.starts[row], edges[1:-1:2])
        rest = int(np.argmax(falls - rises))
        count = len(falls) - rest
        rested = falls[rest] - rises[rest] > edges[-1] - falls[rest]  # for longer than all that follows
        if rested and 1 < count <= MOST_STRAY_CLOCKS and bus.sda.levels_at(falls[rest:][:1] - 1)[0] == LOW:
            counts[place] = count
    return counts


def unexplained(bus: I2cBus) -> Occurrences:
    """What `stray_remarks` leaves."""
    ticks = bus.conditions.ticks[stray_rows(bus)[_MOST_EXPLAINED:]]
    message = f"The lines stir between transfers over {_MOST_EXPLAINED:,} times; the rest are only counted."
    return Occurrences.alike(ticks, Remark("skipped", NOTICE, message))


def _stretch(bus: I2cBus, row: int) -> "tuple[Stretch, list[Clock]]":
    conditions, levels = bus.conditions, bus.scl.levels
    first, stop = conditions.next_scl[row : row + 2].tolist()
    rises = np.flatnonzero((levels[first:stop] == HIGH) & (levels[first - 1 : stop - 1] == LOW)) + first
    stretch = Stretch(int(conditions.ticks[row]), int(conditions.kinds[row]))
    stretch.end, stretch.ended_by = int(conditions.ticks[row + 1]), int(conditions.kinds[row + 1])
    if len(rises):
        stretch.clock_count, stretch.last_rise = len(rises), int(bus.scl.ticks[rises[-1]])
    return stretch, [_clock(bus.scl, bus.sda, entry) for entry in rises[:MOST_STRAY_CLOCKS].tolist()]


def _clock(scl: Signal, sda: Signal, rise_entry: int) -> "Clock":
    fall, rise = scl.ticks[rise_entry - 1 : rise_entry + 1].tolist()
    first, stop = sda.ticks.searchsorted((fall, rise + 1)).tolist()
    changes = [
        int(sda.ticks[entry])
        for entry in range(max(1, first), stop)
        if sda.levels[entry - 1] + sda.levels[entry] == HIGH
    ] or [NEVER]
    return fall if rise_entry > 1 else NEVER, changes[0], changes[-1], rise, int(sda.levels[stop - 1])
