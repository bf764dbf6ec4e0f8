"""One rule's intervals against its limit. Horizontal places are percentages of the figure's width."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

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
    doubt: tuple[float, float]  # within one sample period of the limit, where a check is undecided
    violated: tuple[float, float]
    ends: tuple[str, str]
    overflow: int  # intervals past the right end, all of which pass

    @property
    def count(self) -> int:
        return sum(bar.count for bar in self.bars)


@dataclass(frozen=True)
class Lengths:
    """Each distinct interval length with its count, so that millions take little memory."""

    distinct: Intervals
    counts: Indices

    @classmethod
    def of(cls, intervals: Intervals) -> Self:
        lengths = intervals.lengths
        if intervals.blur:  # then each has its own uncertainty
            counts = np.ones(len(lengths), np.intp)
        elif lengths.min() >= 0 and lengths.max() < len(lengths):
            counts = np.bincount(lengths)
            lengths, counts = np.flatnonzero(counts), counts[counts > 0]
        else:
            lengths, counts = np.unique(lengths, return_counts=True)
        return cls(replace(intervals, starts=np.zeros_like(lengths), lengths=lengths), counts)


def histogram_of(limit: Limit, parts: Sequence[Lengths], timebase: Timebase) -> Histogram:
    intervals = Intervals.joined([part.distinct for part in parts])
    counts = np.concatenate([part.counts for part in parts])
    lengths_s: Floats = np.multiply(intervals.lengths, float(timebase.tick_s / intervals.subticks))
    violated, undecided = classify(limit, intervals, timebase)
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

    passed = ~violated & ~undecided & ~beyond
    # Verdicts are binned apart, and a bar stands at its mean, so none lands on the limit's wrong side.
    found = [
        (x(mean_s), count, verdict, f"about {format_duration(mean_s)}")
        for verdict, mask in ((PASS, passed), (UNDECIDED, undecided), (FAIL, violated))
        for mean_s, count in _bins(lengths_s[mask], counts[mask], low_s, high_s)
    ]
    overflow = int(counts[beyond].sum())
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
