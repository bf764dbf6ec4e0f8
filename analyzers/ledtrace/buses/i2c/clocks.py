"""The clocks of consecutive segments. To limit memory, they are extracted one block at a time."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices, is_edge, levels_at_sorted, ranges, starts_of


class Clocks:
    def __init__(self, scl: Signal, sda: Signal, first_falls: Indices, counts: Indices) -> None:
        """Takes, for each segment, the entry of SCL that is its first fall, and how many clocks it has."""
        self.counts = counts
        self.firsts = starts_of(counts)
        # SCL is high at a START and known until the segment ends, so its edges go fall, rise, fall, ...
        entries: slice | Indices
        if len(counts) and (first_falls == first_falls[0] + 2 * self.firsts).all():
            entries = slice(first_falls[0], first_falls[0] + 2 * int(counts.sum()), 2)  # avoids a copy
        else:
            entries = ranges(first_falls, counts, 2)
        self.falls: Ticks = scl.ticks[entries]  # the fall before each rise
        self.rises: Ticks = scl.ticks[1:][entries]
        self._whole_sda = sda

    @cached_property
    def sda(self) -> Signal:
        """SDA, from its level before the first clock up to its last change that a clock reads."""
        whole, first, stop = self._whole_sda, 0, 1
        if len(self.rises):
            first, stop = np.searchsorted(whole.ticks, [self.falls[0], self.rises[-1] + 1]) - [1, 0]
        return Signal(whole.ticks[first:stop], whole.levels[first:stop])

    @cached_property
    def clock_of_change(self) -> Indices:
        """For each change of `sda`, the first clock that reads it."""
        return np.searchsorted(self.rises, self.sda.ticks[1:])

    @cached_property
    def bits(self) -> NDArray[np.uint8]:
        return levels_at_sorted(self.sda, self.clock_of_change, len(self.rises))

    def data_edges(self) -> Mask:
        """Which changes of `sda` are edges in a clock's low phase, the phase's two ends included."""
        return np.asarray((self.falls[self.clock_of_change] <= self.sda.ticks[1:]) & is_edge(self.sda))

    def doubtful(self, doubt_ticks: int) -> Indices:
        """The clocks for which SDA changed in the same sample as SCL rose."""
        clocks = self.clock_of_change
        return clocks[self.rises[clocks] - self.sda.ticks[1:] < doubt_ticks] if doubt_ticks else clocks[:0]

    def segment_of(self, clocks: Indices) -> Indices:
        return np.searchsorted(self.firsts, clocks, side="right") - 1
