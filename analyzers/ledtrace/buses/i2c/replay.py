"""Playing an I2C bus's traffic to the model of the chip at one address."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.lines import GAP
from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import NEVER, edges_to
from ledtrace.results.sent import UNREADABLE
from ledtrace_core.drive import Drive
from ledtrace_core.findings import Remark
from ledtrace_core.i2c_chip import SCL_LOW, SDA_LOW, SDA_STILL, I2cChip, I2cModel, Log
from ledtrace_core.levels import LOW

# The tick on which the model can first know of it, and how to tell it.
Event = tuple[int, Callable[[], None]]

# Indexed by the engine's values, so that UNREADABLE, -1, picks the None.
_BYTES = np.array([*range(256), None], object)
_ACKS = np.array([False, True, None], object)


@dataclass
class Recording(Log):
    """All that a model logged."""

    writes: list[tuple[int, int, int | None]] = field(default_factory=list)
    drive_ticks: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    drives: defaultdict[int, list[Drive]] = field(default_factory=lambda: defaultdict(list))
    remarks: list[tuple[int, Remark]] = field(default_factory=list)
    intervals: defaultdict[str, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))

    def write(self, tick: int, register: int, value: int | None) -> None:
        self.writes.append((tick, register, value))

    def drive(self, tick: int, output: int, drive: Drive) -> None:
        self.drive_ticks[output].append(tick)
        self.drives[output].append(drive)

    def remark(self, tick: int, remark: Remark) -> None:
        self.remarks.append((tick, remark))

    def interval(self, measure: str, start: int, end: int) -> None:
        self.intervals[measure].append((start, end))


def replay(
    bus: I2cBus, chip: I2cChip, address: int, log: Log, idle_ticks: int | None, until: int = NEVER
) -> I2cModel:
    """Gives the model as it stands after the tick `until`."""
    model = chip.model(address, log)
    for output, drive in enumerate(model.drives):
        log.drive(int(bus.scl.ticks[0]), output, drive)
    events = sorted(_events(bus, model, idle_ticks), key=lambda event: event[0])
    events = [event for event in events if event[0] <= until]
    events.reverse()

    def catch_up(tick: int) -> int:
        """Tell of every event up to this tick; returns the tick of the next."""
        while events and events[-1][0] <= tick:
            events.pop()[1]()
        return events[-1][0] if events else NEVER

    own = np.flatnonzero((bus.addresses == address) & ~bus.ten_bit & (bus.starts <= until))
    first_bytes = bus.first_byte[own]
    stops = np.minimum(
        first_bytes + bus.byte_counts[own], np.searchsorted(bus.byte_ticks, until, side="right")
    )
    ticks, values, acks = bus.byte_ticks.tolist(), _BYTES[bus.values].tolist(), _ACKS[bus.acks].tolist()
    columns = (bus.starts[own], bus.ends[own], bus.reads[own], bus.closed[own], first_bytes, stops)
    next_event = catch_up(-NEVER)
    for start, end, read, closed, first, stop in zip(*(column.tolist() for column in columns), strict=True):
        if next_event <= start:
            next_event = catch_up(start)
        if model.begin(start, read, acks[first]):
            for byte in range(first + 1, stop):
                if next_event <= ticks[byte]:
                    next_event = catch_up(ticks[byte])
                model.byte(ticks[byte], values[byte], acks[byte])
            if closed:
                model.end(end)
    catch_up(NEVER)
    return model


def _events(bus: I2cBus, model: I2cModel, idle_ticks: int | None) -> Iterator[Event]:
    transfers = bus.transfers
    unreadable = transfers[bus.addresses[transfers] == UNREADABLE]
    gaps = bus.conditions.ticks[bus.conditions.kinds == GAP]
    for tick in [*gaps.tolist(), *bus.starts[unreadable].tolist()]:
        yield tick, partial(model.forget, tick)
    if model.chip.idle_s is None:
        return
    others = transfers[(bus.addresses[transfers] != model.address) | bus.ten_bit[transfers]]
    for tick in bus.starts[others].tolist():
        yield tick, partial(model.foreign, tick)
    if idle_ticks is not None:
        yield from _line_events(bus, model, idle_ticks)


def _line_events(bus: I2cBus, model: I2cModel, idle_ticks: int) -> Iterator[Event]:
    last_tick = int(bus.conditions.ticks[-1])
    for state, line in ((SCL_LOW, bus.scl), (SDA_LOW, bus.sda)):
        for start, end in _long_lows(line, idle_ticks):
            known_at = start + idle_ticks
            # A low that outlasts the wait only after the capture's end is not dated back into it.
            yield known_at, partial(model.line, start if known_at <= last_tick else known_at, state, True)
            if end != NEVER:
                yield end, partial(model.line, end, state, False)
    falls = edges_to(bus.sda, LOW)
    for start, end in _spans(falls, _long_gaps(falls, idle_ticks)):
        yield start + idle_ticks, partial(model.line, start + idle_ticks, SDA_STILL, True)
        if end != NEVER:
            yield end, partial(model.line, end, SDA_STILL, False)


def _long_lows(line: Signal, idle_ticks: int) -> Iterator[tuple[int, int]]:
    entries = _long_gaps(line.ticks, idle_ticks)
    return _spans(line.ticks, entries[line.levels[entries] == LOW])


def _long_gaps(ticks: Ticks, idle_ticks: int) -> Ticks:
    """The entries that the next one follows late, or never."""
    return np.flatnonzero(np.append(np.diff(ticks) > idle_ticks, True)[: len(ticks)])


def _spans(ticks: Ticks, entries: Ticks) -> Iterator[tuple[int, int]]:
    ends = (
        np.where(entries + 1 < len(ticks), ticks.take(entries + 1, mode="clip"), NEVER)
        if len(ticks)
        else ticks
    )
    return zip(ticks[entries].tolist(), ends.tolist(), strict=True)
