"""An output's timeline turned into points: its corners, or samples at given times."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Ticks
from ledtrace.capture.arrays import Indices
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
    ends_s = np.append(changes_s[1:], np.inf)
    parts = [changes]
    for row in np.flatnonzero(timeline.palette.has_pattern[timeline.choices[entries]]).tolist():
        entry = first + row
        span = float(changes.times_s[row]), float(ends_s[entry]), last_s
        parts += _pattern_corners(timeline, axis, entry, span, ramp_steps)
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
    rows = np.flatnonzero(palette.has_pattern[choices])
    drives = [palette[choice] for choice in choices[rows].tolist()]
    since_s = times_s[rows] - axis.seconds(np.array([drive.origin for drive in drives], np.int64))
    patterns = [drive.pattern for drive in drives if drive.pattern]
    mA[rows] = np.nan if axis.timebase is None else list(map(_pattern_mA, patterns, since_s.tolist()))
    return mA.round(9)


def current_at(drive: Drive, time_s: Fraction, timebase: Timebase) -> float | None:
    if drive.pattern is None:
        return drive.mA
    since_s = float(time_s - timebase.origin_s - drive.origin * timebase.tick_s)
    return round(_pattern_mA(drive.pattern, since_s), 9)


def _pattern_mA(pattern: Pattern, since_s: float) -> float:
    """Rounding keeps a time that lies on a step from slipping to just before it."""
    return pattern.mA_at(round(since_s % pattern.period_s, 10) % pattern.period_s)


def _evaluate(timeline: Timeline, axis: Axis, times_s: Seconds, entries: Indices) -> Curve:
    return Curve(times_s, currents_of(timeline.palette, timeline.choices[entries], axis, times_s), entries)


def _pattern_corners(
    timeline: Timeline, axis: Axis, entry: int, span: tuple[float, float, float], ramp_steps: int
) -> list[Curve]:
    """Those after the span's start, before its end and not past the last time asked for."""
    after_s, before_s, last_s = span
    drive, timebase = timeline.drive(entry), axis.need_timebase()
    pattern = drive.pattern
    assert pattern is not None
    origin_s = float(timebase.origin_s) + timebase.duration_s(drive.origin)
    offsets = _offsets(pattern, ramp_steps)
    first_period, first_offset = divmod(after_s - origin_s, pattern.period_s)
    last_period, last_offset = divmod(min(before_s, last_s) - origin_s + 1e-12, pattern.period_s)
    if first_period == last_period and not any(first_offset < offset <= last_offset for offset in offsets):
        return []
    refuse_too_many((last_period - first_period) * len(offsets))
    periods = np.arange(first_period, last_period + 1)
    times_s = (origin_s + periods[:, None] * pattern.period_s + offsets).ravel().round(12)
    mA = np.tile([pattern.mA_at(offset) for offset in offsets], len(periods)).round(9)
    keep = (times_s > after_s + 1e-12) & (times_s < before_s) & (times_s <= last_s + 1e-12)
    return [Curve(times_s[keep], mA[keep], np.full(np.count_nonzero(keep), entry))]


def _offsets(pattern: Pattern, ramp_steps: int) -> list[float]:
    offsets = pattern.corners()
    if ramp_steps == 1 or pattern.stepped:
        return offsets
    filled = []
    for start, end in zip(offsets, [*offsets[1:], pattern.period_s], strict=True):
        steps = 1 if pattern.mA_at(start) == pattern.mA_at((start + end) / 2) else ramp_steps
        filled += [start + (end - start) * step / steps for step in range(steps)]
    return filled
