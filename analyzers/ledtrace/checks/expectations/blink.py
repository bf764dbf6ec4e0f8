"""The period and duty of an output that blinks: by the chip's timer, by firmware or by an enable pin."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.analysis.currents import END, Currents, Led
from ledtrace.analysis.curves import Seconds
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.current import DEFAULT_TOLERANCE
from ledtrace.checks.expectations.demand import (
    LED_KEYS,
    ROUNDING,
    WINDOW_KEYS,
    Demand,
    Seen,
    Unprovable,
    at_time,
    first_unmet,
    sentence,
)
from ledtrace.checks.expectations.stretch import unknown_current, window_s
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace.results.activity import Timeline
from ledtrace_core.drive import ASSUMED, SEEN, Drive
from ledtrace_core.units import format_duration, format_time


class Cycles(NamedTuple):
    starts_s: Seconds
    periods_s: Seconds
    on_s: Seconds
    assumed: bool


class Blink(Demand):
    marks = ("period", "duty")
    keys = ("tolerance", *LED_KEYS, "at", *WINDOW_KEYS)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.period_s = section.get("period", values.duration_s)
        self.duty = section.get("duty", values.share)
        self.tolerance = section.get("tolerance", values.Allowance.parser("s")) or DEFAULT_TOLERANCE
        if self.duty is not None and self.duty > 1:
            raise section.error("duty", "duty: it is over 100 %. Give the share of the period that is lit")

    def expected(self) -> str:
        figures = [
            "" if self.period_s is None else f"a period of {format_duration(self.period_s)}",
            "" if self.duty is None else f"a duty of {float(self.duty * 100):g} %",
        ]
        target = str(self.target) or "every output"
        return f"{' and '.join(filter(None, figures))} ±{self.tolerance} on {target} {self.when()}"

    def judge(self, analysis: Checked) -> Seen:
        leds = [
            Led(device, each)
            for device, columns in self.selection(analysis).items()
            for each in columns.tolist()
        ]
        return first_unmet([self._judge(analysis.prediction, led) for led in leds])

    def _judge(self, prediction: Currents, led: Led) -> Seen:
        cycles = self._cycles(prediction, led)
        wrong = self._wrong(cycles)
        start_s, period_s, on_s = (float(column[wrong.argmax()]) for column in cycles[:3])
        figures = f"a period of {format_duration(period_s)} and a duty of {on_s / period_s * 100:.4g} %"
        actual = sentence(figures, "on", prediction.label(led), at_time(start_s))
        return Seen(not wrong.any(), actual, start_s, led.device.name, ASSUMED if cycles.assumed else SEEN)

    def _wrong(self, cycles: Cycles) -> NDArray[np.bool_]:
        """A percentage is of the period, for the on time too: 25 % ±1 % is a duty of 24 to 26 %."""
        wrong = np.zeros(len(cycles.periods_s), np.bool_)
        if self.period_s is not None:
            slack_s = float(self.tolerance.of(self.period_s)) + ROUNDING * float(self.period_s)
            wrong |= np.abs(cycles.periods_s - float(self.period_s)) > slack_s
        if self.duty is not None:
            slack = float(self.tolerance.size) / (1 if self.tolerance.unit == "%" else cycles.periods_s)
            wrong |= np.abs(cycles.on_s / cycles.periods_s - float(self.duty)) > slack + ROUNDING
        return wrong

    def _cycles(self, prediction: Currents, led: Led) -> Cycles:
        first_s, last_s = window_s(prediction, self.window or values.Window(self.at, self.at))
        timeline = led.timeline()
        changes_s, mA = prediction.axis.seconds(timeline.ticks), timeline.mA
        first, last = (np.searchsorted(changes_s, [first_s, last_s], side="right") - 1).tolist()
        if first < 0:
            raise unknown_current(prediction, led, timeline.ticks[0] - 1, first_s)
        if self.window and self.window.start is None:  # then it opens when the output first lights
            first += int(np.argmax(mA[first : last + 1] > 0))
            first_s = max(first_s, float(changes_s[first]))
        starts_s = np.maximum(changes_s[first : last + 1], first_s)
        if (unknown := np.isnan(mA[first : last + 1])).any():
            entry = int(unknown.argmax())
            raise unknown_current(prediction, led, timeline.ticks[first + entry], starts_s[entry])
        choices, entries = np.unique(timeline.choices[first : last + 1], return_inverse=True)
        drives = [timeline.palette[choice] for choice in choices.tolist()]
        figures = np.array([_own_cycle(drive) for drive in drives], np.float64)[entries]
        if np.isnan(figures).all():
            last_s = max(first_s, float(prediction.exact_time(END))) if last_s == np.inf else last_s
            return self._switched(prediction, led, timeline, first_s, last_s)
        for entry in np.sort(np.unique(entries, return_index=True)[1]).tolist():
            if what := self._why_no_blink(drives[entries[entry]]):
                raise _no_blink(prediction, led, what, starts_s[entry])
        return Cycles(starts_s, figures[:, 0], figures[:, 1], bool(timeline.palette.assumed[choices].any()))

    def _why_no_blink(self, drive: Drive) -> str:
        """A timer may run without the LED showing it."""
        period_s, on_s = _own_cycle(drive)
        if period_s is None:
            return f"a steady {drive.describe()}"
        if self.period_s is None:
            return ""
        if not on_s or not drive.mA:
            return "a timer that never lights the LED"
        pattern = drive.pattern
        always_lit = (
            min(map(pattern.mA_at, pattern.corners())) >= pattern.peak_mA if pattern else on_s >= period_s
        )
        return "a timer that never dims the LED" if always_lit else ""

    def _switched(
        self, prediction: Currents, led: Led, timeline: Timeline, first_s: float, last_s: float
    ) -> Cycles:
        """From one lighting to the next: the cycles in the window, or the last one before an instant."""
        changes_s, mA = prediction.axis.seconds(timeline.ticks), timeline.mA
        lit = mA > 0
        lightings = np.flatnonzero(lit[1:] & ~lit[:-1]) + 1
        lightings = lightings[changes_s[lightings] <= last_s]
        lightings = lightings[changes_s[lightings] >= first_s] if self.window else lightings[-2:]
        if len(lightings) < 2:
            raise _no_blink(prediction, led, "no whole cycle", last_s)
        if (unknown := np.isnan(mA[lightings[0] : lightings[-1]])).any():
            entry = int(lightings[0] + unknown.argmax())
            raise unknown_current(prediction, led, timeline.ticks[entry], changes_s[entry])
        lit_so_far_s = np.append(0, np.cumsum(np.diff(changes_s) * lit[:-1]))
        times_s = changes_s[lightings]
        assumed = bool(timeline.palette.assumed[timeline.choices[lightings[0] : lightings[-1] + 1]].any())
        cycles = Cycles(times_s[:-1], np.diff(times_s), np.diff(lit_so_far_s[lightings]), assumed)
        usual_s = Fraction(cycles.periods_s.max())
        longest_s = float(usual_s + self.tolerance.of(usual_s)) * (1 + ROUNDING)
        for start_s, end_s in ((min(first_s, times_s[0]), times_s[0]), (times_s[-1], last_s)):
            if end_s - start_s > longest_s:
                raise _no_blink(prediction, led, f"no new cycle from {format_time(start_s)}", end_s)
        # The cycle that the end cuts short can already have been lit for too long.
        now = int(np.searchsorted(changes_s, last_s, side="right")) - 1
        on_s = lit_so_far_s[now] - lit_so_far_s[lightings[-1]] + (last_s - changes_s[now]) * lit[now]
        if on_s <= cycles.on_s.max():
            return cycles
        return Cycles(
            times_s, np.append(cycles.periods_s, cycles.periods_s[-1]), np.append(cycles.on_s, on_s), assumed
        )


def _own_cycle(drive: Drive) -> tuple[float, float] | tuple[None, None]:
    """The period and the on time that the chip keeps by itself."""
    return (drive.pattern.period_s, drive.pattern.on_s) if drive.pattern else drive.pwm_s or (None, None)


def _no_blink(prediction: Currents, led: Led, what: str, time_s: float) -> Unprovable:
    actual = sentence(what, "on", prediction.label(led), at_time(time_s))
    return Unprovable(actual, time_s, led.device.name)
