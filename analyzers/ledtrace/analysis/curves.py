"""Turn an output's timeline into points: at its corners, where the slope changes, or at given times."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Ticks
from ledtrace.capture.arrays import Indices, last_up_to, ranges
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity, Choices, Palette, Timeline
from ledtrace_core.drive import Drive
from ledtrace_core.errors import SpecError
from ledtrace_core.timebase import Timebase

Seconds = NDArray[np.float64]
MOST_POINTS = 10_000_000


class Curve(NamedTuple):
    """`mA` is NaN where unknown. `entries` are the timeline's entries that the points belong to."""

    times_s: Seconds
    mA: NDArray[np.float64]
    entries: Indices


def horizon_s(activity: Activity, axis: Axis) -> float:
    """The time by which all outputs have shown their last change, and a whole period of each pattern."""
    blinking = np.flatnonzero(activity.palette.has_pattern[activity.choices[-1]]).tolist()
    last_change_s = axis.need_timebase().time_s(int(activity.ticks[-1]))
    return max([last_change_s, *(own_horizon_s(activity.timeline(column), axis) for column in blinking)])


def own_horizon_s(timeline: Timeline, axis: Axis) -> float:
    """The time by which one output has shown its last change, or a whole period of its last pattern."""
    timebase, drive = axis.need_timebase(), timeline.drive(len(timeline.ticks) - 1)
    last_change_s = timebase.time_s(int(timeline.ticks[-1]))
    if drive.pattern is None:
        return last_change_s
    origin_s, period_s = timebase.time_s(drive.origin), drive.pattern.period_s
    # If the registers were written just after the cycle began, its first period counts as whole.
    return origin_s + period_s * (math.ceil((last_change_s - origin_s) / period_s - 0.05) + 1)


def entries_at(axis: Axis, ticks: Ticks, times_s: Seconds) -> Indices:
    """The index of the last change at or before each time; -1 before the first."""
    # A sample exactly on a change must show it, even if the two floats differ in their last bits.
    slack_s = 4 * np.spacing(np.abs(times_s).max(initial=0))
    return np.asarray(np.searchsorted(axis.seconds(ticks), times_s + slack_s, side="right") - 1)


def sampled(timeline: Timeline, axis: Axis, times_s: Seconds) -> Curve:
    entries = entries_at(axis, timeline.ticks, times_s)
    return _evaluate(timeline, axis, times_s[entries >= 0], entries[entries >= 0])


def corners(timeline: Timeline, axis: Axis, first_s: float, last_s: float, ramp_steps: int = 1) -> Curve:
    """The state at `first_s`, then each change and corner; a ramp gets `ramp_steps` points."""
    changes_s = axis.seconds(timeline.ticks)
    first = max(0, last_up_to(changes_s, first_s))
    entries = np.arange(first, np.searchsorted(changes_s, last_s, side="right"))
    changes = _evaluate(timeline, axis, np.maximum(changes_s[entries], first_s), entries)
    blinking = np.flatnonzero(timeline.palette.has_pattern[timeline.choices[entries]])
    if not len(blinking):
        return changes
    ends_s = np.append(changes_s[1:], np.inf)[entries[blinking]]
    spans = _Spans(entries[blinking], changes.times_s[blinking], ends_s, last_s)
    within = _pattern_corners(timeline, axis, spans, ramp_steps)
    order = np.argsort(np.append(changes.times_s, within.times_s), kind="stable")
    return Curve._make(np.append(*columns)[order] for columns in zip(changes, within, strict=True))


def refuse_too_many(points: float) -> None:
    if points > MOST_POINTS:
        raise SpecError(f"that is over {MOST_POINTS:,} rows. Ask for a shorter time or a longer step.")


def currents_of(palette: Palette, choices: Choices, axis: Axis, times_s: Seconds) -> NDArray[np.float64]:
    """The current of each choice at its time. With no time base, a pattern's current is NaN."""
    mA = palette.mA[choices]
    if axis.timebase is None:
        return np.where(palette.has_pattern[choices], np.nan, mA)
    rows = np.flatnonzero(palette.has_pattern[choices])
    if len(rows):
        patterns, own = palette.patterns, choices[rows]
        kinds = patterns.kinds[own]
        offsets_s = _offsets_s(times_s[rows] - axis.seconds(patterns.origins[own]), patterns.periods_s[kinds])
        pieces = patterns.pieces_at(kinds, offsets_s)
        mA[rows] = patterns.mA_in(pieces, patterns.shares(pieces, offsets_s))
    return mA.round(9)


def current_at(drive: Drive, time_s: Fraction, timebase: Timebase) -> float | None:
    if drive.pattern is None:
        return drive.mA
    since_s = float(time_s - timebase.origin_s - drive.origin * timebase.tick_s)
    return round(drive.pattern.mA_at(_offsets_s(np.array([since_s]), drive.pattern.period_s).item()), 9)


def _offsets_s(since_s: Seconds, period_s: Seconds | float) -> Seconds:
    """The offset within the period. Rounding keeps a time that is on a step from falling before it."""
    return np.asarray((since_s % period_s).round(10) % period_s)


def _evaluate(timeline: Timeline, axis: Axis, times_s: Seconds, entries: Indices) -> Curve:
    return Curve(times_s, currents_of(timeline.palette, timeline.choices[entries], axis, times_s), entries)


class _Spans(NamedTuple):
    """The entries that follow a pattern, the start and end of each, and the last time of interest."""

    entries: Indices
    after_s: Seconds
    before_s: Seconds
    last_s: float


def _pattern_corners(timeline: Timeline, axis: Axis, spans: _Spans, ramp_steps: int) -> Curve:
    """Find the corners within the spans.

    A mark is a corner or one step of a ramp. The marks of all patterns are numbered consecutively.
    """
    patterns, choices = timeline.palette.patterns, timeline.choices[spans.entries]
    kinds, origins_s = patterns.kinds[choices], axis.seconds(patterns.origins[choices])
    steps = np.where(patterns.is_ramp, ramp_steps, 1)
    marks_before = np.append(0, np.cumsum(steps))  # each piece
    periods_s, first_marks = patterns.periods_s[kinds], marks_before[patterns.firsts[kinds]]
    marks_a_period = marks_before[patterns.firsts[kinds + 1]] - first_marks

    def passed_by(times_s: Seconds) -> NDArray[np.float64]:
        periods, offsets_s = np.divmod(times_s - origins_s + 1e-12, periods_s)
        pieces = patterns.pieces_at(kinds, offsets_s)
        in_piece = np.minimum(np.floor(patterns.shares(pieces, offsets_s) * steps[pieces]) + 1, steps[pieces])
        return np.asarray(periods * marks_a_period + marks_before[pieces] - first_marks + in_piece)

    firsts = passed_by(spans.after_s)
    counts = np.maximum(passed_by(np.minimum(spans.before_s, spans.last_s)) - firsts, 0)
    refuse_too_many(counts.sum())
    span = np.arange(len(counts)).repeat(counts.astype(np.intp))
    periods, marks = np.divmod(
        ranges(firsts.astype(np.intp), counts.astype(np.intp), 1), marks_a_period[span]
    )
    marks, places = np.unique(marks + first_marks[span], return_inverse=True)
    pieces = np.searchsorted(marks_before, marks, side="right") - 1
    shares = (marks - marks_before[pieces]) / steps[pieces]
    offsets_s = patterns.starts_s[pieces] + patterns.lengths_s[pieces] * shares
    times_s = (origins_s[span] + periods * periods_s[span] + offsets_s[places]).round(12)
    keep = (times_s > spans.after_s[span] + 1e-12) & (times_s < spans.before_s[span])
    keep &= times_s <= spans.last_s + 1e-12
    mA = patterns.mA_in(pieces, shares).round(9)
    return Curve(times_s[keep], mA[places[keep]], spans.entries[span[keep]])
