"""The summed current of many outputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis import curves
from ledtrace.analysis.curves import Seconds
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices, distinct
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity, Milliamps
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN

# One ramp has its extremes at its corners, but a sum of S-curves can peak between them.
RAMP_STEPS = 64
_ASIDE_S = 1e-9


@dataclass(frozen=True)
class Sum:
    """For each instant: the total of the known outputs, and the number of unknown ones."""

    mA: NDArray[np.float64]
    unknown: Indices
    assumed: Mask

    @property
    def bases(self) -> list[str]:
        return [(SEEN, ASSUMED, UNKNOWN)[code] for code in np.where(self.unknown, 2, self.assumed).tolist()]

    def at(self, rows: Indices) -> "Sum":
        return Sum(self.mA[rows], self.unknown[rows], self.assumed[rows])


@dataclass(frozen=True)
class Load:
    """Outputs whose currents are summed. `rows` has each row's sum without the patterns' currents."""

    activity: Activity
    rows: Sum

    @classmethod
    def of_leds(cls, activity: Activity) -> "Load":
        return cls(activity, row_sums(activity))

    def plus(self, mA: Milliamps) -> "Load":
        """Add a current to each row."""
        return replace(self, rows=replace(self.rows, mA=(self.rows.mA + mA).round(9)))


def row_sums(activity: Activity) -> Sum:
    """Sum each row. An output that ever follows a pattern adds only its basis, and not its current."""
    palette, steady = activity.palette, ~activity.patterned
    total = _zeros(len(activity.ticks))
    for rows in activity.blocks():
        mA = palette.mA[activity.choices[rows]]
        total.mA[rows] = np.nansum(mA if steady.all() else mA[:, steady], axis=1)
        total.unknown[rows] = np.isnan(mA).sum(axis=1)
        total.assumed[rows] = palette.assumed[activity.choices[rows]].any(axis=1)
    total.mA.round(9, out=total.mA)
    return total


def untimed_sums(load: Load) -> Sum:
    """Sum each row of a capture with no time base. A running pattern counts as unknown."""
    activity, total = load.activity, load.rows
    choices = activity.choices[:, activity.patterned]
    running = activity.palette.has_pattern[choices]
    steady_mA = np.nansum(np.where(running, 0, activity.palette.mA[choices]), axis=1)
    return Sum((total.mA + steady_mA).round(9), total.unknown + running.sum(axis=1), total.assumed)


def sum_at(loads: Sequence[Load], axis: Axis, times_s: Seconds) -> Sum:
    """Sum the loads at each time. No time may be before the start of the capture."""
    total = _zeros(len(times_s))
    for load in loads:
        activity = load.activity
        rows = curves.entries_at(axis, activity.ticks, times_s)
        own = load.rows.at(rows)
        for column in np.flatnonzero(activity.patterned).tolist():
            choices = activity.choices[rows, column]
            own.mA[:] += np.nan_to_num(curves.currents_of(activity.palette, choices, axis, times_s))
        total = Sum((total.mA + own.mA).round(9), total.unknown + own.unknown, total.assumed | own.assumed)
    return total


def corner_times(
    activities: Sequence[Activity], axis: Axis, first_s: float, last_s: float, ramp_steps: int = 1
) -> Seconds:
    """`first_s`, and each instant up to `last_s` at which the sum jumps or changes its slope."""
    found = [np.array([first_s])]
    for activity in activities:
        found.append(axis.seconds(activity.ticks))
        found += [
            curves.corners(activity.timeline(column), axis, first_s, last_s, ramp_steps).times_s
            for column in np.flatnonzero(activity.patterned).tolist()
        ]
    times_s = distinct(*found)
    return times_s[(times_s >= first_s) & (times_s <= max(first_s, last_s) + 1e-12)]


def extremes(loads: Sequence[Load], axis: Axis, first_s: float, last_s: float) -> tuple[Seconds, Sum]:
    """The sum at every instant where it can have an extreme. A pattern may jump, so both sides count."""
    activities = [load.activity for load in loads]
    patterns = sum(int(activity.patterned.sum()) for activity in activities)
    corners_s = corner_times(activities, axis, first_s, last_s, RAMP_STEPS if patterns > 1 else 1)
    times_s = np.union1d(corners_s.clip(first_s, last_s), [last_s])
    if not patterns:
        return times_s, sum_at(loads, axis, times_s)
    probes_s = (times_s[:, None] - [_ASIDE_S, 0]).ravel().clip(first_s, last_s)
    return times_s.repeat(2), sum_at(loads, axis, probes_s)


def mean_mA(load: Load, axis: Axis, first_s: float, last_s: float) -> float | None:
    """The average over the time in which every output is known."""
    edges_s = np.union1d(corner_times([load.activity], axis, first_s, last_s, RAMP_STEPS), [last_s])
    middles = sum_at([load], axis, (edges_s[1:] + edges_s[:-1]) / 2)
    lengths_s = np.diff(edges_s) * (middles.unknown == 0)
    return round(float(np.average(middles.mA, weights=lengths_s)), 6) if lengths_s.any() else None


def _zeros(count: int) -> Sum:
    return Sum(np.zeros(count), np.zeros(count, np.intp), np.zeros(count, np.bool_))
