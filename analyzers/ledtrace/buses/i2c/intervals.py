"""The intervals of an I2C bus, a block of segments at a time."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import Indices, first_of_run, last_of_run
from ledtrace.results.intervals import NO_INTERVALS, Intervals
from ledtrace_core.buses.i2c.segment import ACK_BIT, CLOCKS_A_BYTE, START, STOP
from ledtrace_core.levels import LOW


class _DataEdges:
    """The SDA edges in the clocks' low phases, stored compactly for the data timing rules."""

    def __init__(self, bus: I2cBus, rows: slice, register_in_read: bool) -> None:
        clocks = bus.clocks(rows)
        wanted = np.flatnonzero(clocks.data_edges())
        self.sda_ticks = clocks.sda.ticks[1:]
        own_clocks = clocks.clock_of_change[wanted]
        self.entries, self.clocks = wanted.astype(np.int32), own_clocks.astype(np.int32)
        self.counts = np.diff(np.searchsorted(own_clocks, clocks.firsts), append=len(wanted))  # by segment
        self.first, self.last = first_of_run(own_clocks), last_of_run(own_clocks)
        in_segment = self.clocks - np.repeat(clocks.firsts.astype(np.int32), self.counts)
        place = in_segment % CLOCKS_A_BYTE
        self.within_byte = self.last & (place > 0) & (place < ACK_BIT)
        self.settles_low = self.last & (clocks.sda.levels[1:][wanted] == LOW)
        self.by_target: Mask = place == ACK_BIT
        reads = bus.reads[rows]
        if reads.any():
            opening_bytes = np.where(register_in_read & (bus.preceded_by[rows] != START), 2, 1)
            controller_clocks = np.where(reads, opening_bytes * CLOCKS_A_BYTE, clocks.counts)
            targets_byte = in_segment >= np.repeat(controller_clocks, self.counts)
            # After a NACK the target lets go, and the controller prepares its STOP.
            invited = clocks.bits[self.clocks - place - 1] == LOW
            self.by_target = np.where(self.by_target, ~targets_byte, targets_byte & invited)


class BlockIntervals:
    """The intervals in one block of segments. Each measure takes a mask of the segments that are wanted."""

    def __init__(self, bus: I2cBus, rows: slice, register_in_read: bool) -> None:
        self.bus = bus
        self.rows = rows
        self.register_in_read = register_in_read

    def measure(self, name: str, wanted: Mask) -> Intervals:
        """`wanted` covers all the bus's segments, and holds none that is empty."""
        chosen = wanted[self.rows]
        measures: dict[str, Callable[[], Intervals]] = {
            "scl-period": lambda: self._to_next_clock(chosen, to_rise=True),
            "scl-high": lambda: self._to_next_clock(chosen, to_rise=False),
            "scl-low": lambda: self._lows(chosen),
            "start-hold": lambda: self._start_hold(chosen),
            "start-setup": lambda: self._start_setup(chosen),
            "stop-setup": lambda: self._stop_setup(chosen),
            "bus-free": lambda: self._bus_free(chosen),
            "data-setup": lambda: self._to_rise(chosen, self._data.last),
            "controller-data-setup": lambda: self._to_rise(chosen, self._data.last & ~self._data.by_target),
            "data-hold": lambda: self._from_fall(chosen, self._data.first),
            "data-hold-max": lambda: self._from_fall(chosen, self._data.within_byte),
            "data-valid": lambda: self._from_fall(chosen, self._data.within_byte & self._data.by_target),
            "data-out": lambda: self._from_fall(chosen, self._data.settles_low & self._data.by_target),
        }
        return measures[name]() if name in measures and chosen.any() else NO_INTERVALS

    def _to_next_clock(self, chosen: Mask, to_rise: bool) -> Intervals:
        clocks = self.bus.clocks(self.rows)
        has_next = np.repeat(chosen, clocks.counts)
        has_next[(clocks.firsts + clocks.counts - 1)[chosen]] = False
        ends = clocks.rises if to_rise else clocks.falls
        return Intervals.between(clocks.rises[:-1], ends[1:]).where(has_next[:-1])

    def _lows(self, chosen: Mask) -> Intervals:
        clocks = self.bus.clocks(self.rows)
        lows = Intervals.between(clocks.falls, clocks.rises)
        return lows if chosen.all() else lows.where(np.repeat(chosen, clocks.counts))

    def _segments(self, chosen: Mask) -> Indices:
        return np.flatnonzero(chosen) + int(self.rows.start)

    def _start_hold(self, chosen: Mask) -> Intervals:
        bus, segments = self.bus, self._segments(chosen)
        return Intervals.between(bus.starts[segments], bus.scl.ticks[bus.first_fall[segments]])

    def _start_setup(self, chosen: Mask) -> Intervals:
        bus = self.bus
        before = self._segments(chosen & (bus.preceded_by[self.rows] == START)) - 1
        return self._from_last_rise(before[bus.clock_counts[before] > 0])

    def _stop_setup(self, chosen: Mask) -> Intervals:
        return self._from_last_rise(self._segments(chosen & (self.bus.ended_by[self.rows] == STOP)))

    def _from_last_rise(self, segments: Indices) -> Intervals:
        return Intervals.between(self.bus.last_rises(segments), self.bus.ends[segments])

    def _bus_free(self, chosen: Mask) -> Intervals:
        bus = self.bus
        segments = self._segments(chosen & (bus.preceded_by[self.rows] == STOP))
        return Intervals.between(bus.preceded_at[segments], bus.starts[segments])

    @cached_property
    def _data(self) -> _DataEdges:
        return _DataEdges(self.bus, self.rows, self.register_in_read)

    def _picked(self, chosen: Mask, edges: Mask) -> tuple[Ticks, Indices]:
        """The ticks and the clocks of these edges, in the chosen segments."""
        data = self._data
        picked = np.flatnonzero(edges if chosen.all() else edges & np.repeat(chosen, data.counts))
        return data.sda_ticks.take(data.entries.take(picked)), data.clocks.take(picked).astype(np.intp)

    def _to_rise(self, chosen: Mask, edges: Mask) -> Intervals:
        ticks, clocks = self._picked(chosen, edges)
        return Intervals.between(ticks, self.bus.clocks(self.rows).rises[clocks])

    def _from_fall(self, chosen: Mask, edges: Mask) -> Intervals:
        ticks, clocks = self._picked(chosen, edges)
        return Intervals.between(self.bus.clocks(self.rows).falls[clocks], ticks)
