"""Finds the narrow pulses of a line, and filters them out."""

from collections.abc import Iterator

import numpy as np

from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace.results.intervals import NO_INTERVALS, Intervals

_EDGES_AT_A_TIME = 1 << 17


def gaps(ticks: Ticks, least: int = 0, most: int = NEVER) -> Indices:
    """The entries that the next one follows after `least` to `most` ticks."""
    found = [np.empty(0, np.intp)]
    for block in overlapping_blocks(len(ticks)):
        widths = np.diff(ticks[block])
        if (not least or widths.max() >= least) and (most == NEVER or widths.min() <= most):
            found.append(np.flatnonzero((widths >= least) & (widths <= most)) + block.start)
    return np.concatenate(found)


def overlapping_blocks(count: int) -> Iterator[slice]:
    """Each pair of neighbours is in just one of them."""
    return (slice(first, first + _EDGES_AT_A_TIME + 1) for first in range(0, count - 1, _EDGES_AT_A_TIME))


def drop_spikes(line: Signal, widest: int) -> tuple[Signal, Intervals]:
    """Keep only the levels that last longer than `widest` ticks. Also gives the spikes dropped."""
    if widest == 0 or not len(brief := gaps(line.ticks[1:], most=widest) + 1):
        return line, NO_INTERVALS
    kept = without(line, brief)
    # In a burst of ringing, only the excursions from the settled level are spikes.
    spikes = brief[line.levels[brief] != kept.levels_at(line.ticks[brief])]
    return kept, Intervals.between(line.ticks[spikes], line.ticks[spikes + 1])


def without(line: Signal, entries: Indices) -> Signal:
    """The line as it would be had it not changed at these entries."""
    kept = np.ones(len(line.ticks), np.bool_)
    kept[entries] = False
    levels = line.levels[kept]
    changes = np.append(True, levels[1:] != levels[:-1])
    kept[kept] = changes
    return Signal(line.ticks[kept], levels[changes])
