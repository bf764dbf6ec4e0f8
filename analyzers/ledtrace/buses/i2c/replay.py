"""Playing an I2C bus's traffic to the model of the chip at one address."""

import heapq
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count

import numpy as np

from ledtrace.buses.i2c import events
from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.recording import Recording
from ledtrace.capture import Mask, Signal
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace_core.buses.i2c.segment import STOP
from ledtrace_core.i2c_chip import I2cChip, I2cModel

# Indexed by the engine's values, so that UNREADABLE, -1, picks the None.
_BYTES = np.array([*range(256), None], object)
_ACKS = np.array([False, True, None], object)


@dataclass(frozen=True)
class Traffic:
    """What there is to play to each chip of one device."""

    bus: I2cBus
    chip: I2cChip
    lines: Mapping[str, Signal]
    idle_ticks: int | None
    probes: Mask  # the segments of an address scan
    suspect: Mask  # those that may be misread throughout


class Replay:
    """Leaves `model` as it stands after the tick `until`, and what it logged in `recording`."""

    def __init__(self, traffic: Traffic, address: int, until: int = NEVER) -> None:
        self.traffic, self.bus, self.until = traffic, traffic.bus, until
        self.recording = Recording(traffic.chip.outputs)
        self.model: I2cModel = traffic.chip.model(address, self.recording)
        for output, drive in enumerate(self.model.drives):
            self.recording.drive(int(self.bus.scl.ticks[0]), output, drive)
        self._order = count()
        self._waiting: list[tuple[int, int, Callable[[], None]]] = []
        for event in self._events():
            self._schedule(*event)
        self._stops = self.bus.conditions.ticks[self.bus.conditions.kinds == STOP]
        self._stop_due: tuple[int, int] | None = None  # its tick, and the end of the transfer before it
        offered = self._offered()
        offered[offered] = self.bus.byte_ticks[self.bus.first_byte[offered]] <= until
        for rows in self.bus.blocks:
            if len(own := np.flatnonzero(offered[rows]) + rows.start):
                self._play(own)
        self._catch_up(NEVER)

    def _events(self) -> Iterator[events.Event]:
        traffic, bus, model = self.traffic, self.bus, self.model
        yield from events.losses(bus, traffic.chip, model, traffic.suspect)
        if traffic.chip.idle_s is not None:
            yield from events.foreign_transfers(bus, model)
        if traffic.idle_ticks is not None:
            yield from events.line_states(bus, model, traffic.idle_ticks)
        yield from events.gate_changes(model, traffic.lines)
        if events.ends_busy(bus):
            yield bus.end_tick + 1, self._cut_off

    def _offered(self) -> Mask:
        bus = self.bus
        offered = (
            bus.addresses >= 0 if self.traffic.chip.hears_groups else bus.addresses == self.model.address
        )
        return np.asarray(offered & ~bus.ten_bit & ~(self.traffic.probes & (bus.address_acks == 0)))

    def _schedule(self, tick: int, tell: Callable[[], None]) -> None:
        if tick <= self.until:
            heapq.heappush(self._waiting, (tick, next(self._order), tell))

    def _catch_up(self, tick: int) -> int:
        """Tell of every event up to this tick; returns the first tick that needs another look."""
        waiting = self._waiting
        while waiting and waiting[0][0] <= tick:
            heapq.heappop(waiting)[2]()
        return waiting[0][0] if waiting else NEVER

    def _play(self, rows: Indices) -> None:
        bus, model, acts_at_stop = self.bus, self.model, self.traffic.chip.acts_at_stop
        firsts, stops = bus.first_byte[rows], bus.first_byte[rows] + bus.byte_counts[rows]
        used = slice(firsts[0], stops[-1])
        stops = np.minimum(stops, np.searchsorted(bus.byte_ticks, self.until, side="right"))
        ticks, doubts = bus.byte_ticks[used].tolist(), bus.doubtful_bytes[used].tolist()
        values, acks = _BYTES[bus.values[used]].tolist(), _ACKS[bus.acks[used]].tolist()
        columns = (
            rows,
            bus.addresses[rows],
            bus.starts[rows],
            np.where(bus.closed[rows] & (bus.ends[rows] <= self.until), bus.ends[rows], -NEVER),
            bus.reads[rows],
            firsts - used.start,
            stops - used.start,
            self.traffic.suspect[rows] | bus.doubtful_bytes[firsts],
        )
        due = self._catch_up(-NEVER)
        for row, address, start, end, read, first, stop, distrusts in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            if due <= ticks[first]:
                due = self._catch_up(ticks[first])
            if address != model.address:
                if not model.hears(address, read):
                    continue
                self.recording.heard.append(row)
            if not model.begin(start, read, acks[first]):
                continue
            self._stop_due = None
            for byte in range(first + 1, stop):
                tick = ticks[byte]
                if due <= tick:
                    due = self._catch_up(tick)
                if distrusts or doubts[byte]:
                    self.recording.doubted.append(tick)
                    distrusts |= model.doubtful_byte(tick, values[byte], acks[byte])
                else:
                    model.byte(tick, values[byte], acks[byte])
            if end != -NEVER:
                if due <= end:
                    due = self._catch_up(end)
                model.end(end)
                if acts_at_stop:
                    due = self._await_stop(end)

    def _await_stop(self, end: int) -> int:
        next_stop = int(self._stops.searchsorted(end))
        tick = int(self._stops[next_stop]) if next_stop < len(self._stops) else NEVER
        if tick != NEVER:
            self._schedule(tick, self._stop)
        self._stop_due = tick, end
        return self._catch_up(end)

    def _stop(self) -> None:
        if self._stop_due is not None:
            (tick, end), self._stop_due = self._stop_due, None
            self.model.stop(tick, tick == end)

    def _cut_off(self) -> None:
        bus, last = self.bus, len(self.bus.starts) - 1
        is_for_it = events.ends_in_transfer(bus) and (
            bus.addresses[last] in (-1, self.model.address) or self.recording.heard[-1:] == [last]
        )
        self.model.cut_off(bus.end_tick + 1, is_for_it or self._stop_due is not None)
