"""Measured intervals, which the engines give and the limits judge."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NO_TICKS, is_edge
from ledtrace_core.levels import HIGH


@dataclass(frozen=True)
class Intervals:
    starts: Ticks
    lengths: Ticks
    subticks: int = 1  # lengths count this many to a tick; analog crossings fall between samples

    @classmethod
    def between(cls, starts: Ticks, ends: Ticks) -> Self:
        return cls(starts, ends - starts)

    @classmethod
    def joined(cls, parts: "list[Intervals]") -> "Intervals":
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else NO_INTERVALS
        starts = np.concatenate([part.starts for part in parts])
        order = np.argsort(starts, kind="stable")
        return cls(starts[order], np.concatenate([part.lengths for part in parts])[order], parts[0].subticks)

    def __len__(self) -> int:
        return len(self.starts)

    def where(self, keep: Mask | None) -> "Intervals":
        """Those that are kept; None keeps all."""
        if keep is None or keep.all():
            return self
        return Intervals(self.starts[keep], self.lengths[keep], self.subticks)


NO_INTERVALS = Intervals(NO_TICKS, NO_TICKS)


def pulses(signal: Signal, level: int | None = None) -> Intervals:
    """From each edge into `level` (None: either level) to the edge that ends it."""
    changes = signal.ticks[1:]
    if signal.levels.max() <= HIGH and level is not None:  # then every second change begins one
        first = 1 if signal.levels[0] == level else 0
        return Intervals.between(changes[first:-1:2], changes[first + 1 :: 2])
    clean = is_edge(signal)
    keep = clean[:-1] & clean[1:]
    if level is not None:
        keep &= signal.levels[1:-1] == level
    return Intervals.between(changes[:-1], changes[1:]).where(keep)
