"""Glitches: pulses far narrower than their neighbours, in traffic that is not understood."""

import math
from collections.abc import Iterator

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, Indices, distinct, ranges
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences
from ledtrace.results.ledger import UNREAD
from ledtrace.results.spans import NOWHERE, Spans
from ledtrace_core.findings import ERROR, WARNING, Remark
from ledtrace_core.levels import HIGH
from ledtrace_core.traffic import APPLIED
from ledtrace_core.units import format_duration, plural

_NARROWER = 2  # than the usual pulse beside it, by more than this factor
_NEIGHBOURS = np.arange(-8, 10, 2)
_MOST_SEARCHED = 500_000  # pulses of one line
_MOST_COMPARED = 10_000
_PULSES_AT_A_TIME = 8192


def glitches(device: Device) -> Iterator[Cause]:
    """One finding for all the lines, which describes the widest of the most harmful."""
    ledger, rows = device.ledger, []
    for number, pin in enumerate(device.chip.pins):
        pulses, narrowest = _narrow_pulses(device, number) if not pin.optional else (NOWHERE, NOWHERE)
        for severity, chosen in device.glitch_severity(pin.key, pulses) if len(pulses) else ():
            facts = np.full((2, len(pulses)), [[number], [severity == ERROR]])
            places = (pulses.starts, pulses.ends, narrowest.starts, narrowest.ends - narrowest.starts)
            rows.append(np.vstack((*places, facts))[:, chosen])
    starts, ends, ticks, widths, numbers, is_error = np.hstack([np.empty((6, 0), np.int64), *rows])
    if not len(starts):
        return

    def describe(row: int) -> Remark:
        timebase, label = device.axis.timebase, device.chip.pins[numbers[row]].label
        length = (
            format_duration(timebase.duration_s(int(widths[row])))
            if timebase
            else plural(widths[row], "sample")
        )
        message = f"A glitch of {length} on {label}. Look for ringing or crosstalk."
        if timebase and "spike" in device.chip.settings:
            message += (
                " If the chips do not see it, set "
                f"spike={math.ceil(int(widths.max()) * timebase.tick_s * 10**9)}ns."
            )
        return Remark("glitch", ERROR if is_error[row] else WARNING, message)

    pulses = Spans.merged(starts, ends)
    # One that no clock reads does not change its frame.
    read = pulses[~pulses.with_any(ledger.remainder.get(UNREAD, NO_TICKS))]
    found = Occurrences(ticks, np.arange(len(starts)), describe, widths + is_error * (widths.max() + 1))
    yield Cause("glitch", found, pulses | ledger.frames_around(read.starts, read.ends), pulses)


def _narrow_pulses(device: Device, number: int) -> tuple[Spans, Spans]:
    """One span for each burst of narrow pulses on a pin, and the narrowest pulse of each burst."""
    clock, line = (device.lines[device.chip.pins[each].key] for each in (0, number))
    entries = _entries_in(line, device.ledger.runs)
    if not len(entries) or clock.edge_count < 2:
        return NOWHERE, NOWHERE
    starts, ends = line.ticks[entries], line.ticks[entries + 1]
    at_clock = np.searchsorted(clock.ticks, starts, "right") - 1
    if number:  # the bit time before or after it, since the speed may change between two transfers
        usual = np.minimum(*(_usual_widths(clock, at_clock + side).sum(axis=0) for side in (-8, 8)))
    else:
        usual = _usual_widths(clock, at_clock).min(axis=0)
    if number > 1:  # a latch pulse may be far narrower than a bit
        usual = np.minimum(usual, _narrower_level(line, device.ledger.claimed[APPLIED]))
    is_narrow = (_NARROWER * (ends - starts) < usual) & (line.levels[entries] <= HIGH)
    if not is_narrow.any():
        return NOWHERE, NOWHERE
    starts, ends = starts[is_narrow], ends[is_narrow]
    bursts = Spans.merged(starts, ends)
    by_width = np.lexsort((ends - starts, np.searchsorted(bursts.starts, starts, "right")))
    narrowest = by_width[np.searchsorted(starts, bursts.starts)]
    return bursts, Spans(starts[narrowest], ends[narrowest])


def _entries_in(line: Signal, runs: Spans) -> Indices:
    """The whole pulses of a line that touch these runs."""
    firsts = (np.searchsorted(line.ticks, runs.starts) - 1).clip(1)
    stops = np.searchsorted(line.ticks, runs.ends, "right").clip(max=line.edge_count)
    counts = (stops - firsts).clip(0, _MOST_SEARCHED)
    is_searched = np.cumsum(counts) - counts < _MOST_SEARCHED
    return distinct(ranges(firsts[is_searched], counts[is_searched], 1))


def _narrower_level(line: Signal, healthy: Spans) -> int:
    """The usual width of a line's highs or lows, whichever is less.

    There may be more glitches than pulses.
    """
    entries = _entries_in(line, healthy)[:_MOST_COMPARED] if len(healthy) else np.arange(1, line.edge_count)
    widths = line.ticks[entries + 1] - line.ticks[entries]
    levels = [np.sort(own) for parity in (0, 1) if len(own := widths[entries % 2 == parity])]
    return min((int(own[len(own) // 2]) for own in levels), default=NEVER)


def _usual_widths(line: Signal, entries: Indices) -> Ticks:
    """Two rows: the median width around each entry of its own level, and of the other."""
    if len(entries) > _PULSES_AT_A_TIME:
        blocks = np.array_split(entries, len(entries) // _PULSES_AT_A_TIME + 1)
        return np.hstack([_usual_widths(line, block) for block in blocks])
    rows = []
    for neighbours in (_NEIGHBOURS, _NEIGHBOURS + 1):
        first = 1 + (entries + neighbours[0] + 1) % 2
        last = np.maximum(line.edge_count - 1 - (line.edge_count - 1 - first) % 2, first)
        # At either end of the line, the window moves inwards.
        starts = np.maximum(np.minimum(entries + neighbours[0], last - np.ptp(neighbours)), first)
        around = np.minimum(starts[:, None] + neighbours - neighbours[0], last[:, None])
        widths = line.ticks.take(around + 1, mode="clip") - line.ticks.take(around, mode="clip")
        rows.append(np.sort(widths)[:, len(neighbours) // 2])
    return np.array(rows)
