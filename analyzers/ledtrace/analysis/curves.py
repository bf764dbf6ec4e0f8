"""An output's timeline turned into points: its corners, or samples at given times."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Ticks
from ledtrace.capture.arrays import Indices, ranges
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity, Choices, Palette, Timeline
from ledtrace_core.drive import Drive, Pattern
from ledtrace_core.errors import SpecError
from ledtrace_core.timebase import Timebase

Seconds = NDArray[np.float64]
MOST_POINTS = 10_000_000


@dataclass(frozen=True)
class Curve:
    """`mA` is NaN where unknown. `entries` are the timeline's entries that the points belong to."""

    times_s: Seconds
    mA: NDArray[np.float64]
    entries: Indices


def horizon_s(activity: Activity, axis: Axis) -> float:
    """How far the outputs must be followed to show the last change, and a whole period of each pattern."""
    blinking = np.flatnonzero(activity.palette.has_pattern[activity.choices[-1]]).tolist()
    last_change_s = axis.need_timebase().time_s(int(activity.ticks[-1]))
    return max([last_change_s, *(own_horizon_s(activity.timeline(column), axis) for column in blinking)])


def own_horizon_s(timeline: Timeline, axis: Axis) -> float:
    """How far the output must be followed to show its last change, or a whole period of its last pattern."""
    timebase, drive = axis.need_timebase(), timeline.drive(len(timeline.ticks) - 1)
    last_change_s = timebase.time_s(int(timeline.ticks[-1]))
    if drive.pattern is None:
        return last_change_s
    origin_s, period_s = timebase.time_s(drive.origin), drive.pattern.period_s
    # Registers written just after the cycle began leave its first period as good as whole.
    return origin_s + period_s * (math.ceil((last_change_s - origin_s) / period_s - 0.05) + 1)


def entries_at(axis: Axis, ticks: Ticks, times_s: Seconds) -> Indices:
    """The change in force at each time; -1 before the first."""
    # A sample on the very tick of a change shows it, even if the two floats differ in their last bits.
    slack_s = 4 * np.spacing(np.abs(times_s).max(initial=0))
    return np.asarray(np.searchsorted(axis.seconds(ticks), times_s + slack_s, side="right") - 1)


def sampled(timeline: Timeline, axis: Axis, times_s: Seconds) -> Curve:
    entries = entries_at(axis, timeline.ticks, times_s)
    return _evaluate(timeline, axis, times_s[entries >= 0], entries[entries >= 0])


def corners(timeline: Timeline, axis: Axis, first_s: float, last_s: float, ramp_steps: int = 1) -> Curve:
    """The state at `first_s`, then each change and corner; a ramp gets `ramp_steps` points."""
    changes_s = axis.seconds(timeline.ticks)
    first = max(0, int(np.searchsorted(changes_s, first_s, side="right")) - 1)
    entries = np.arange(first, np.searchsorted(changes_s, last_s, side="right"))
    changes = _evaluate(timeline, axis, np.maximum(changes_s[entries], first_s), entries)
    ends_s = np.append(changes_s[1:], np.inf)[entries]
    parts = [changes]
    for pattern, rows, origins_s in _by_pattern(timeline.palette, timeline.choices[entries], axis):
        spans_s = changes.times_s[rows], ends_s[rows], last_s
        own = _pattern_corners(pattern, origins_s, spans_s, ramp_steps)
        parts.append(replace(own, entries=entries[rows][own.entries]))
    if len(parts) == 1:
        return changes
    times_s = np.concatenate([part.times_s for part in parts])
    order = np.argsort(times_s, kind="stable")
    mA, entries = (
        np.concatenate([part.mA for part in parts]),
        np.concatenate([part.entries for part in parts]),
    )
    return Curve(times_s[order], mA[order], entries[order])


def refuse_too_many(points: float) -> None:
    if points > MOST_POINTS:
        raise SpecError(f"that is over {MOST_POINTS:,} rows. Ask for a shorter time or a longer step.")


def currents_of(palette: Palette, choices: Choices, axis: Axis, times_s: Seconds) -> NDArray[np.float64]:
    """The current of each choice at its time. With no time base, a pattern has none."""
    mA = palette.mA[choices]
    if axis.timebase is None:
        return np.where(palette.has_pattern[choices], np.nan, mA)
    for pattern, rows, origins_s in _by_pattern(palette, choices, axis):
        mA[rows] = _pattern_currents(pattern, times_s[rows] - origins_s)
    return mA.round(9)


def current_at(drive: Drive, time_s: Fraction, timebase: Timebase) -> float | None:
    if drive.pattern is None:
        return drive.mA
    since_s = float(time_s - timebase.origin_s - drive.origin * timebase.tick_s)
    return round(float(_pattern_currents(drive.pattern, np.array([since_s]))[0]), 9)


def _by_pattern(palette: Palette, choices: Choices, axis: Axis) -> Iterator[tuple[Pattern, Indices, Seconds]]:
    """Each pattern among the choices, the places that have it, and the time of its origin in each."""
    rows = np.flatnonzero(palette.has_pattern[choices])
    used, places = np.unique(choices[rows], return_inverse=True)
    drives = [palette[choice] for choice in used.tolist()]
    numbers: dict[Pattern | None, int] = {}
    kinds = np.array([numbers.setdefault(drive.pattern, len(numbers)) for drive in drives], np.intp)[places]
    origins_s = axis.seconds(np.array([drive.origin for drive in drives], np.int64))[places]
    order = np.argsort(kinds, kind="stable")
    for pattern, own in zip(numbers, np.split(order, np.cumsum(np.bincount(kinds))), strict=False):
        assert pattern is not None
        yield pattern, rows[own], origins_s[own]


def _pattern_currents(pattern: Pattern, since_s: Seconds) -> NDArray[np.float64]:
    """Rounding keeps a time that lies on a step from slipping to just before it."""
    offsets_s = (since_s % pattern.period_s).round(10) % pattern.period_s
    corners_s, flat_mA = _flats(pattern)
    mA = flat_mA[np.searchsorted(corners_s, offsets_s, side="right") - 1]
    on_ramp = np.isnan(mA)
    mA[on_ramp] = list(map(pattern.mA_at, offsets_s[on_ramp].tolist()))
    return mA


@lru_cache(maxsize=4096)
def _flats(pattern: Pattern) -> tuple[Seconds, NDArray[np.float64]]:
    """Its corners, and the current from each to the next; NaN where that is a ramp."""
    corners_s = pattern.corners()
    ends_s = [*corners_s[1:], pattern.period_s]
    starts_mA = np.array(list(map(pattern.mA_at, corners_s)), np.float64)
    middles_mA = np.array(
        [pattern.mA_at((start + end) / 2) for start, end in zip(corners_s, ends_s, strict=True)]
    )
    return np.array(corners_s), np.where(starts_mA == middles_mA, starts_mA, np.nan)


def _evaluate(timeline: Timeline, axis: Axis, times_s: Seconds, entries: Indices) -> Curve:
    return Curve(times_s, currents_of(timeline.palette, timeline.choices[entries], axis, times_s), entries)


def _pattern_corners(
    pattern: Pattern, origins_s: Seconds, spans_s: tuple[Seconds, Seconds, float], ramp_steps: int
) -> Curve:
    """Those after each span's start, before its end and not past the last time. Its entries are spans."""
    (after_s, before_s, last_s), offsets_s = spans_s, _offsets(pattern, ramp_steps)

    def corners_by(times_s: Seconds) -> NDArray[np.float64]:
        periods, within_s = np.divmod(times_s - origins_s + 1e-12, pattern.period_s)
        return np.asarray(periods * len(offsets_s) + np.searchsorted(offsets_s, within_s, side="right"))

    firsts = corners_by(after_s)
    counts = np.maximum(corners_by(np.minimum(before_s, last_s)) - firsts, 0)
    refuse_too_many(counts.sum())
    spans = np.arange(len(counts)).repeat(counts.astype(np.intp))
    periods, places = np.divmod(ranges(firsts.astype(np.intp), counts.astype(np.intp), 1), len(offsets_s))
    times_s = (origins_s[spans] + periods * pattern.period_s + offsets_s[places]).round(12)
    keep = (times_s > after_s[spans] + 1e-12) & (times_s < before_s[spans]) & (times_s <= last_s + 1e-12)
    used, places = np.unique(places[keep], return_inverse=True)
    mA = np.array(list(map(pattern.mA_at, offsets_s[used].tolist())), np.float64).round(9)
    return Curve(times_s[keep], mA[places], spans[keep])


def _offsets(pattern: Pattern, ramp_steps: int) -> Seconds:
    corners_s, flat_mA = _flats(pattern)
    if ramp_steps == 1 or pattern.stepped:
        return corners_s
    steps = np.where(np.isnan(flat_mA), ramp_steps, 1)
    shares = ranges(np.zeros_like(steps), steps, 1) / steps.repeat(steps)
    return np.asarray(
        corners_s.repeat(steps) + np.diff(corners_s, append=pattern.period_s).repeat(steps) * shares
    )
