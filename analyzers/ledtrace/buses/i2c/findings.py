"""Findings about the two lines of an I2C bus, whichever chips are on it."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.spikes import gaps
from ledtrace.capture import Signal, Ticks
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.spans import Spans
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.buses.i2c.segment import EDGE, GAP, START
from ledtrace_core.findings import Remark
from ledtrace_core.levels import LOW
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration

# A line that is low for this long when the capture ends is stuck, not in the middle of a byte.
_STUCK_AT_END_S = Fraction(1, 1000)


def line_findings(bus: I2cBus, timebase: Timebase | None, ignores_spikes: bool) -> Iterator[Occurrences]:
    losses = bus.conditions.ticks[bus.conditions.kinds == GAP]
    yield Occurrences.alike(losses, i2c_remarks.unknown_level("SCL"))
    yield Occurrences.alike(bus.unknown_bits, i2c_remarks.unknown_level("SDA"))
    yield from _stuck_lines(bus, timebase)
    if timebase is not None:
        yield _spikes("SCL", bus.scl_spikes, timebase, ignores_spikes)
        yield _spikes("SDA", bus.sda_spikes, timebase, ignores_spikes)


def _spikes(name: str, spikes: Intervals, timebase: Timebase, are_ignored: bool) -> Occurrences:
    def describe(width: int) -> Remark:
        return i2c_remarks.spike(name, timebase.duration_s(width), are_ignored)

    return Occurrences(spikes.starts, spikes.lengths, describe, spikes.lengths)


def _stuck_lines(bus: I2cBus, timebase: Timebase | None) -> Iterator[Occurrences]:
    """Two lines that are stuck together have one cause."""
    scl, sda = (_stuck_spans(line, bus, timebase) for line in (bus.scl, bus.sda))
    with_sda, with_scl = Spans(*sda.T).overlap(*scl.T), Spans(*scl.T).overlap(*sda.T)
    transfers = Spans(bus.starts + 1, bus.ends)[bus.clock_counts > 0]
    whole = [bus.scl.ticks[0], bus.end_tick]

    def stuck(name: str, spans: Ticks) -> Occurrences:
        def describe(row: int) -> Remark:
            if timebase is None or spans[row].tolist() == whole:
                return i2c_remarks.stuck_low(name, "for the whole capture", False)
            duration = format_duration(timebase.duration_s(int(lengths[row])))
            return i2c_remarks.stuck_low(name, f"for {duration}", transfers.contain(spans[row, :1])[0])

        starts, ends = spans.T
        lengths = ends - starts
        return Occurrences(starts, np.arange(len(spans)), describe, lengths, ends + (ends == bus.end_tick))

    yield stuck(i2c_remarks.BOTH_LINES, scl[with_sda])
    yield stuck("SCL", scl[~with_sda])
    yield stuck("SDA", sda[~with_scl])


def _stuck_spans(line: Signal, bus: I2cBus, timebase: Timebase | None) -> Ticks:
    """The start and end of each stuck low. An initial low that ends is power-up, and is left out."""
    spans = np.empty((0, 2), np.int64)
    is_brief = timebase is not None and bus.end_tick - line.ticks[0] <= timebase.ticks(_STUCK_AT_END_S)
    is_stuck_at_end = not line.edge_count and not (
        is_brief and bus.scl.edge_count
    )  # else zeros are being sent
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
