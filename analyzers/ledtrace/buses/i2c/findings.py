"""What is amiss on an I2C bus, whichever chips are on it."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledtrace.buses.i2c.engine import CLOCKS_A_BYTE, I2cBus
from ledtrace.buses.i2c.lines import EDGE, GAP
from ledtrace.capture import Signal
from ledtrace.capture.axis import Axis
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.findings import Remark
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration

# A line that is low for this long when the capture ends is stuck, not in the middle of a byte.
_STUCK_AT_END_S = Fraction(1, 1000)


def bus_findings(bus: I2cBus, axis: Axis) -> Iterator[Occurrences]:
    yield from _broken_transfers(bus)
    yield from _skipped_clocks(bus)
    gaps = bus.conditions.ticks[bus.conditions.kinds == GAP]
    yield Occurrences.alike(gaps, i2c_remarks.unknown_level("SCL"))
    if len(bus.bits) and bus.bits.max() > HIGH:
        yield Occurrences.alike(bus.rises[bus.bits > HIGH], i2c_remarks.unknown_level("SDA"))
    for name, line, spikes in (("SCL", bus.scl, bus.scl_spikes), ("SDA", bus.sda, bus.sda_spikes)):
        if not line.edge_count and line.levels[0] == LOW:
            yield Occurrences.alike(line.ticks, i2c_remarks.stuck_low(name, "for the whole capture"))
        elif axis.timebase is not None:
            yield _spikes(name, spikes, axis.timebase)
            yield _stuck_low(name, line, bus, axis.timebase)


def _broken_transfers(bus: I2cBus) -> Iterator[Occurrences]:
    def describe(clocks: int) -> Remark:
        return i2c_remarks.aborted(max(0, clocks % CLOCKS_A_BYTE - 1), in_address=clocks < CLOCKS_A_BYTE)

    aborted = bus.closed & ~bus.complete
    yield Occurrences(bus.starts[aborted], bus.clock_counts[aborted], describe)
    yield Occurrences.alike(bus.starts[bus.ended_by == EDGE], i2c_remarks.cut_off())


def _skipped_clocks(bus: I2cBus) -> Iterator[Occurrences]:
    ticks, counts = bus.stray_clocks()
    at_start = ticks <= bus.conditions.ticks[1]
    yield Occurrences(ticks, counts, lambda count: i2c_remarks.skipped(count, True)).where(at_start)
    yield Occurrences(ticks, counts, lambda count: i2c_remarks.skipped(count, False), counts).where(~at_start)


def _spikes(name: str, spikes: Intervals, timebase: Timebase) -> Occurrences:
    def describe(width: int) -> Remark:
        return i2c_remarks.spike(name, timebase.duration_s(width))

    return Occurrences(spikes.starts, spikes.lengths, describe, spikes.lengths)


def _stuck_low(name: str, line: Signal, bus: I2cBus, timebase: Timebase) -> Occurrences:
    """A low at the very start is left alone: that is a board powering up."""

    def describe(length: int) -> Remark:
        return i2c_remarks.stuck_low(name, "for " + format_duration(timebase.duration_s(length)))

    starts, lengths = (
        line.ticks[1:],
        np.diff(line.ticks[1:], append=bus.conditions.ticks[-1])[: line.edge_count],
    )
    stuck = lengths > timebase.ticks(i2c_remarks.STUCK_S)
    if len(stuck):
        idle_bus = bus.conditions.ticks[-1] - bus.scl.ticks[-1] > timebase.ticks(_STUCK_AT_END_S)
        stuck[-1] |= idle_bus and lengths[-1] > timebase.ticks(_STUCK_AT_END_S)
    stuck &= line.levels[1:] == LOW
    return Occurrences(starts[stuck], lengths[stuck], describe, lengths[stuck])
