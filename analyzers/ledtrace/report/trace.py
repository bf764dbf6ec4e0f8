"""A device's currents over time, reduced to few pieces for drawing. No peak or dip is lost."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices, distinct, last_up_to
from ledtrace.capture.axis import Axis
from ledtrace.picture.lamps import UNKNOWN_CODE, Bytes, basis_codes
from ledtrace.report.ruler import Floats, positions
from ledtrace.results.activity import Activity, Timeline, row_blocks
from ledtrace_core.drive import Pattern

_RAMP_STEPS = 12
_MOST_PERIODS = 2000
# A pattern that is replaced within this share of its period has no time to show a shape.
_SHAPELESS = 1 / 256


@dataclass(frozen=True)
class Trace:
    """Piece i lies between `edges[i]` and `edges[i + 1]`. The other arrays are of pieces by outputs.

    A current runs straight from `first_mA` to `last_mA`. Where it is `merged` it stands for many changes,
    and the two are its least and its greatest.
    """

    edges: Floats
    first_mA: Floats
    last_mA: Floats
    mean_mA: Floats
    bases: Bytes
    merged: Mask

    @property
    def arrays(self) -> tuple[NDArray[Any], ...]:
        return self.first_mA, self.last_mA, self.mean_mA, self.bases, self.merged

    def thinned(self, edges: Floats) -> "Trace":
        """The same currents on a subset of its edges."""
        if len(edges) == len(self.edges):
            return self
        firsts = np.searchsorted(self.edges, edges[:-1])
        merged = (np.diff(firsts, append=len(self.bases)) > 1)[:, None] | self.merged[firsts]
        least = np.fmin.reduceat(np.fmin(self.first_mA, self.last_mA), firsts)
        greatest = np.fmax.reduceat(np.fmax(self.first_mA, self.last_mA), firsts)
        lengths = np.diff(self.edges)[:, None] * ~np.isnan(self.mean_mA)
        charge, known_for = (
            np.add.reduceat(each, firsts) for each in (np.nan_to_num(self.mean_mA) * lengths, lengths)
        )
        return Trace(
            edges,
            np.where(merged, least, self.first_mA[firsts]),
            np.where(merged, greatest, self.last_mA[firsts]),
            charge / np.where(known_for > 0, known_for, np.nan),
            np.maximum.reduceat(self.bases, firsts),
            merged,
        )

    def refined(self, edges: Floats) -> "Trace":
        """The same currents on a superset of its edges."""
        pieces = np.searchsorted(self.edges, edges[:-1], side="right") - 1
        first_mA, last_mA, mean_mA = self.first_mA[pieces], self.last_mA[pieces], self.mean_mA[pieces]
        bases, merged = self.bases[pieces], self.merged[pieces]
        slope = (last_mA - first_mA) / np.diff(self.edges)[pieces, None]
        start_mA, end_mA = (
            first_mA + slope * (ends - self.edges[pieces])[:, None] for ends in (edges[:-1], edges[1:])
        )
        straight = start_mA, end_mA, (start_mA + end_mA) / 2
        first_mA, last_mA, mean_mA = np.where(merged, (first_mA, last_mA, mean_mA), straight).round(4)
        return Trace(edges, first_mA, last_mA, mean_mA, bases, merged)


class History:
    """`edges` has every change and corner of any output. `first` lies in the capture, and before `last`."""

    def __init__(self, activity: Activity, axis: Axis, first: float, last: float) -> None:
        self.activity = activity
        changes = positions(axis, activity.ticks)
        self.edges = _edges_within(changes, first, last)[1]
        # Along a chain, most outputs that follow a pattern follow the same one.
        alike: dict[bytes, list[int]] = {}
        for column in np.flatnonzero(activity.patterned).tolist():
            alike.setdefault(activity.choices[:, column].tobytes(), []).append(column)
        patterned = [_patterned(activity.timeline(each[0]), axis, first, last) for each in alike.values()]
        self.edges = distinct(self.edges, *(trace.edges for trace in patterned))
        self._patterned = [
            (np.array(columns), trace.refined(self.edges))
            for columns, trace in zip(alike.values(), patterned, strict=True)
        ]
        self._rows = np.searchsorted(changes, self.edges[:-1], side="right") - 1

    def traces(self, edges: Floats, total_edges: Floats) -> tuple[Trace, Trace]:
        """Of the outputs, and of their sum. Where its basis is unknown, the sum is of the known outputs."""
        count = len(self._rows)
        sums = np.zeros((3, count, 1))
        bases, merged = np.zeros((count, 1), np.uint8), np.zeros((count, 1), np.bool_)
        parts = []
        for columns in row_blocks(self.activity.width, count):
            whole = self._whole(columns)
            for total, mA in zip(sums, whole.arrays[:3], strict=True):
                total += np.nansum(mA, axis=1, keepdims=True)
            bases = np.maximum(bases, whole.bases.max(axis=1, keepdims=True))
            merged |= whole.merged.any(axis=1, keepdims=True)
            parts.append(whole.thinned(edges).arrays)
        first_mA, last_mA, mean_mA = np.where((bases == UNKNOWN_CODE) & (sums == 0), np.nan, sums.round(4))
        return (
            Trace(edges, *map(np.hstack, zip(*parts, strict=True))),
            Trace(self.edges, first_mA, last_mA, mean_mA, bases, merged).thinned(total_edges),
        )

    def _whole(self, columns: slice) -> Trace:
        choices, palette = self.activity.choices[self._rows, columns], self.activity.palette
        mA = palette.mA[choices]
        first_mA, last_mA = (mA.copy(), mA.copy()) if self._patterned else (mA, mA)
        whole = Trace(
            self.edges, first_mA, last_mA, mA, basis_codes(palette)[choices], np.zeros(mA.shape, np.bool_)
        )
        for own, trace in self._patterned:
            inside = own[(own >= columns.start) & (own < columns.stop)] - columns.start
            for array, values in zip(whole.arrays, trace.arrays, strict=True):
                array[:, inside] = values
        return whole


def coarser_edges(edges: Floats, most: int, exact_at: Floats) -> Floats:
    """Some of the edges, which leave about `most` pieces. Those at the first few of `exact_at` stay whole.

    Half are spread over time, so that a quiet stretch stays apart from a burst beside it.
    The others are spread over the changes, so that a burst keeps some detail.
    """
    if len(edges) <= most + 1:
        return edges
    marks = np.append(np.linspace(edges[0], edges[-1], most // 4 + 1)[1:-1], exact_at[: max(6, most // 8)])
    after = np.searchsorted(edges, marks, side="right").clip(1, len(edges) - 1)
    by_count = np.linspace(0, len(edges) - 1, most // 2 + 1).astype(np.intp)
    return np.asarray(edges[distinct(after - 1, after, by_count)])


def _edges_within(changes: Floats, first: float, last: float) -> tuple[Indices, Floats]:
    """The changes that are in force between the two, and the edges of their pieces."""
    begin = max(0, last_up_to(changes, first))
    entries = np.arange(begin, max(begin + 1, int(np.searchsorted(changes, last))))
    return entries, np.concatenate(([first], changes[entries[1:]], [last]))


def _patterned(timeline: Timeline, axis: Axis, first: float, last: float) -> Trace:
    """Patterns are drawn corner by corner while there are few periods, and else as their range."""
    entries, edges = _edges_within(positions(axis, timeline.ticks), first, last)
    periods_s = timeline.palette.period_s[timeline.choices[entries]]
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
        rows_begin, edges = edges, distinct(edges, *corners)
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
    bases = basis_codes(timeline.palette)[timeline.choices[entries]]
    return Trace(
        edges, first_mA[:, None], last_mA[:, None], mean_mA[:, None], bases[:, None], merged[:, None]
    )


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
