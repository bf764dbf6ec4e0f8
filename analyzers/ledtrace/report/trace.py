"""An output's current over a stretch of time, as pieces that can be drawn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices
from ledtrace.capture.axis import Axis
from ledtrace.report.ruler import Floats, positions
from ledtrace.results.activity import Timeline
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN, Pattern

# From the surest to the least sure, so that the greatest code of several pieces speaks for them all.
BASES = (SEEN, ASSUMED, UNKNOWN)
UNKNOWN_CODE = BASES.index(UNKNOWN)

_RAMP_STEPS = 12
_MOST_PERIODS = 2000
# A pattern that is replaced within this share of its period has no time to show a shape.
_SHAPELESS = 1 / 256


@dataclass(frozen=True)
class Trace:
    """Piece i lies between `edges[i]` and `edges[i + 1]`, and runs straight from `first_mA` to `last_mA`.

    A `merged` piece stands for many changes; the two are then its least and its greatest current.
    """

    edges: Floats
    first_mA: Floats
    last_mA: Floats
    mean_mA: Floats
    bases: NDArray[np.uint8]
    merged: Mask

    def __len__(self) -> int:
        return len(self.bases)

    @property
    def peak_mA(self) -> float:
        return float(np.fmax.reduce(np.fmax(self.first_mA, self.last_mA), initial=0.0))


def trace_of(timeline: Timeline, axis: Axis, first: float, last: float) -> Trace:
    """`first` lies at or after the capture's start, and before `last`."""
    changes = positions(axis, timeline.ticks)
    begin = max(0, int(np.searchsorted(changes, first, side="right")) - 1)
    entries = np.arange(begin, max(begin + 1, int(np.searchsorted(changes, last))))
    edges = np.concatenate(([first], changes[entries[1:]], [last]))
    periods_s = timeline.palette.period_s
    if np.isfinite(periods_s[timeline.choices[entries]]).any():
        return _with_patterns(timeline, axis, entries, edges, periods_s[timeline.choices[entries]])
    mA = timeline.mA[entries]
    return Trace(edges, mA, mA, mA, _bases(timeline, entries), np.zeros(len(mA), np.bool_))


def _bases(timeline: Timeline, entries: Indices) -> NDArray[np.uint8]:
    palette, choices = timeline.palette, timeline.choices[entries]
    return np.where(np.isnan(palette.mA[choices]), UNKNOWN_CODE, palette.assumed[choices]).astype(np.uint8)


def _with_patterns(
    timeline: Timeline, axis: Axis, entries: Indices, edges: Floats, periods_s: Floats
) -> Trace:
    """Patterns are drawn corner by corner while there are few periods, and else as their range."""
    if axis.timebase is None:
        merged = np.isfinite(periods_s)
        first_mA = np.where(merged, np.nan, timeline.mA[entries])
        last_mA = first_mA.copy()
    else:
        periods = np.diff(edges) / periods_s
        shaped = _worth_shaping(periods)
        corners = [_corners(timeline, axis, entries[row], edges[row], edges[row + 1]) for row in shaped]
        too_many = periods >= 1
        too_many[shaped] = False
        rows_begin, edges = edges, np.unique(np.concatenate([edges, *corners]))
        rows = np.searchsorted(rows_begin, edges[:-1], side="right") - 1
        entries, merged = entries[rows], too_many[rows]
        # Just inside each end, so that a step on the edge itself belongs to the right side of it.
        inset = np.diff(edges) * 1e-6
        before_end = np.minimum(edges[1:] - inset, np.nextafter(edges[1:], -np.inf))
        first_mA = curves.sampled(timeline, axis, edges[:-1] + inset).mA.round(3)
        last_mA = curves.sampled(timeline, axis, before_end).mA.round(3)
    mean_mA = (first_mA + last_mA) / 2
    for row in np.flatnonzero(merged).tolist():
        pattern = timeline.drive(int(entries[row])).pattern
        assert pattern is not None
        first_mA[row], last_mA[row], mean_mA[row] = _least_mA(pattern), pattern.peak_mA, pattern.average_mA()
    return Trace(edges, first_mA, last_mA, mean_mA, _bases(timeline, entries), merged)


def _worth_shaping(periods: Floats) -> list[int]:
    """The rows of the longest patterns, as far as the budget of periods goes."""
    rows = np.flatnonzero((periods > _SHAPELESS) & (periods < _MOST_PERIODS))
    rows = rows[np.argsort(-periods[rows], kind="stable")]
    affordable: list[int] = rows[np.cumsum(np.ceil(periods[rows])) <= _MOST_PERIODS].tolist()
    return affordable


def _corners(timeline: Timeline, axis: Axis, entry: int, first_s: float, last_s: float) -> Floats:
    alone = Timeline(timeline.ticks[entry : entry + 1], timeline.choices[entry : entry + 1], timeline.palette)
    times_s = curves.corners(alone, axis, first_s, last_s, _RAMP_STEPS).times_s
    return times_s[times_s < last_s - 1e-9]


def _least_mA(pattern: Pattern) -> float:
    return min(map(pattern.mA_at, pattern.corners()))
