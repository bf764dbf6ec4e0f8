"""The summed current of many outputs: the power budget."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves
from ledtrace.analysis.curves import Seconds
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices, distinct
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN

# One ramp has its extremes at its corners, but a sum of S-curves can peak between them.
RAMP_STEPS = 64
_ASIDE_S = 1e-9


@dataclass(frozen=True)
class Sum:
    """At each of some instants: the current of the outputs that are known, and how many are not."""

    mA: NDArray[np.float64]
    unknown: Indices
    assumed: Mask

    @property
    def bases(self) -> list[str]:
        return [(SEEN, ASSUMED, UNKNOWN)[code] for code in np.where(self.unknown, 2, self.assumed).tolist()]

    def at(self, rows: Indices) -> "Sum":
        return Sum(self.mA[rows], self.unknown[rows], self.assumed[rows])


@dataclass(frozen=True)
class Budget:
    """`basis` is that of the peak: if `unknown`, the peak leaves out outputs and is a lower bound.

    `mean_mA` is over the time in which every output is known.
    """

    device: str
    peak_mA: float | None
    peak_at_s: float | None
    mean_mA: float | None
    basis: str


def row_sums(activity: Activity) -> Sum:
    """For each row, without the outputs that ever follow a pattern, but for their basis."""
    palette, steady = activity.palette, ~activity.patterned
    total = _zeros(len(activity.ticks))
    for rows in activity.blocks():
        mA = palette.mA[activity.choices[rows]]
        total.mA[rows] = np.nansum(mA if steady.all() else mA[:, steady], axis=1)
        total.unknown[rows] = np.isnan(mA).sum(axis=1)
        total.assumed[rows] = palette.assumed[activity.choices[rows]].any(axis=1)
    total.mA.round(9, out=total.mA)
    return total


def untimed_sums(activity: Activity) -> Sum:
    """For each row, in a capture with no time base: there a pattern has no value."""
    total = row_sums(activity)
    choices = activity.choices[:, activity.patterned]
    running = activity.palette.has_pattern[choices]
    steady_mA = np.nansum(np.where(running, 0, activity.palette.mA[choices]), axis=1)
    return Sum((total.mA + steady_mA).round(9), total.unknown + running.sum(axis=1), total.assumed)


def sum_at(activities: Sequence[Activity], axis: Axis, times_s: Seconds) -> Sum:
    """The times lie at or after the capture's start."""
    total = _zeros(len(times_s))
    for activity in activities:
        rows = curves.entries_at(axis, activity.ticks, times_s)
        own = row_sums(activity).at(rows)
        for column in np.flatnonzero(activity.patterned).tolist():
            choices = activity.choices[rows, column]
            own.mA[:] += np.nan_to_num(curves.currents_of(activity.palette, choices, axis, times_s))
        total = Sum((total.mA + own.mA).round(9), total.unknown + own.unknown, total.assumed | own.assumed)
    return total


def corner_times(
    activities: Sequence[Activity], axis: Axis, first_s: float, last_s: float, ramp_steps: int = 1
) -> Seconds:
    """`first_s`, and each instant up to `last_s` at which the sum changes its course."""
    found = [np.array([first_s])]
    for activity in activities:
        found.append(axis.seconds(activity.ticks))
        found += [
            curves.corners(activity.timeline(column), axis, first_s, last_s, ramp_steps).times_s
            for column in np.flatnonzero(activity.patterned).tolist()
        ]
    times_s = distinct(*found)
    return times_s[(times_s >= first_s) & (times_s <= max(first_s, last_s) + 1e-12)]


def extremes(
    activities: Sequence[Activity], axis: Axis, first_s: float, last_s: float
) -> tuple[Seconds, Sum]:
    """The sum at every instant where it can have an extreme. A pattern may jump, so both sides count."""
    patterns = sum(int(activity.patterned.sum()) for activity in activities)
    corners_s = corner_times(activities, axis, first_s, last_s, RAMP_STEPS if patterns > 1 else 1)
    times_s = np.union1d(corners_s.clip(first_s, last_s), [last_s])
    if not patterns:
        return times_s, sum_at(activities, axis, times_s)
    probes_s = (times_s[:, None] - [_ASIDE_S, 0]).ravel().clip(first_s, last_s)
    return times_s.repeat(2), sum_at(activities, axis, probes_s)


def budget(name: str, activity: Activity, axis: Axis, span_s: tuple[float, float] | None) -> Budget:
    """With no span there is no time base, so only the peak of the steady currents can be given."""
    if span_s is None:
        times_s, sums, mean_mA = None, untimed_sums(activity), None
    else:
        times_s, sums = extremes([activity], axis, span_s[0], max(span_s))
        mean_mA = _mean_mA(activity, axis, span_s[0], max(span_s))
    if (sums.unknown >= activity.width).all():
        return Budget(name, None, None, None, UNKNOWN)
    # Of equal peaks, the first that is known in full. Beside a corner, a ramp is a hair below its top.
    peaks = np.flatnonzero(sums.mA >= sums.mA.max() - 1e-4)
    peak = peaks[np.argmin(sums.unknown[peaks])]
    peak_at_s = None if times_s is None else float(times_s[peak])
    return Budget(name, float(sums.mA.max()), peak_at_s, mean_mA, sums.at(np.array([peak])).bases[0])


def _mean_mA(activity: Activity, axis: Axis, first_s: float, last_s: float) -> float | None:
    edges_s = np.union1d(corner_times([activity], axis, first_s, last_s, RAMP_STEPS), [last_s])
    middles = sum_at([activity], axis, (edges_s[1:] + edges_s[:-1]) / 2)
    lengths_s = np.diff(edges_s) * (middles.unknown == 0)
    return round(float(np.average(middles.mA, weights=lengths_s)), 6) if lengths_s.any() else None


def _zeros(count: int) -> Sum:
    return Sum(np.zeros(count), np.zeros(count, np.intp), np.zeros(count, np.bool_))
