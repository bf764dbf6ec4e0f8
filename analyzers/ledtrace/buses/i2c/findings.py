"""What is amiss on an I2C bus, whichever chips are on it."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledtrace.buses.i2c import strays
from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.glitches import Mending
from ledtrace.buses.i2c.lines import gaps, overlaps
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import Intervals
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.segment import EDGE, GAP, START
from ledtrace_core.findings import Remark
from ledtrace_core.levels import LOW
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration

# A line that is low for this long when the capture ends is stuck, not in the middle of a byte.
_STUCK_AT_END_S = Fraction(1, 1000)


def bus_findings(mending: Mending, ignores_spikes: bool) -> Iterator[Occurrences]:
    bus, timebase = mending.bus, mending.timebase
    yield from _broken_transfers(bus, mending.segments())
    yield from _strays(mending)
    yield strays.unexplained(bus)
    losses = bus.conditions.ticks[bus.conditions.kinds == GAP]
    yield Occurrences.alike(losses, i2c_remarks.unknown_level("SCL"))
    yield Occurrences.alike(bus.unknown_bits, i2c_remarks.unknown_level("SDA"))
    yield from _stuck_lines(bus, timebase)
    if timebase is not None:
        yield _spikes("SCL", mending.wire.scl_spikes, timebase, ignores_spikes)
        yield _spikes("SDA", mending.wire.sda_spikes, timebase, ignores_spikes)


def unanswered(bus: I2cBus, wanted: Mask) -> Iterator[Occurrences]:
    """Refused addresses, where no model says what the device should do. Polling ends in an answer."""
    refused = np.flatnonzero(wanted & (bus.address_acks == 0) & (bus.addresses >= 0))
    if not len(refused):
        return
    answered = np.flatnonzero((bus.address_acks == 1) & (bus.addresses >= 0))
    last_answer = np.full(int(bus.addresses.max()) + 1, -1)
    np.maximum.at(last_answer, bus.addresses[answered], answered)
    is_polling = last_answer[bus.addresses[refused]] > refused
    starts, addresses = bus.starts[refused], bus.addresses[refused]
    yield Occurrences(starts, addresses, lambda to: i2c_remarks.unanswered(to, True)).where(is_polling)
    yield Occurrences(starts, addresses, i2c_remarks.unanswered).where(~is_polling)


def _broken_transfers(bus: I2cBus, glitched: Indices) -> Iterator[Occurrences]:
    broken = bus.closed & ~bus.complete & ~bus.empty
    broken[glitched] = False
    rows = np.flatnonzero(broken)
    freeing = strays.recovery_clocks(bus, rows)
    yield Occurrences(bus.starts[rows], freeing, i2c_remarks.recovery).where(freeing > 0)
    rows = rows[freeing == 0]
    refused = (bus.byte_counts[rows] > 0) & (bus.address_acks[rows] == 0)
    starts, counts = bus.starts[rows], bus.clock_counts[rows]
    yield Occurrences(starts, counts, lambda count: i2c_remarks.aborted(count, False)).where(~refused)
    yield Occurrences(starts, counts, lambda count: i2c_remarks.aborted(count, True)).where(refused)
    yield Occurrences.alike(bus.starts[(bus.ended_by == EDGE) & ~bus.empty], i2c_remarks.CUT_OFF)


def _strays(mending: Mending) -> Iterator[Occurrences]:
    told = strays.stray_remarks(mending.bus, mending.timebase)
    yield from group_remarks((start, remark) for start, _, remark in told if remark.rule != "glitch")
    glitches = [each for each in told if each[2].rule == "glitch"]

    def describe(row: int) -> Remark:
        start, end, remark = glitches[row]
        return Remark(remark.rule, remark.severity, remark.message + mending.spike_advice(end - start))

    starts, ends = np.array([each[:2] for each in glitches], np.int64).reshape(-1, 2).T
    yield Occurrences(starts, np.arange(len(starts)), describe, ends - starts)


def _spikes(name: str, spikes: Intervals, timebase: Timebase, are_ignored: bool) -> Occurrences:
    def describe(width: int) -> Remark:
        return i2c_remarks.spike(name, timebase.duration_s(width), are_ignored)

    return Occurrences(spikes.starts, spikes.lengths, describe, spikes.lengths)


def _stuck_lines(bus: I2cBus, timebase: Timebase | None) -> Iterator[Occurrences]:
    """Two lines that are stuck together have one cause."""
    scl, sda = (_stuck_spans(line, bus, timebase) for line in (bus.scl, bus.sda))
    with_sda, with_scl = overlaps(scl, sda), overlaps(sda, scl)
    whole = [bus.scl.ticks[0], bus.end_tick]

    def stuck(name: str, spans: Ticks) -> Occurrences:
        def describe(row: int) -> Remark:
            if timebase is None or spans[row].tolist() == whole:
                return i2c_remarks.stuck_low(name, "for the whole capture")
            return i2c_remarks.stuck_low(
                name, "for " + format_duration(timebase.duration_s(int(lengths[row])))
            )

        starts, ends = spans.T
        lengths = ends - starts
        return Occurrences(starts, np.arange(len(spans)), describe, lengths, ends + (ends == bus.end_tick))

    yield stuck(i2c_remarks.BOTH_LINES, scl[with_sda])
    yield stuck("SCL", scl[~with_sda])
    yield stuck("SDA", sda[~with_scl])


def _stuck_spans(line: Signal, bus: I2cBus, timebase: Timebase | None) -> Ticks:
    """A row of start and end for each. A first low that ends is left alone: that is a board powering up."""
    spans = np.empty((0, 2), np.int64)
    is_stuck_at_end = not line.edge_count
    if timebase is not None and line.edge_count:
        stuck_ticks = timebase.ticks(i2c_remarks.STUCK_S)
        entries = gaps(line.ticks[1:], least=stuck_ticks + 1) + 1
        entries = entries[line.levels[entries] == LOW]
        spans = np.column_stack((line.ticks[entries], line.ticks[entries + 1]))
        # Within a transfer, a low SCL is a clock that a target stretches.
        is_stretched = bus.conditions.kinds[-2] in (START, EDGE) and bus.scl.levels[-1] == LOW
        still_for = bus.end_tick - max(line.ticks[-1], bus.scl.ticks[-1])
        is_stuck_at_end = bus.end_tick - line.ticks[-1] > stuck_ticks or (
            not is_stretched and still_for > timebase.ticks(_STUCK_AT_END_S)
        )
    if is_stuck_at_end and line.levels[-1] == LOW:
        spans = np.vstack((spans, [line.ticks[-1], bus.end_tick]))
    return spans
