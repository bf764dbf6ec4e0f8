"""What is amiss on a shift chain's wires."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.shift.engine import ShiftBus
from ledtrace.capture import Ticks
from ledtrace.capture.arrays import edges, edges_to, levels_at_sorted, opposite
from ledtrace.capture.axis import Axis
from ledtrace.results.findings import Occurrences
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.findings import ERROR, NOTICE, WARNING, Remark
from ledtrace_core.levels import HIGH, UNKNOWN
from ledtrace_core.units import plural

# Enough data changes to tell a habit from an accident, and few enough to cost nothing.
_LEAST_CHANGES, _MOST_CHANGES = 4, 10_000
# How far past the first mismatch dout is compared when looking for the true chain length.
_EXPLAINING_CLOCKS = 200_000
_CLOCKS_AFTER_MISMATCH = 1000


def no_traffic(bus: ShiftBus) -> Remark | None:
    if bus.frame_clocks.any() or len(bus.open_clocks):
        return None
    clocks = len(bus.clock_ticks)
    cause = f"No latch follows the {plural(clocks, 'clock')}" if clocks else "The clock never ticks"
    return Remark("no-traffic", ERROR, f"{cause}, so nothing was sent. Check which signal each pin is on.")


def wire_findings(bus: ShiftBus, axis: Axis) -> Iterator[Occurrences]:
    yield from _frame_lengths(bus)
    yield from _unknown_levels(bus)
    yield from _unlatched(bus)
    yield from _chain_out(bus)
    yield from _clock_edge(bus, axis)


def _frame_lengths(bus: ShiftBus) -> Iterator[Occurrences]:
    frames, clocks = bus.frames, bus.frame_clocks
    excess = clocks - bus.chain * bus.chip.bits
    is_first = np.arange(len(frames)) == 0
    # After a clear the rest of the chain holds zeros, so a short frame is whole.
    after_clear = frames.cleared & (frames.floors >= frames.clocks - clocks)
    short = (clocks > 0) & (excess < 0) & ~after_clear

    def lengths(first: bool) -> Occurrences:
        def describe(count: int) -> Remark:
            return shift_remarks.frame_length(bus.chip, count, bus.chain, first)

        return Occurrences(frames.ticks, clocks, describe, np.abs(excess))

    yield lengths(first=True).where(short & is_first)
    yield lengths(first=False).where(short & ~is_first)
    yield lengths(first=False).where(excess > 0)


def _unknown_levels(bus: ShiftBus) -> Iterator[Occurrences]:
    yield Occurrences.alike(bus.clock_ticks[bus.stream.unknown_at], shift_remarks.unknown_level("data"))
    for pin in ("clk", "latch", "clear"):
        if (line := bus.lines.get(pin)) is not None and line.levels.max() > HIGH:
            yield Occurrences.alike(
                line.ticks[1:][line.levels[1:] == UNKNOWN], shift_remarks.unknown_level(pin)
            )


def _unlatched(bus: ShiftBus) -> Iterator[Occurrences]:
    if not bus.frame_clocks.any():
        return
    waiting = bus.clock_ticks[bus.updates.clocks[-1] :]
    message = (
        f"The capture ends with {plural(len(waiting), 'clock')} after the last latch; those bits never show."
    )
    yield Occurrences.alike(waiting[:1], Remark("unlatched", NOTICE, message))


def _chain_out(bus: ShiftBus) -> Iterator[Occurrences]:
    """Just before each clock, dout shows the bit that went in one chain's length of clocks earlier."""
    dout = bus.lines.get("dout")
    if dout is None:
        return
    clocks, delay = bus.clock_ticks, bus.chain * bus.chip.bits
    came_out = levels_at_sorted(dout, np.searchsorted(clocks, dout.ticks[1:], side="right"), len(clocks))
    expected, got = bus.bits[:-delay], came_out[delay:]
    wrong = np.flatnonzero((expected != got) & (expected <= HIGH) & (got <= HIGH))
    wrong = wrong[bus.loads_at(clocks[wrong + delay]).floors <= wrong] + delay

    def describe(clock: int) -> Remark:
        # Only the latest clocks are compared, so they must hold a mismatch, or any length would do.
        last_wrong = int(wrong[np.searchsorted(wrong, clock + _EXPLAINING_CLOCKS) - 1])
        stop = last_wrong + _CLOCKS_AFTER_MISMATCH
        return shift_remarks.chain_out(
            bus.bits[:stop].tobytes(), came_out[:stop].tobytes(), bus.chip.bits, bus.chain
        )

    yield Occurrences(clocks[wrong], wrong, describe)


def _clock_edge(bus: ShiftBus, axis: Axis) -> Iterator[Occurrences]:
    """Data that habitually changes on the reading edge was meant to be read on the other."""
    changes = edges(bus.lines["data"])[:_MOST_CHANGES]
    reading = bus.clock_ticks
    if len(changes) < _LEAST_CHANGES or len(reading) < 2:
        return
    period = float(np.median(np.diff(reading[:_MOST_CHANGES])))
    sample = axis.timebase.ticks(axis.timebase.resolution_s) if axis.timebase else 1
    other = edges_to(bus.lines["clk"], opposite(bus.chip.clock_level))
    since_reading = _since(reading, changes)
    on_edge = (since_reading <= max(period / 20, sample)) & (since_reading < _since(other, changes))
    if period < 4 * sample:  # too coarse to tell just after an edge from just before the next
        on_edge &= since_reading == 0
    if np.count_nonzero(on_edge) >= max(_LEAST_CHANGES, 0.7 * len(changes)):
        edge, opposite_edge = ("rising", "falling") if bus.chip.clock_level == HIGH else ("falling", "rising")
        message = (
            f"The data changes on the {edge} clock edge, where the chip reads it, so the controller "
            f"seems to expect the {opposite_edge} edge. Check its SPI mode (clock phase)."
        )
        yield Occurrences.alike(changes[on_edge][:1], Remark("clock-edge", WARNING, message))


def _since(events: Ticks, ticks: Ticks) -> Ticks:
    """How long before each tick the last event was; very long if there was none."""
    last = np.searchsorted(events, ticks, side="right") - 1
    if not len(events):
        return np.full(len(ticks), np.iinfo(np.int64).max)
    return np.where(last >= 0, ticks - events[last], np.iinfo(np.int64).max)
