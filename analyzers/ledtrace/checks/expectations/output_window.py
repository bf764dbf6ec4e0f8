"""The selected outputs within an expectation's window, and how much of that the capture proves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ledtrace.analysis import curves, supply, total
from ledtrace.analysis.currents import Currents, Led
from ledtrace.analysis.total import Load
from ledtrace.buses.device import Device
from ledtrace.capture import Signal
from ledtrace.capture.arrays import Indices, last_up_to
from ledtrace.capture.axis import END
from ledtrace.checks.expectations.condition import ROUNDING, Selection, Unprovable, at_time, sentence
from ledtrace.checks.syntax.values import Window
from ledtrace.results.activity import Activity, Milliamps
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.levels import HIGH
from ledtrace_core.units import format_duration, format_time


@dataclass(frozen=True)
class Reading:
    mA: float
    time_s: float | None
    assumed: bool
    led: Led | None = None


def window_s(prediction: Currents, window: Window) -> tuple[float, float]:
    """The window in seconds. By default it starts with the capture and never ends."""
    start_s = prediction.start_s if window.start is None else prediction.exact_time(window.start)
    stop_s = np.inf if window.stop is None else float(prediction.exact_time(window.stop))
    if stop_s < float(start_s):
        raise Unprovable("an empty window: in this capture it ends before it begins")
    return float(start_s), stop_s


def unknown_current(prediction: Currents, led: Led, tick: int, time_s: float | None) -> Unprovable:
    """Build the failure that explains why an output is unknown on a tick."""
    actual = sentence("an unknown current on", prediction.label(led), at_time(time_s))
    return Unprovable(f"{actual}: {_why_unknown(prediction, led, tick)}", time_s, led.device.name)


def _why_unknown(prediction: Currents, led: Led, tick: int) -> str:
    timeline, chip = led.timeline(), led.device.chip
    if tick < timeline.ticks[0]:
        return "that is before the capture begins"
    is_known = ~np.isnan(timeline.mA)
    later = timeline.ticks[is_known & (timeline.ticks > tick)]
    later_s = prediction.axis.time_s(later[0]) if len(later) else None
    known_from = "" if later_s is None else f" (it is known from {format_time(later_s)})"
    earlier = np.flatnonzero(is_known & (timeline.ticks < tick))
    if not len(earlier):
        if chip.registers:
            return "the capture had not shown its setting" + known_from
        return "no whole word had been latched into it" + known_from
    if any(_turns_unknown(line, tick) for line in led.device.lines.values()):
        return "an unknown level or a gap in the capture hides what the chip was sent"
    last_note = timeline.drive(int(earlier[-1])).note
    if timeline.mA[earlier].any() or last_note.startswith("code "):
        return "the capture does not show all that the chip was sent" + known_from
    # So far the output was only known because something held it off, such as shutdown or blanking.
    event = "the chip was woken" if last_note in chip.standby_mA else "the output was enabled"
    if chip.registers:
        why = f"{event} before its {chip.led_data} were written, so they are unknown until then"
    else:
        why = f"{event} before a whole word was latched, so it is unknown until then"
    activity = led.device.activity
    all_known = activity.ticks[(total.row_sums(activity).unknown == 0) & (activity.ticks > tick)]
    start_s = prediction.axis.time_s(all_known[0]) if len(all_known) else None
    if start_s is None:
        return f"{why}. Send the data for every output first"
    # Round up, since an output is still unknown just before the change.
    return f'{why}. Send the data first, or set from = "{math.ceil(round(start_s * 1e6, 6))}us"'


def _turns_unknown(line: Signal, tick: int) -> bool:
    """Whether a line loses its level by this tick. The x at the start of a simulation does not count."""
    is_unknown = line.levels[: last_up_to(line.ticks, tick) + 1] > HIGH
    return bool((is_unknown[1:] & ~is_unknown[:-1]).any())


@dataclass(frozen=True)
class DevicePart:
    """One device's part of the window. `activity` has the window's rows and the selected `columns`."""

    device: Device
    columns: Indices
    activity: Activity

    def led(self, column: int) -> Led:
        return Led(self.device, int(self.columns[column]))

    def offsets_mA(self, at_supply: bool) -> Milliamps:
        """What to add to the LEDs' total in each row."""
        if at_supply:
            return supply.offsets_mA(self.device.chip, self.activity)
        return np.zeros(len(self.activity.ticks))


class OutputWindow:
    """Raises Unprovable if a current in the window is unknown.

    A capture cannot show what came before it, so by default the window starts once every output has
    been observed.
    """

    def __init__(self, prediction: Currents, selection: Selection, window: Window) -> None:
        self.prediction = prediction
        self.axis = prediction.axis
        self.first_s, self.last_s = window_s(prediction, window)
        self.judged_from_s = self.first_s
        self.basis = SEEN
        self._known_from_s = self.first_s  # from here on, every output is at least assumed
        self.parts = [self._part(device, columns) for device, columns in selection.items()]
        for part in self.parts:
            self._check_known(part, may_open_late=window.start is None)

    def _part(self, device: Device, columns: Indices) -> DevicePart:
        whole = device.activity
        first, last = (
            len(whole.ticks)
            if time_s == np.inf
            else curves.entries_at(self.axis, whole.ticks, np.array([time_s]))[0]
            for time_s in (self.first_s, self.last_s)
        )
        if first < 0:
            raise unknown_current(self.prediction, Led(device, columns[0]), whole.ticks[0] - 1, self.first_s)
        return DevicePart(device, columns, whole[first : last + 1].only(columns))

    def _check_known(self, part: DevicePart, may_open_late: bool) -> None:
        activity, palette = part.activity, part.activity.palette
        unknown, assumed = np.isnan(palette.mA)[activity.choices], palette.assumed[activity.choices]
        if may_open_late:
            rows = np.arange(len(activity.ticks))[:, None]
            # For an output that is never known or never seen, argmin is 0, so no row is skipped.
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
        lead = f"Checked from {format_time(self.judged_from_s)} on"
        if seen_s > whole_s / 2:
            return f"{lead}: the capture does not show the outputs before that."
        before = {self.first_s: "only assumed", self.judged_from_s: "unknown"}.get(
            self._known_from_s, "unknown or assumed"
        )
        shown = f"{format_duration(seen_s)} of {format_duration(whole_s)}"
        return f"{lead}: the outputs are {before} for all but {shown}."

    def worst(self, badness: Callable[[Milliamps], Milliamps]) -> Reading:
        """The worst current of any single output, at the first time that it occurs."""
        readings = [reading for part in self.parts for reading in self._candidates(part, badness)]
        scores = badness(np.array([reading.mA for reading in readings]))
        worst = [readings[index] for index in np.flatnonzero(scores >= scores.max() - ROUNDING)]
        return min(worst, key=lambda reading: reading.time_s or 0)

    def _candidates(self, part: DevicePart, badness: Callable[[Milliamps], Milliamps]) -> Iterator[Reading]:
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
                [Load.of_leds(activity.only(np.array([column])))], self.first_s, badness, part.led(column)
            )

    def peak_total(self, at_supply: bool) -> Reading:
        """The highest total of the LEDs, or with `at_supply` the highest supply current."""
        loads = [Load.of_leds(part.activity).plus(part.offsets_mA(at_supply)) for part in self.parts]
        return self._worst_sum(loads, self.first_s)

    def coinciding_mA(self, at_supply: bool) -> float:
        """The highest total after the last change. Blinks of unequal periods coincide sooner or later."""
        by_period: dict[float, list[Load]] = {}
        for part in self.parts:
            last = part.activity[-1:]
            periods_s = last.palette.period_s[last.choices[0]]
            for period_s in np.unique(periods_s).tolist():
                outputs = last.only(np.flatnonzero(periods_s == period_s))
                by_period.setdefault(period_s, []).append(Load.of_leds(outputs))
        settled_s = max(self._time_s(part.activity, len(part.activity.ticks) - 1) for part in self.parts)
        offset_mA = sum(float(part.offsets_mA(at_supply)[-1]) for part in self.parts)
        return offset_mA + sum(self._worst_sum(group, settled_s).mA for group in by_period.values())

    def _worst_sum(
        self,
        loads: list[Load],
        first_s: float,
        badness: Callable[[Milliamps], Milliamps] = np.positive,
        led: Led | None = None,
    ) -> Reading:
        activities = [load.activity for load in loads]
        times_s, sums = total.extremes(loads, self.axis, first_s, self._enough_s(activities, first_s))
        any_known = sums.unknown < sum(activity.width for activity in activities)
        scores = np.where(any_known, badness(sums.mA), -np.inf)
        index = int(np.argmax(scores >= scores.max() - ROUNDING))
        return Reading(float(sums.mA[index]), float(times_s[index]), bool(sums.assumed[index]), led)

    def _enough_s(self, activities: list[Activity], first_s: float) -> float:
        """When the search can stop. After the last change, one more period is enough."""
        periods_s = {each for own in activities for each in own.palette.period_s[own.choices[-1]].tolist()}
        periods_s.discard(np.inf)
        if len(periods_s) > 1 and self.last_s < np.inf:
            return self.last_s
        settled_s = max(self._time_s(own, len(own.ticks) - 1) for own in activities)
        return min(self.last_s, max(first_s, settled_s) + max(periods_s, default=0.0))
