"""The events that a model gets besides its transfers: gaps in the evidence, gate pins and line states."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.strays import clock_counts, stray_rows
from ledtrace.buses.spikes import gaps
from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import NEVER, Indices, edges_to
from ledtrace.results.sent import UNREADABLE
from ledtrace_core.buses.i2c.segment import EDGE, GAP, LOST_WRITE_CLOCKS, START, STOP
from ledtrace_core.i2c_chip import SCL_LOW, SDA_LOW, SDA_STILL, I2cChip, I2cModel
from ledtrace_core.levels import HIGH, LOW

# The tick on which the model can first know of it, and the call that notifies it.
Event = tuple[int, Callable[[], None]]


def addressed_at(bus: I2cBus, transfers: Indices) -> Ticks:
    return bus.byte_ticks[bus.first_byte[transfers] + bus.address_bytes[transfers] - 1]


def losses(bus: I2cBus, chip: I2cChip, model: I2cModel) -> Iterator[Event]:
    """Where the capture stops proving what the registers hold."""
    transfers = bus.transfers
    misread = transfers[bus.doubtful_bytes[bus.first_byte[transfers]]]
    yield from _events(model.doubt, bus.byte_ticks[bus.first_byte[misread]], bus.starts[misread])
    unreadable = transfers[bus.addresses[transfers] == UNREADABLE]
    yield from _events(model.forget, addressed_at(bus, unreadable), bus.starts[unreadable])
    is_broken = bus.closed & ~bus.well_formed & (bus.byte_counts > 0)
    # A STOP that shares a sample with a clock's edge is taken for data.
    hides_stop = bus.doubtful_ends & (bus.ended_by != STOP) & ~bus.empty & chip.acts_at_stop
    unsure = np.flatnonzero(is_broken | hides_stop)
    yield from _events(model.doubt, bus.ends[unsure], bus.last_rises(unsure))
    # Stray clocks may be a write whose START came before the capture, or was lost.
    strays, ticks = stray_rows(bus), bus.conditions.ticks
    counts = clock_counts(bus, strays)
    lost = strays[((strays == 0) & (counts > 1)) | (counts >= LOST_WRITE_CLOCKS)]
    yield from _events(model.doubt, ticks[lost + 1], ticks[lost])
    unknown_clock = bus.conditions.ticks[bus.conditions.kinds == GAP]
    yield from _events(model.forget, unknown_clock, unknown_clock)


def gate_changes(model: I2cModel, lines: Mapping[str, Signal]) -> Iterator[Event]:
    for gate in model.chip.gates:
        if (line := lines.get(gate.pin)) is not None:
            for tick, level in zip(line.ticks.tolist(), line.levels.tolist(), strict=True):
                yield tick, partial(model.gate, tick, gate, level)


def foreign_transfers(bus: I2cBus, model: I2cModel) -> Iterator[Event]:
    transfers = bus.transfers
    others = transfers[(bus.addresses[transfers] != model.address) | bus.ten_bit[transfers]]
    return _events(model.foreign, addressed_at(bus, others), bus.starts[others])


def ends_in_transfer(bus: I2cBus) -> bool:
    return bool(len(bus.starts) and bus.ended_by[-1] == EDGE)


def ends_busy(bus: I2cBus) -> bool:
    return ends_in_transfer(bus) or not bus.scl.levels[-1] == bus.sda.levels[-1] == HIGH


def line_states(bus: I2cBus, model: I2cModel, idle_ticks: int) -> Iterator[Event]:
    for state, line in ((SCL_LOW, bus.scl), (SDA_LOW, bus.sda)):
        entries = _long_gaps(line.ticks, idle_ticks)
        for start, end in _spans(line.ticks, entries[line.levels[entries] == LOW]):
            known_at = start + idle_ticks
            if known_at <= bus.end_tick:
                yield known_at, partial(model.line, start, state, True)
            elif bus.conditions.kinds[-2] != START:  # a transfer that the capture cuts surely goes on
                yield known_at, partial(model.line, known_at, state, True)
            if end != NEVER:
                yield end, partial(model.line, end, state, False)
    falls = edges_to(bus.sda, LOW)
    for start, end in _spans(falls, _long_gaps(falls, idle_ticks)):
        yield start + idle_ticks, partial(model.line, start + idle_ticks, SDA_STILL, True)
        if end != NEVER:
            yield end, partial(model.line, end, SDA_STILL, False)


def _events(notify: Callable[[int], None], known_at: Ticks, ticks: Ticks) -> Iterator[Event]:
    return ((at, partial(notify, tick)) for at, tick in zip(known_at.tolist(), ticks.tolist(), strict=True))


def _long_gaps(ticks: Ticks, idle_ticks: int) -> Indices:
    """The entries that are followed by a gap of more than `idle_ticks`, and the last entry."""
    return np.append(gaps(ticks, least=idle_ticks + 1), len(ticks) - 1)[: len(ticks)]


def _spans(ticks: Ticks, entries: Indices) -> Iterator[tuple[int, int]]:
    ends = np.full(len(entries), NEVER)
    is_ended = entries + 1 < len(ticks)
    ends[is_ended] = ticks[entries[is_ended] + 1]
    return zip(ticks[entries].tolist(), ends.tolist(), strict=True)
