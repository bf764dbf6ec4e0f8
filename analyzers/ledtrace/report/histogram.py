"""One rule's intervals against its limit. Horizontal places are percentages of the figure's width."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import Indices
from ledtrace.report.ruler import Floats
from ledtrace.results.intervals import Intervals
from ledtrace.results.timing import classify
from ledtrace_core.limits import FAIL, PASS, UNDECIDED, Limit
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration, format_quantity

_BINS = 40
_MARGIN = 0.14
# Pauses between frames would squeeze everything near the limit into one bar.
_LONGEST_SHOWN = 2
_OVERFLOW_AT = 98.5
_LONGEST_COUNTED = 1 << 16


@dataclass(frozen=True)
class Bar:
    x: float
    height: float  # 0 to 1, logarithmic: one stray interval shows beside a million
    count: int
    verdict: str
    label: str


@dataclass(frozen=True)
class Histogram:
    bars: list[Bar]
    limit_x: float
    doubt: tuple[float, float]  # where one sample period either way decides nothing
    broken: tuple[float, float]
    ends: tuple[str, str]
    overflow: int  # intervals past the right end, all of which keep the limit

    @property
    def count(self) -> int:
        return sum(bar.count for bar in self.bars)


@dataclass(frozen=True)
class Lengths:
    """Intervals by their length, so that millions take little room."""

    seconds: Floats
    counts: Indices
    broken: Mask
    undecided: Mask

    @classmethod
    def of(cls, limit: Limit, intervals: Intervals, timebase: Timebase) -> Self:
        counts = np.ones(len(intervals), np.intp)
        if intervals.blur is None:  # then the length alone gives the verdict
            lengths, counts = _counted(intervals.lengths)
            intervals = Intervals(lengths, lengths, intervals.subticks)
        seconds = np.multiply(intervals.lengths, float(timebase.tick_s / intervals.subticks))
        return cls(seconds, counts, *classify(limit, intervals, timebase))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))


def _counted(lengths: Ticks) -> tuple[Ticks, Indices]:
    """As np.unique does, but it sorts only the rare long ones."""
    is_rare = (lengths >= _LONGEST_COUNTED) | (lengths < 0)
    rare, rare_counts = np.unique(lengths[is_rare], return_counts=True)
    counts = np.bincount(lengths[~is_rare] if len(rare) else lengths)
    return np.append(np.flatnonzero(counts), rare), np.append(counts[counts > 0], rare_counts)


def histogram_of(limit: Limit, lengths: Lengths, timebase: Timebase) -> Histogram:
    lengths_s, broken, undecided = lengths.seconds, lengths.broken, lengths.undecided
    limit_s, doubt_s = float(limit.seconds), float(timebase.resolution_s)
    if limit.sign > 0 and not limit_s:
        doubt_s = 0.0  # nothing is shorter than 0
    shortest_s = float(lengths_s.min())
    beyond = (lengths_s > _LONGEST_SHOWN * max(shortest_s, limit_s + doubt_s)) & ~undecided & (limit.sign > 0)
    longest_s = float(lengths_s[~beyond].max())
    low_s, high_s = min(shortest_s, limit_s - doubt_s), max(longest_s, limit_s + doubt_s)
    margin_s = _MARGIN * (high_s - low_s or high_s or float(timebase.tick_s))
    low_s, high_s = max(0.0, low_s - margin_s), high_s + margin_s

    def x(length_s: float) -> float:
        return round(1.5 + 97 * min(1.0, max(0.0, (length_s - low_s) / (high_s - low_s))), 2)

    kept = ~broken & ~undecided & ~beyond
    # Verdicts are binned apart, and a bar stands at its mean, so none lands on the limit's wrong side.
    found = [
        (x(mean_s), count, verdict, f"about {format_duration(mean_s)}")
        for verdict, mask in ((PASS, kept), (UNDECIDED, undecided), (FAIL, broken))
        for mean_s, count in _bins(lengths_s[mask], lengths.counts[mask], low_s, high_s)
    ]
    overflow = int(lengths.counts[beyond].sum())
    if overflow:
        found.append(
            (_OVERFLOW_AT, overflow, "overflow", f"longer, up to {format_duration(lengths_s.max())}")
        )
    tallest = np.log(3 * max(count for _, count, _, _ in found))
    return Histogram(
        [Bar(at, round(float(np.log(3 * count) / tallest), 3), count, *rest) for at, count, *rest in found],
        x(limit_s),
        (x(limit_s - doubt_s), x(limit_s + doubt_s)),
        (0.0, x(limit_s)) if limit.sign > 0 else (x(limit_s), 100.0),
        (format_quantity(low_s, "s", 3), format_quantity(high_s, "s", 3)),
        overflow,
    )


def _bins(lengths_s: Floats, weights: Indices, low_s: float, high_s: float) -> list[tuple[float, int]]:
    """The mean and the count of each bin that is not empty."""
    bins = ((lengths_s - low_s) * (_BINS / (high_s - low_s))).clip(0).astype(np.intp)
    counts, sums = np.bincount(bins, weights), np.bincount(bins, lengths_s * weights)
    return [(float(sums[index] / counts[index]), int(counts[index])) for index in np.flatnonzero(counts)]
