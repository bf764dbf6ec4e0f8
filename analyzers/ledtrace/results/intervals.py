"""Measured intervals, which the engines produce and the timing checks compare with their limits."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NO_TICKS, Indices, is_edge
from ledtrace_core.levels import HIGH


@dataclass(frozen=True, eq=False)
class Blur:
    """The uncertainty of intervals whose edges lie between samples, in subticks.

    `shorter` and `longer` have two columns: how much the start, and the end, could change the length.
    """

    offsets: Ticks  # from an interval's start tick to its first edge
    shorter: Ticks
    longer: Ticks
    steady: Ticks  # the part of an interval's uncertainty that is systematic, and not noise

    @property
    def doubts(self) -> Ticks:
        """The larger of the two uncertainties, for the start and for the end."""
        return np.asarray(np.maximum(self.shorter, self.longer))

    def __getitem__(self, chosen: Mask | Indices) -> "Blur":
        return Blur(self.offsets[chosen], self.shorter[chosen], self.longer[chosen], self.steady[chosen])

    @classmethod
    def joined(cls, parts: "list[Blur]") -> Self:
        columns = zip(
            *((part.offsets, part.shorter, part.longer, part.steady) for part in parts), strict=True
        )
        return cls(*map(np.concatenate, columns))


@dataclass(frozen=True, eq=False)
class Intervals:
    starts: Ticks
    lengths: Ticks
    subticks: int = 1  # lengths count this many to a tick; analog crossings fall between samples
    blur: Blur | None = None  # None: each is known to within one sample period

    @classmethod
    def between(cls, starts: Ticks, ends: Ticks) -> Self:
        return cls(starts, ends - starts)

    @classmethod
    def joined(cls, parts: "list[Intervals]") -> "Intervals":
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else NO_INTERVALS
        starts = np.concatenate([part.starts for part in parts])
        lengths = np.concatenate([part.lengths for part in parts])
        blurs = [part.blur for part in parts if part.blur]
        whole = cls(starts, lengths, parts[0].subticks, Blur.joined(blurs) if blurs else None)
        return whole if (starts[1:] >= starts[:-1]).all() else whole[np.argsort(starts, kind="stable")]

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Mask | Indices) -> "Intervals":
        blur = self.blur[chosen] if self.blur else None
        return Intervals(self.starts[chosen], self.lengths[chosen], self.subticks, blur)

    @property
    def ends(self) -> Ticks:
        """An interval between analog crossings may end up to a tick away from the line's edge."""
        return np.asarray(self.starts - (-self.lengths // self.subticks) + bool(self.blur))

    def where(self, keep: Mask | None) -> "Intervals":
        """The intervals that `keep` selects; None selects all."""
        return self if keep is None or keep.all() else self[keep]

    def opens_run(self, last_end: int | None = None) -> Mask:
        """Whether each interval is detached from the one before. `last_end` is the end before the first."""
        starts = self.starts if self.blur is None else self.starts * self.subticks + self.blur.offsets
        opens = np.empty(len(self), np.bool_)
        opens[0] = starts[0] != last_end
        np.not_equal(starts[1:] - starts[:-1], self.lengths[:-1], out=opens[1:])
        return opens

    @property
    def last_end(self) -> int:
        """The end of the last interval, in subticks."""
        offset = self.blur.offsets[-1] if self.blur else 0
        return int(self.starts[-1] * self.subticks + offset + self.lengths[-1])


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
