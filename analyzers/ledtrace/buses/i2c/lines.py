"""From the two lines of an I2C bus to its STARTs and STOPs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Signal, Ticks
from ledtrace.capture.arrays import Indices, is_edge
from ledtrace.results.intervals import NO_INTERVALS, Intervals
from ledtrace_core.levels import HIGH, UNKNOWN

# START and STOP are the level that SDA goes to; GAP is SCL turning unknown; EDGE is an end of the capture.
START, STOP, GAP, EDGE = range(4)


def drop_spikes(line: Signal, widest: int) -> tuple[Signal, Intervals]:
    """Keep only the levels that last longer than `widest` ticks. Also gives the spikes dropped."""
    if widest == 0 or len(line.ticks) < 3:
        return line, NO_INTERVALS
    widths = np.diff(line.ticks[1:])
    if widths.min() > widest:
        return line, NO_INTERVALS
    lasting = np.concatenate(([True], widths > widest, [True]))
    brief = np.flatnonzero(~lasting)
    kept = Signal(line.ticks[lasting], line.levels[lasting])
    # In a burst of ringing, only the excursions from the settled level are spikes.
    spikes = brief[line.levels[brief] != kept.levels_at(line.ticks[brief])]
    return Signal.from_values(kept.ticks, kept.levels), Intervals(line.ticks[spikes], widths[spikes - 1])


@dataclass(frozen=True)
class Conditions:
    """Everything that begins or ends a transfer, in time order, between two EDGEs."""

    ticks: Ticks
    kinds: NDArray[np.uint8]
    next_scl: Indices  # the first entry of SCL that is not before it


def find_conditions(scl: Signal, sda: Signal, end_tick: int) -> Conditions:
    changes = sda.ticks[1:]
    scl_entry = np.searchsorted(scl.ticks, changes, side="right") - 1
    while_high = np.flatnonzero((scl.levels[scl_entry] == HIGH) & is_edge(sda))
    # An SDA change on the tick of an SCL edge is data.
    found = while_high[scl.ticks[scl_entry[while_high]] != changes[while_high]]
    gaps = np.flatnonzero(scl.levels[1:] == UNKNOWN) + 1

    ticks = np.concatenate((scl.ticks[:1], changes[found], scl.ticks[gaps], [end_tick]))
    kinds = np.concatenate(([EDGE], sda.levels[found + 1], np.full(len(gaps), GAP), [EDGE]))
    next_scl = np.concatenate(([1], scl_entry[found] + 1, gaps, [len(scl.ticks)]))
    order = np.argsort(ticks, kind="stable")
    return Conditions(ticks[order], kinds[order].astype(np.uint8), next_scl[order])
