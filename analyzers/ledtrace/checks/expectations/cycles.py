"""Find the blink cycles of one output, from the chip's own timer or from how it is switched."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ledtrace.analysis.currents import Currents, Led
from ledtrace.analysis.curves import Seconds
from ledtrace.capture.arrays import Indices, last_up_to
from ledtrace.capture.axis import END, Time
from ledtrace.checks.expectations.condition import ROUNDING, Unprovable, at_time, sentence
from ledtrace.checks.expectations.output_window import unknown_current, window_s
from ledtrace.checks.syntax.values import Allowance, Window
from ledtrace_core.drive import Drive
from ledtrace_core.units import format_time


class Phase(NamedTuple):
    """A flash or a dark time. It is cut if it may reach beyond the window or the capture."""

    start_s: float
    length_s: float
    is_lit: bool
    is_cut: bool


class Cycles(NamedTuple):
    starts_s: Seconds
    periods_s: Seconds
    on_s: Seconds
    assumed: bool
    uncertainty_s: float = 0.0  # of each measured length
    outer_phases: tuple[Phase, ...] = ()  # before the first whole cycle and after the last


class CycleFinder:
    """Finds the cycles in a window, or at one time if there is no window."""

    def __init__(self, prediction: Currents, led: Led, window: Window, at: Time) -> None:
        self.prediction = prediction
        self.led = led
        self.window = window
        self.timeline = timeline = led.timeline()
        self.changes_s, self.mA = prediction.axis.seconds(timeline.ticks), timeline.mA
        self.first_s, self.last_s = ends_s = window_s(prediction, window or Window(at, at))
        first, last = (np.searchsorted(self.changes_s, ends_s, side="right") - 1).tolist()
        if first < 0:
            raise unknown_current(prediction, led, timeline.ticks[0] - 1, self.first_s)
        if window and window.start is None:  # start when the output first lights
            first += int(np.argmax(self.mA[first : last + 1] > 0))
            self.first_s = max(self.first_s, float(self.changes_s[first]))
        self.entries = slice(first, last + 1)
        self._need_known(self.entries, self.first_s)

    def find(self, wanted_s: float | None, tolerance: Allowance) -> Cycles:
        """An output under the chip's own PWM may be switched too. The expected period selects which."""
        palette = self.timeline.palette
        choices, firsts, places = np.unique(
            self.timeline.choices[self.entries], return_index=True, return_inverse=True
        )
        drives = [palette[choice] for choice in choices.tolist()]
        periods_s, on_s = np.array([_own_cycle(drive) for drive in drives], np.float64)[places].T
        if np.isnan(periods_s).all():
            return self._switched(tolerance)
        if not palette.has_pattern[choices].any():
            with suppress(Unprovable):
                switched = self._switched(tolerance)
                if _is_meant(float(switched.periods_s.max()), float(np.nanmax(periods_s)), wanted_s):
                    return switched
        starts_s = np.maximum(self.changes_s[self.entries], self.first_s)
        for entry in np.sort(firsts).tolist():
            if what := _why_no_blink(drives[places[entry]], wanted_s is not None):
                raise self._no_blink(what, starts_s[entry])
        return Cycles(starts_s, periods_s, on_s, bool(palette.assumed[choices].any()))

    def _switched(self, tolerance: Allowance) -> Cycles:
        """Measure from one turn-on to the next: all cycles in the window, or the last before an instant."""
        changes_s, lit, first_s, last_s = self.changes_s, self.mA > 0, self.first_s, self.last_s
        if last_s == np.inf:
            last_s = max(first_s, float(self.prediction.exact_time(END)))
        turn_ons = np.flatnonzero(lit[1:] & ~lit[:-1]) + 1
        turn_ons = turn_ons[changes_s[turn_ons] <= last_s]
        turn_ons = turn_ons[changes_s[turn_ons] >= first_s] if self.window else turn_ons[-2:]
        if len(turn_ons) < 2:
            raise self._no_blink("no whole cycle", last_s)
        if len(turn_ons) > 2 and self._may_be_lit_before(turn_ons):
            turn_ons = turn_ons[1:]
        stop = last_up_to(changes_s, last_s) + 1
        self._need_known(slice(turn_ons[0], stop))
        lit_so_far_s = np.append(0, np.cumsum(np.diff(changes_s) * lit[:-1]))
        times_s, uncertainty_s = changes_s[turn_ons], float(self.prediction.axis.need_timebase().resolution_s)
        periods_s, on_s = np.diff(times_s), np.diff(lit_so_far_s[turn_ons])
        usual_s = Fraction(periods_s.max())
        longest_s = float(usual_s + tolerance.of(usual_s)) * (1 + ROUNDING) + uncertainty_s
        for start_s, end_s in ((min(first_s, times_s[0]), times_s[0]), (times_s[-1], last_s)):
            if end_s - start_s > longest_s:
                raise self._no_blink(f"no new cycle from {format_time(start_s)}", end_s)
        phases = self._phases(min(first_s, times_s[0]), times_s[0])
        phases += self._phases(times_s[-1], last_s)
        judged_from_s = min([times_s[0], *(phase.start_s for phase in phases if not phase.is_cut)])
        judged = slice(last_up_to(changes_s, judged_from_s), stop)
        assumed = bool(self.timeline.palette.assumed[self.timeline.choices[judged]].any())
        return Cycles(times_s[:-1], periods_s, on_s, assumed, uncertainty_s, tuple(phases))

    def _may_be_lit_before(self, turn_ons: Indices) -> bool:
        """Firmware that sends frames during a flash may have begun the first flash before the capture."""
        frames, first, second = self.led.device.frames, turn_ons[0], turn_ons[1]
        if frames is None or not np.isnan(self.mA[first - 1]):
            return False
        ticks = self.timeline.ticks
        frames_before, frames_after = np.searchsorted(frames.ticks, ticks[second : second + 2], side="right")
        return bool(frames_after - frames_before > 1)

    def _phases(self, from_s: float, to_s: float) -> list[Phase]:
        """The flashes and dark times between two times."""
        lit = self.mA > 0
        is_edge = np.append(False, (lit[1:] != lit[:-1]) & ~np.isnan(self.mA[:-1]))
        edges_s = self.changes_s[is_edge]
        cuts_s = [from_s, *edges_s[(edges_s > from_s) & (edges_s < to_s)].tolist(), to_s]
        return [
            Phase(start_s, end_s - start_s, bool(lit[last_up_to(self.changes_s, start_s)]), is_cut)
            for start_s, end_s in pairwise(cuts_s)
            for is_cut in [start_s not in edges_s or end_s not in edges_s]
            if end_s > start_s
        ]

    def _need_known(self, entries: slice, earliest_s: float = -np.inf) -> None:
        if (unknown := np.isnan(self.mA[entries])).any():
            entry = entries.start + int(unknown.argmax())
            time_s = max(earliest_s, self.changes_s[entry])
            raise unknown_current(self.prediction, self.led, self.timeline.ticks[entry], time_s)

    def _no_blink(self, what: str, time_s: float) -> Unprovable:
        actual = sentence(what, "on", self.prediction.label(self.led), at_time(time_s))
        return Unprovable(actual, time_s, self.led.device.name)


def _own_cycle(drive: Drive) -> tuple[float, float] | tuple[None, None]:
    """The period and the on time of the chip's own timer or PWM."""
    return (drive.pattern.period_s, drive.pattern.on_s) if drive.pattern else drive.pwm_s or (None, None)


def _is_meant(switched_s: float, own_s: float, wanted_s: float | None) -> bool:
    """Whether the expectation refers to the switching, and not to the chip's own PWM.

    It does if the switching is nearer to the expected period or, with no period, if it is the faster one.
    """
    if not wanted_s:
        return switched_s < own_s
    return bool(abs(np.log(switched_s / wanted_s)) < abs(np.log(own_s / wanted_s)))


def _why_no_blink(drive: Drive, must_show: bool) -> str:
    """Why the LED does not blink; empty if it does. A timer can run with no visible effect."""
    period_s, on_s = _own_cycle(drive)
    if period_s is None or on_s is None:
        return f"a steady {drive.describe()}"
    if not must_show:
        return ""
    if not on_s or not drive.mA:
        return "a timer that never lights the LED"
    pattern = drive.pattern
    always_lit = (
        min(map(pattern.mA_at, pattern.corners())) >= pattern.peak_mA if pattern else on_s >= period_s
    )
    return "a timer that never dims the LED" if always_lit else ""
