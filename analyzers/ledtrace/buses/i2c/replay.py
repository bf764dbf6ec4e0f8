"""Replays an I2C bus's traffic to the model of the chip at one address."""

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
_OPEN = -NEVER  # in place of the end of a transfer that is not seen to close


@dataclass(frozen=True, eq=False)
class Traffic:
    """The traffic that is replayed to each chip of one device."""

    bus: I2cBus
    chip: I2cChip
    lines: Mapping[str, Signal]
    idle_ticks: int | None
    probes: Mask  # the NACKed segments that are part of an address scan


class _Block:
    """Some transfers up to a tick, and their bytes as lists, which a loop reads faster than arrays."""

    def __init__(self, bus: I2cBus, rows: Indices, until: int) -> None:
        firsts, stops = bus.first_byte[rows], bus.first_byte[rows] + bus.byte_counts[rows]
        used = slice(firsts[0], stops[-1])
        self.ticks, self.doubts = bus.byte_ticks[used].tolist(), bus.doubtful_bytes[used].tolist()
        self.values, self.acks = _BYTES[bus.values[used]].tolist(), _ACKS[bus.acks[used]].tolist()
        columns = (
            rows,
            bus.addresses[rows],
            bus.starts[rows],
            np.where(bus.closed[rows] & (bus.ends[rows] <= until), bus.ends[rows], _OPEN),
            bus.reads[rows],
            firsts - used.start,
            np.minimum(stops, np.searchsorted(bus.byte_ticks, until, side="right")) - used.start,
            bus.doubtful_bytes[firsts],
        )
        self.transfers = np.column_stack(columns)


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
        self._due = NEVER  # the tick of the first that waits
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
        yield from events.losses(bus, traffic.chip, model)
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
        return np.asarray(offered & ~bus.ten_bit & ~self.traffic.probes)

    def _schedule(self, tick: int, notify: Callable[[], None]) -> None:
        if tick <= self.until:
            heapq.heappush(self._waiting, (tick, next(self._order), notify))
            self._due = min(self._due, tick)

    def _catch_up(self, tick: int) -> None:
        """Deliver every event up to this tick."""
        waiting = self._waiting
        while waiting and waiting[0][0] <= tick:
            heapq.heappop(waiting)[2]()
        self._due = waiting[0][0] if waiting else NEVER

    def _play(self, rows: Indices) -> None:
        """Takes segments of one block."""
        bus, pair, firsts = self.bus, self.model.pair, self.bus.first_byte[rows]
        block = _Block(bus, rows, self.until)
        # A transfer that is not a plain pair gets an end of NEVER, so that it takes the slow path.
        pair_ends = np.where(self._are_pairs(rows), bus.ends[rows], NEVER)
        pairs = zip(pair_ends.tolist(), (firsts - firsts[0]).tolist(), strict=True)
        ticks, values = block.ticks, block.values
        for place, (end, first) in enumerate(pairs):
            if end >= self._due or not pair(ticks[first + 2], values[first + 1], values[first + 2]):
                self._play_transfer(block, place)

    def _are_pairs(self, rows: Indices) -> Mask:
        """The whole writes of two bytes to the chip's own address, with nothing NACKed or uncertain."""
        bus = self.bus
        is_pair = (bus.byte_counts[rows] == 3) & (bus.addresses[rows] == self.model.address)
        is_pair &= bus.well_formed[rows] & (bus.ends[rows] <= self.until)
        is_pair &= ~bus.reads[rows] & bus.has_address
        own = bus.first_byte[rows[is_pair]] + np.arange(3)[:, None]
        is_pair[is_pair] = ((bus.acks[own] == 1) & (bus.values[own] >= 0) & ~bus.doubtful_bytes[own]).all(0)
        return np.asarray(is_pair)

    def _play_transfer(self, block: _Block, place: int) -> None:
        row, address, start, end, read, first, stop, distrusts = block.transfers[place].tolist()
        model, ticks, values, acks = self.model, block.ticks, block.values, block.acks
        if self._due <= ticks[first]:
            self._catch_up(ticks[first])
        if address != model.address:
            if not model.hears(address, bool(read)):
                if acks[first] is False:
                    model.unheard(start, address)
                return
            self.recording.heard.append(row)
        has_address = self.bus.has_address
        if not model.begin(start, bool(read), acks[first] if has_address else True):
            return
        self._stop_due = None
        for byte in range(first + has_address, stop):
            tick = ticks[byte]
            if self._due <= tick:
                self._catch_up(tick)
            if distrusts or block.doubts[byte]:
                self.recording.doubted.append(tick)
                distrusts |= model.doubtful_byte(tick, values[byte], acks[byte])
            else:
                model.byte(tick, values[byte], acks[byte])
        if end != _OPEN:
            if self._due <= end:
                self._catch_up(end)
            model.end(end)
            if self.traffic.chip.acts_at_stop:
                self._await_stop(end)

    def _await_stop(self, end: int) -> None:
        next_stop = int(self._stops.searchsorted(end))
        tick = int(self._stops[next_stop]) if next_stop < len(self._stops) else NEVER
        if tick != NEVER:
            self._schedule(tick, self._stop)
        self._stop_due = tick, end
        self._catch_up(end)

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
