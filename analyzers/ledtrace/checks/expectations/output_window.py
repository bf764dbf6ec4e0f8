"""Some outputs over an expectation's window, and how much of that the capture proves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ledtrace.analysis import curves, total
from ledtrace.analysis.currents import Currents, Led
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.capture.axis import END
from ledtrace.checks.expectations.condition import ROUNDING, Selection, Unprovable, at_time, sentence
from ledtrace.checks.syntax.values import Window
from ledtrace.results.activity import Activity, Milliamps
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.units import format_duration, format_time


@dataclass(frozen=True)
class Reading:
    mA: float
    time_s: float | None
    assumed: bool
    led: Led | None = None


def window_s(prediction: Currents, window: Window) -> tuple[float, float]:
    """Open ends are the capture's start, and for ever."""
    start_s = prediction.start_s if window.start is None else prediction.exact_time(window.start)
    stop_s = np.inf if window.stop is None else float(prediction.exact_time(window.stop))
    if stop_s < float(start_s):
        raise Unprovable("an empty window: in this capture it ends before it begins")
    return float(start_s), stop_s


def unknown_current(prediction: Currents, led: Led, tick: int, time_s: float | None) -> Unprovable:
    """Says why an output is unknown on a tick."""
    timeline = led.timeline()
    known = timeline.ticks[~np.isnan(timeline.mA)]
    if tick < timeline.ticks[0]:
        why = "that is before the capture begins"
    elif len(known) and known[0] < tick:
        why = "an unknown level or a gap in the capture hides what the chip was sent"
    else:
        registers = led.device.chip.registers
        why = (
            "the capture had not shown its setting" if registers else "no whole word had been latched into it"
        )
        first_s = prediction.axis.time_s(known[0]) if len(known) else None
        why += "" if first_s is None else f" (it is known from {format_time(first_s)})"
    actual = sentence("an unknown current on", prediction.label(led), at_time(time_s))
    return Unprovable(f"{actual}: {why}", time_s, led.device.name)


@dataclass(frozen=True)
class _Part:
    """One device's share: `activity` has the window's rows, and these of the device's columns."""

    device: Device
    columns: Indices
    activity: Activity

    def led(self, column: int) -> Led:
        return Led(self.device, int(self.columns[column]))


class OutputWindow:
    """An unknown current is unprovable. But a capture cannot show what came before it, so a window with
    no start opens where the last of its outputs is first observed.
    """

    def __init__(self, prediction: Currents, selection: Selection, window: Window) -> None:
        self.prediction = prediction
        self.axis = prediction.axis
        self.first_s, self.last_s = window_s(prediction, window)
        self.judged_from_s = self.first_s
        self.basis = SEEN
        self._known_from_s = self.first_s  # if only as assumed
        self._parts = [self._part(device, columns) for device, columns in selection.items()]
        for part in self._parts:
            self._weigh(part, may_open_late=window.start is None)

    def _part(self, device: Device, columns: Indices) -> _Part:
        whole = device.activity
        first, last = (
            len(whole.ticks)
            if time_s == np.inf
            else curves.entries_at(self.axis, whole.ticks, np.array([time_s]))[0]
            for time_s in (self.first_s, self.last_s)
        )
        if first < 0:
            raise unknown_current(self.prediction, Led(device, columns[0]), whole.ticks[0] - 1, self.first_s)
        return _Part(device, columns, whole[first : last + 1].only(columns))

    def _weigh(self, part: _Part, may_open_late: bool) -> None:
        activity, palette = part.activity, part.activity.palette
        unknown, assumed = np.isnan(palette.mA)[activity.choices], palette.assumed[activity.choices]
        if may_open_late:
            rows = np.arange(len(activity.ticks))[:, None]
            # For an output that is never known, or never observed, argmin is 0: nothing is excused.
            first_known, first_seen = unknown.argmin(axis=0), (unknown | assumed).argmin(axis=0)
            unknown &= rows >= first_known
            assumed &= rows >= first_seen
            opening = max(first_known.max(), first_seen.max())
            self._known_from_s = max(self._known_from_s, self._time_s(activity, first_known.max()))
            self.judged_from_s = max(self.judged_from_s, self._time_s(activity, opening))
        if unknown.any():
            row, column = divmod(int(unknown.argmax()), activity.width)
            raise unknown_current(
                self.prediction, part.led(column), activity.ticks[row], self._time_s(activity, row)
            )
        if assumed.any():
            self.basis = ASSUMED

    def _time_s(self, activity: Activity, row: int) -> float:
        return max(self.first_s, float(self.axis.seconds(activity.ticks[row : row + 1])[0]))

    @property
    def caveat(self) -> str:
        if self.judged_from_s == self.first_s or self.basis == ASSUMED:
            return ""
        end_s = min(self.last_s, float(self.prediction.exact_time(END)))
        seen_s, whole_s = max(0.0, end_s - self.judged_from_s), end_s - self.first_s
        lead = f"Judged from {format_time(self.judged_from_s)} on"
        if seen_s > whole_s / 2:
            return f"{lead}: the capture does not show the outputs before."
        before = {self.first_s: "only assumed", self.judged_from_s: "unknown"}.get(
            self._known_from_s, "unknown or assumed"
        )
        shown = f"{format_duration(seen_s)} of {format_duration(whole_s)}"
        return f"{lead}: the outputs are {before} for all but {shown}."

    def worst(self, badness: Callable[[Milliamps], Milliamps]) -> Reading:
        """The first of the worst currents that any one output carries."""
        readings = [reading for part in self._parts for reading in self._candidates(part, badness)]
        scores = badness(np.array([reading.mA for reading in readings]))
        worst = [readings[index] for index in np.flatnonzero(scores >= scores.max() - ROUNDING)]
        return min(worst, key=lambda reading: reading.time_s or 0)

    def _candidates(self, part: _Part, badness: Callable[[Milliamps], Milliamps]) -> Iterator[Reading]:
        activity, palette = part.activity, part.activity.palette
        scores = np.where(np.isnan(palette.mA) | palette.has_pattern, -np.inf, badness(palette.mA))
        for rows in activity.blocks():
            row, column = divmod(int(scores[activity.choices[rows]].argmax()), activity.width)
            choice = activity.choices[rows][row, column]
            if np.isfinite(scores[choice]):
                time_s = self._time_s(activity, rows.start + row)
                yield Reading(float(palette.mA[choice]), time_s, palette.assumed[choice], part.led(column))
        for column in np.flatnonzero(activity.patterned).tolist():
            yield self._worst_sum(
                [activity.only(np.array([column]))], self.first_s, badness, part.led(column)
            )

    def peak_total(self) -> Reading:
        return self._worst_sum([part.activity for part in self._parts], self.first_s)

    def coinciding_mA(self) -> float:
        """The most that the outputs ever draw once nothing more is sent: unequal periods drift into step."""
        by_period: dict[float, list[Activity]] = {}
        for part in self._parts:
            last = part.activity[-1:]
            periods_s = last.palette.period_s[last.choices[0]]
            for period_s in np.unique(periods_s).tolist():
                by_period.setdefault(period_s, []).append(last.only(np.flatnonzero(periods_s == period_s)))
        settled_s = max(self._time_s(part.activity, len(part.activity.ticks) - 1) for part in self._parts)
        return sum(self._worst_sum(group, settled_s).mA for group in by_period.values())

    def _worst_sum(
        self,
        activities: list[Activity],
        first_s: float,
        badness: Callable[[Milliamps], Milliamps] = np.positive,
        led: Led | None = None,
    ) -> Reading:
        times_s, sums = total.extremes(activities, self.axis, first_s, self._enough_s(activities, first_s))
        any_known = sums.unknown < sum(activity.width for activity in activities)
        scores = np.where(any_known, badness(sums.mA), -np.inf)
        index = int(np.argmax(scores >= scores.max() - ROUNDING))
        return Reading(float(sums.mA[index]), float(times_s[index]), bool(sums.assumed[index]), led)

    def _enough_s(self, activities: list[Activity], first_s: float) -> float:
        """Where the search may stop: after the last change, one period shows all there is."""
        periods_s = {each for own in activities for each in own.palette.period_s[own.choices[-1]].tolist()}
        periods_s.discard(np.inf)
        if len(periods_s) > 1 and self.last_s < np.inf:
            return self.last_s
        settled_s = max(self._time_s(own, len(own.ticks) - 1) for own in activities)
        return min(self.last_s, max(first_s, settled_s) + max(periods_s, default=0.0))
