"""The intervals of an I2C bus, within the segments that belong to one device."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.buses.i2c.lines import START, STOP
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import Indices, first_of_run, is_edge, last_of_run
from ledtrace.results.intervals import NO_INTERVALS, Intervals
from ledtrace_core.buses.i2c.framer import ACK_BIT
from ledtrace_core.levels import LOW


class I2cIntervals:
    def __init__(self, bus: I2cBus, owned: Mask, register_in_read: bool = False) -> None:
        self.bus = bus
        self.owned = owned
        self.register_in_read = register_in_read

    def measure(self, name: str) -> Intervals:
        measures: dict[str, Callable[[], Intervals]] = {
            "scl-period": lambda: self._to_next_clock(self.bus.rises),
            "scl-high": lambda: self._to_next_clock(self.bus.falls),
            "scl-low": lambda: Intervals.between(self.bus.falls, self.bus.rises).where(self._owned_clocks),
            "start-hold": self._start_hold,
            "start-setup": self._start_setup,
            "stop-setup": self._stop_setup,
            "bus-free": self._bus_free,
            "data-setup": self._data_setup,
            "controller-data-setup": lambda: self._data_setup().where(~self._chip_drives),
            "data-hold": self._data_hold,
            "data-hold-max": lambda: self._data_valid().where((self._place > 0) & (self._place < ACK_BIT)),
            "data-out": lambda: self._data_valid().where(self._chip_drives & self._settles_low),
        }
        return measures[name]() if name in measures else NO_INTERVALS

    @cached_property
    def _owned_clocks(self) -> Mask | None:
        return None if self.owned.all() else np.repeat(self.owned, self.bus.clock_counts)

    @cached_property
    def _has_next_clock(self) -> Mask:
        bus = self.bus
        keep = np.repeat(self.owned, bus.clock_counts)
        keep[(bus.first_clock + bus.clock_counts - 1)[bus.clock_counts > 0]] = False
        return keep[:-1]

    @cached_property
    def _rises_with_next_clock(self) -> Ticks:
        return self.bus.rises[:-1][self._has_next_clock]

    def _to_next_clock(self, ends: Ticks) -> Intervals:
        return Intervals.between(self._rises_with_next_clock, ends[1:][self._has_next_clock])

    def _start_hold(self) -> Intervals:
        """A START that a STOP follows at once is held until that STOP: this is how a glitch on SDA shows."""
        bus = self.bus
        clocked = bus.scl_edge_counts > 0
        ends = bus.ends.copy()
        ends[clocked] = bus.scl.ticks[bus.first_fall[clocked]]
        return Intervals.between(bus.starts, ends).where(self.owned & (clocked | (bus.ended_by == STOP)))

    def _from_last_rise(self, chosen: Mask) -> Intervals:
        bus = self.bus
        segments = np.flatnonzero(chosen & (bus.clock_counts > 0))
        last_clock = bus.first_clock[segments] + bus.clock_counts[segments] - 1
        return Intervals.between(bus.rises[last_clock], bus.ends[segments])

    def _start_setup(self) -> Intervals:
        next_is_owned = np.append(self.owned[1:], False)[: len(self.owned)]
        return self._from_last_rise((self.bus.ended_by == START) & next_is_owned)

    def _stop_setup(self) -> Intervals:
        return self._from_last_rise((self.bus.ended_by == STOP) & self.owned)

    def _bus_free(self) -> Intervals:
        bus = self.bus
        return Intervals.between(bus.preceded_at, bus.starts).where(self.owned & (bus.preceded_by == STOP))

    @cached_property
    def _data_changes(self) -> tuple[Ticks, Indices]:
        """The SDA edges in the low phase of an owned clock, the phase's two ends included, and that clock."""
        bus = self.bus
        before_last_rise = int(np.searchsorted(bus.clock_of_change, len(bus.rises)))
        ticks, clocks = bus.sda.ticks[1:][:before_last_rise], bus.clock_of_change[:before_last_rise]
        keep = (bus.falls[clocks] <= ticks) & is_edge(bus.sda)[:before_last_rise]
        if self._owned_clocks is not None:
            keep &= self._owned_clocks[clocks]
        return ticks[keep], clocks[keep]

    @cached_property
    def _last_changes(self) -> tuple[Ticks, Indices]:
        ticks, clocks = self._data_changes
        last = last_of_run(clocks)
        return (ticks, clocks) if last.all() else (ticks[last], clocks[last])

    def _data_hold(self) -> Intervals:
        ticks, clocks = self._data_changes
        return Intervals.between(self.bus.falls[clocks], ticks).where(first_of_run(clocks))

    def _data_setup(self) -> Intervals:
        ticks, clocks = self._last_changes
        return Intervals.between(ticks, self.bus.rises[clocks])

    def _data_valid(self) -> Intervals:
        ticks, clocks = self._last_changes
        return Intervals.between(self.bus.falls[clocks], ticks)

    def _for_each_last_change(self, by_segment: Indices) -> Indices:
        clocks = self._last_changes[1]
        return np.repeat(
            by_segment, np.diff(np.searchsorted(clocks, self.bus.first_clock), append=len(clocks))
        )

    @cached_property
    def _clock_in_segment(self) -> Indices:
        return self._last_changes[1] - self._for_each_last_change(self.bus.first_clock)

    @cached_property
    def _place(self) -> Indices:
        """Each last change's bit within its byte, counted from the first sent."""
        return self._clock_in_segment % CLOCKS_A_BYTE

    @property
    def _settles_low(self) -> Mask:
        return np.asarray(self.bus.bits[self._last_changes[1]] == LOW)

    @cached_property
    def _chip_drives(self) -> Mask:
        """Whether the addressed chip, not the controller, made each last change."""
        bus = self.bus
        is_ack = np.asarray(self._place == ACK_BIT)
        if not bus.reads.any():
            return is_ack
        opening_bytes = np.where(self.register_in_read & (bus.preceded_by != START), 2, 1)
        controller_clocks = np.where(bus.reads, opening_bytes * CLOCKS_A_BYTE, bus.clock_counts)
        chips_byte = self._clock_in_segment >= self._for_each_last_change(controller_clocks)
        # After a NACK the chip lets go, and the controller prepares its STOP.
        invited = bus.bits[self._last_changes[1] - self._place - 1] == LOW
        return np.where(is_ack, ~chips_byte, chips_byte & invited)
