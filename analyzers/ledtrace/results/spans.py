"""Spans of a capture's time."""

from dataclasses import dataclass

import numpy as np

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, Indices


@dataclass(frozen=True, eq=False)
class Spans:
    """In time order, and no two overlap. Each includes both its start and its end."""

    starts: Ticks
    ends: Ticks

    @classmethod
    def merged(cls, starts: Ticks, ends: Ticks) -> "Spans":
        """From spans in any order, of which those that overlap become one."""
        if not len(starts):
            return NOWHERE
        order = np.argsort(starts, kind="stable")
        starts, reach = starts[order], np.maximum.accumulate(ends[order])
        opens = np.append(True, starts[1:] > reach[:-1])
        return cls(starts[opens], reach[np.append(opens[1:], True)])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Mask | Indices) -> "Spans":
        return Spans(self.starts[chosen], self.ends[chosen])

    def __or__(self, other: "Spans") -> "Spans":
        return Spans.merged(np.append(self.starts, other.starts), np.append(self.ends, other.ends))

    def overlap(self, starts: Ticks, ends: Ticks) -> Mask:
        """Which of these other spans share a tick with one of its own."""
        return np.asarray(np.searchsorted(self.starts, ends, "right") > np.searchsorted(self.ends, starts))

    def contain(self, ticks: Ticks) -> Mask:
        return self.overlap(ticks, ticks)

    def with_any(self, ticks: Ticks) -> Mask:
        """Which of its own spans contain one of these rising ticks."""
        return np.asarray(np.searchsorted(ticks, self.ends, "right") > np.searchsorted(ticks, self.starts))


NOWHERE = Spans(NO_TICKS, NO_TICKS)
EVERYWHERE = Spans(np.array([-NEVER]), np.array([NEVER]))
