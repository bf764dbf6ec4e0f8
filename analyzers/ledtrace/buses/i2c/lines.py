"""From the two lines of an I2C bus to its STARTs and STOPs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import NEVER, Indices, is_edge
from ledtrace.results.intervals import NO_INTERVALS, Intervals
from ledtrace_core.buses.i2c.segment import EDGE, GAP
from ledtrace_core.levels import HIGH, UNKNOWN

_EDGES_AT_A_TIME = 1 << 17


def gaps(ticks: Ticks, least: int = 0, most: int = NEVER) -> Indices:
    """The entries that the next one follows after `least` to `most` ticks."""
    found = [np.empty(0, np.intp)]
    for block in _overlapping_blocks(len(ticks)):
        widths = np.diff(ticks[block])
        if (not least or widths.max() >= least) and (most == NEVER or widths.min() <= most):
            found.append(np.flatnonzero((widths >= least) & (widths <= most)) + block.start)
    return np.concatenate(found)


def _overlapping_blocks(count: int) -> Iterator[slice]:
    """Each pair of neighbours is in just one of them."""
    return (slice(first, first + _EDGES_AT_A_TIME + 1) for first in range(0, count - 1, _EDGES_AT_A_TIME))


def drop_spikes(line: Signal, widest: int) -> tuple[Signal, Intervals]:
    """Keep only the levels that last longer than `widest` ticks. Also gives the spikes dropped."""
    if widest == 0 or not len(brief := gaps(line.ticks[1:], most=widest) + 1):
        return line, NO_INTERVALS
    kept = _without(line, brief)
    # In a burst of ringing, only the excursions from the settled level are spikes.
    spikes = brief[line.levels[brief] != kept.levels_at(line.ticks[brief])]
    return kept, Intervals.between(line.ticks[spikes], line.ticks[spikes + 1])


def _without(line: Signal, entries: Indices) -> Signal:
    """The line as it would be had it not changed at these entries."""
    kept = np.ones(len(line.ticks), np.bool_)
    kept[entries] = False
    levels = line.levels[kept]
    changes = np.append(True, levels[1:] != levels[:-1])
    kept[kept] = changes
    return Signal(line.ticks[kept], levels[changes])


@dataclass(frozen=True)
class Conditions:
    """Everything that begins or ends a transfer, in time order, between two EDGEs."""

    ticks: Ticks
    kinds: NDArray[np.uint8]
    next_scl: Indices  # the first entry of SCL that is not before it


def find_conditions(scl: Signal, sda: Signal, end_tick: int) -> Conditions:
    lost = np.flatnonzero(scl.levels[1:] == UNKNOWN) + 1 if scl.levels.max() > HIGH else np.empty(0, np.intp)
    parts = [
        (scl.ticks[:1], np.array([EDGE], np.uint8), np.array([1])),
        *(
            _starts_and_stops(scl, Signal(sda.ticks[block], sda.levels[block]))
            for block in _overlapping_blocks(len(sda.ticks))
        ),
        (scl.ticks[lost], np.full(len(lost), GAP, np.uint8), lost),
        (np.array([end_tick]), np.array([EDGE], np.uint8), np.array([len(scl.ticks)])),
    ]
    ticks, kinds, next_scl = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(ticks, kind="stable") if len(lost) else slice(None)
    return Conditions(ticks[order], kinds[order], next_scl[order])


def _starts_and_stops(scl: Signal, sda: Signal) -> tuple[Ticks, NDArray[np.uint8], Indices]:
    """START and STOP are the level that SDA goes to."""
    changes = sda.ticks[1:]
    first, stop = np.searchsorted(scl.ticks, changes[[0, -1]], side="right")
    scl_entry = np.searchsorted(scl.ticks[first:stop], changes, side="right") + (first - 1)
    while_high = np.flatnonzero((scl.levels[scl_entry] == HIGH) & is_edge(sda))
    # An SDA change on the tick of an SCL edge is data.
    found = while_high[scl.ticks[scl_entry[while_high]] != changes[while_high]]
    return changes[found], sda.levels[found + 1], scl_entry[found] + 1
