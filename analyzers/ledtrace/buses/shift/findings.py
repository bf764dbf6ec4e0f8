"""Findings about the lines of a shift chain."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.device import simulator_hint
from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.intervals import ShiftIntervals
from ledtrace.buses.shift.register import among, blocks, levels_seen
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, distinct, first_of_run
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.buses.shift import races
from ledtrace_core.findings import ERROR, NOTICE, WARNING, Remark
from ledtrace_core.levels import HIGH, UNKNOWN

# The fewest data changes that show a systematic fault, and the share of them that must have it.
_LEAST_CHANGES, _HABIT = 4, 0.7
# With fewer samples for each clock, a change just after one edge looks like one just before the next.
_LEAST_SAMPLES_A_CLOCK = 4
_MOST_IDLE_CHANGES = 4
_NARROW = 6  # a pulse of at most this fraction of a clock period is not a bit
# How far past the first mismatch dout is compared when looking for the true chain length.
_EXPLAINING_CLOCKS = 200_000
_CLOCKS_AFTER_MISMATCH = 1000


def no_traffic(bus: Framing) -> Remark | None:
    if bus.frame_clocks.any() or len(bus.open_clocks):
        return None
    if len(bus.register.clocks):
        return Remark("no-traffic", ERROR, bus.why_silent())
    cause = "The clock never toggles" + (" while the chip is selected" if bus.chip.selects else "")
    message = f"{cause}, so nothing was sent. Check which signal each pin is on."
    return Remark("no-traffic", ERROR, message + simulator_hint(bus.axis.capture))


def unread_data(bus: Framing) -> Ticks:
    """The data changes that no clock reads, apart from a return to idle and the setup of the next bit."""
    changes, read_by = bus.lines["data"].ticks[1:], bus.register.clock_of_change
    found = [NO_TICKS]
    for block in blocks(len(changes) - _MOST_IDLE_CHANGES):
        found.append(
            changes[_MOST_IDLE_CHANGES:][block][read_by[_MOST_IDLE_CHANGES:][block] == read_by[block]]
        )
    pulses = np.flatnonzero(read_by[1:] == read_by[:-1])
    # A driver that clears the line before each bit makes narrow pulses all the time. Noise makes a few.
    narrow = pulses[_NARROW * (changes[pulses + 1] - changes[pulses]) <= bus.register.usual_period]
    if len(narrow) <= max(1, len(bus.register.clocks) // 1000) and 2 * len(narrow) >= len(pulses):
        found += [changes[narrow], changes[narrow + 1]]
    return distinct(*found)


def unknown_levels(bus: Framing) -> Iterator[Occurrences]:
    register = bus.register
    yield Occurrences.alike(register.clocks[register.stream.unknown_at], shift_remarks.unknown_level("data"))
    for pin in bus.chip.control_pins():
        if (line := bus.lines.get(pin)) is not None and line.levels.max() > HIGH:
            entries = np.flatnonzero(line.levels[1:] == UNKNOWN) + 1
            ends = np.append(line.ticks, NEVER)[entries + 1]
            yield Occurrences.alike(line.ticks[entries], shift_remarks.unknown_level(pin), ends)


def chain_out(bus: Framing) -> Iterator[Occurrences]:
    """Just before each clock, dout shows the bit that went in one chain's length of clocks earlier."""
    dout, register = bus.lines.get("dout"), bus.register
    if dout is None:
        return
    clocks, delay = register.clocks, bus.chain * bus.chip.bits
    came_out = levels_seen(dout, clocks, just_before=True)
    expected, got = register.bits[:-delay], came_out[delay:]
    wrong = np.flatnonzero(expected + got == HIGH)
    # A bit that changed in the same sample as the clock may have been read as either level.
    wrong = wrong[~among(wrong, register.doubted)]
    wrong = wrong[register.loads_at(clocks[wrong + delay]).floors <= wrong] + delay

    def describe(clock: int) -> Remark:
        # Only the latest clocks are compared, so they must include a mismatch. Otherwise any length would
        # fit.
        last_wrong = int(wrong[np.searchsorted(wrong, clock + _EXPLAINING_CLOCKS) - 1])
        stop = last_wrong + _CLOCKS_AFTER_MISMATCH
        return shift_remarks.chain_out(
            register.bits[:stop].tobytes(), came_out[:stop].tobytes(), bus.chip.bits, bus.chain
        )

    yield Occurrences(clocks[wrong], wrong, describe)


def race_findings(bus: Framing, intervals: ShiftIntervals) -> Iterator[Occurrences]:
    """Report each change at a clock edge once, under the most specific finding."""
    broken = {
        measure: Occurrences.alike(ticks, remark)
        for measure in races.REVERSED
        if (remark := races.broken_either_way(bus.chip, bus.axis.timebase, measure))
        and len(ticks := intervals.raced(measure))
    }
    if len(on_edge := _changes_on_edge(bus, intervals)):
        yield Occurrences.alike(
            on_edge, _clock_edge(bus, ERROR if broken.pop("data-setup", None) else WARNING)
        )
    elif not broken:
        yield _same_sample(bus)
    yield from broken.values()


def _clock_edge(bus: Framing, severity: str) -> Remark:
    """Data that nearly always changes on the reading edge was meant to be read on the other edge."""
    edge, other = ("rising", "falling") if bus.chip.clock_level == HIGH else ("falling", "rising")
    message = (
        f"The data changes on the {edge} clock edge, where the chip reads it, so the controller "
        f"seems to expect the {other} edge. Check its SPI mode (clock phase)."
    )
    return Remark("clock-edge", severity, message)


def _changes_on_edge(bus: Framing, intervals: ShiftIntervals) -> Ticks:
    clocks, changes, sample = bus.register.clocks, bus.lines["data"].ticks[1:], bus.pauses.sample
    if len(changes) < _LEAST_CHANGES or len(clocks) < 2:
        return NO_TICKS
    period = bus.register.usual_period
    if period < _LEAST_SAMPLES_A_CLOCK * sample:
        return NO_TICKS
    found, judged, late, early = [], 0, 0, 0
    for block in blocks(len(changes)):
        ticks, read_by = changes[block], bus.register.clock_of_change[block]
        until = clocks[np.minimum(read_by, len(clocks) - 1)] - ticks
        since = np.where(until == 0, 0, np.where(read_by > 0, ticks - clocks[read_by - 1], NEVER))
        own = intervals.is_own(Intervals(ticks, np.zeros_like(ticks)), "data-hold")
        own = np.ones(len(ticks), np.bool_) if own is None else own
        after = own & (since <= max(period / 20, sample))
        after[after] = _in_reading_phase(bus, ticks[after])
        found.append(ticks[after])
        judged += int(own.sum())
        late += int((after & (since > 0)).sum())
        early += int((own & (until > 0) & (until <= sample)).sum())
    on_edge = np.concatenate(found)
    # Data that is set just before the clock can share its sample too, but then often falls in the previous
    # sample.
    return on_edge if len(on_edge) >= max(_LEAST_CHANGES, _HABIT * judged) and early <= late else NO_TICKS


def _in_reading_phase(bus: Framing, ticks: Ticks) -> Mask:
    """A change that comes after the other clock edge is correct, however short the clock pulse is."""
    return np.asarray(bus.lines["clk"].levels_at(ticks) == bus.chip.clock_level)


def _same_sample(bus: Framing) -> Occurrences:
    register = bus.register
    message = (
        "A line changed in the same sample as the clock, so the capture does not show which came first. "
        "Everything that depends on the order is marked as assumed."
        + (" A higher sample rate may resolve it." if bus.pauses.sample else "")
    )
    ticks = np.sort(np.concatenate((register.clocks[register.doubted], bus.raced)))
    return Occurrences.alike(ticks[first_of_run(ticks)], Remark("same-sample", NOTICE, message))
