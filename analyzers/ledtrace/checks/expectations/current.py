"""An output's current, and ceilings for each output and for their sum."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ledtrace.analysis.currents import Currents, Led
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.demand import (
    LED_KEYS,
    ROUNDING,
    WINDOW_KEYS,
    Demand,
    Seen,
    at_time,
    sentence,
)
from ledtrace.checks.expectations.profile import Profile, coinciding_mA, profile
from ledtrace.checks.expectations.unknowns import unknown_current
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace_core.drive import ASSUMED
from ledtrace_core.units import format_current

DEFAULT_TOLERANCE = values.Allowance(Fraction(1, 100))


def _worst(found: Profile, badness: np.ndarray) -> tuple[float, float | None, bool]:
    """The current at the first of the worst instants, its time, and whether it is assumed."""
    index = int(np.argmax(badness >= badness.max() - ROUNDING))
    return float(found.mA[index]), float(found.times_s[index]), bool(found.assumed[index])


def _reading(mA: float, time_s: float | None, assumed: bool, where: str) -> str:
    basis = "(assuming power-on values)" if assumed else ""
    return sentence(format_current(mA), where, at_time(time_s), basis)


class Current(Demand):
    marks = ("current",)
    keys = ("tolerance", *LED_KEYS, "at", *WINDOW_KEYS)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.mA = section.need("current", values.current_mA, "")
        self.tolerance = section.get("tolerance", values.Allowance.parser("A")) or DEFAULT_TOLERANCE
        self.slack_mA = float(self.tolerance.of(Fraction(self.mA) / 1000) * 1000)

    def expected(self) -> str:
        tolerance = f"±{self.tolerance}" if self.slack_mA else ""
        target = str(self.target) or "every output"
        return sentence(format_current(self.mA), tolerance, "on", target, self.when())

    def judge(self, analysis: Checked) -> Seen:
        prediction = analysis.prediction
        readings = [(self._furthest(prediction, led), led) for led in self.leds(analysis)]
        (mA, time_s, assumed), led = max(readings, key=lambda each: abs(each[0][0] - self.mA))
        actual = _reading(mA, time_s, assumed, f"on {prediction.label(led)}")
        return Seen(abs(mA - self.mA) <= self.slack_mA + ROUNDING, actual, time_s, led.device.name)

    def _furthest(self, prediction: Currents, led: Led) -> tuple[float, float | None, bool]:
        if self.window:
            found = profile(prediction, [led], self.window)
            return _worst(found, np.abs(found.mA - self.mA))
        drives, currents = prediction.readings(led.device, self.at)
        time_s, drive, mA = prediction.time_s(self.at), drives[led.column], float(currents[led.column])
        if np.isnan(mA):
            if drive.pattern:
                prediction.axis.need_timebase()
            raise unknown_current(
                prediction, led, led.timeline().entry_at(prediction.tick_at(self.at)), time_s
            )
        return mA, time_s, drive.basis == ASSUMED


class Ceiling(Demand):
    marks = ("max_current",)
    keys = (*LED_KEYS, *WINDOW_KEYS)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.mA = section.need(self.marks[0], values.current_mA, "")

    def expected(self) -> str:
        outputs = "on" if self.target.output or self.target.led else "on each output"
        target = sentence("" if outputs == "on" else "of", str(self.target)) if str(self.target) else ""
        return sentence("at most", format_current(self.mA), outputs, target, str(self.window))

    def judge(self, analysis: Checked) -> Seen:
        prediction = analysis.prediction
        peaks = [(self._peak(prediction, [led]), led) for led in self.leds(analysis)]
        (mA, time_s, assumed), led = max(peaks, key=lambda each: each[0][0])
        actual = _reading(mA, time_s, assumed, f"on {prediction.label(led)}")
        return Seen(mA <= self.mA + ROUNDING, actual, time_s, led.device.name)

    def _peak(self, prediction: Currents, leds: Sequence[Led]) -> tuple[float, float | None, bool]:
        found = profile(prediction, leds, self.window)
        return _worst(found, found.mA)


class TotalCeiling(Ceiling):
    marks = ("max_total_current",)

    def expected(self) -> str:
        target = f"on {self.target}" if str(self.target) else ""
        return sentence("at most", format_current(self.mA), "in total", target, str(self.window))

    def judge(self, analysis: Checked) -> Seen:
        prediction, leds = analysis.prediction, self.leds(analysis)
        mA, time_s, assumed = self._peak(prediction, leds)
        where = "in total"
        if self.window.stop is None and (later_mA := coinciding_mA(prediction, leds)) > mA + 1e-4:
            mA, time_s, where = later_mA, None, "in total, once blinks of unequal periods coincide"
        return Seen(mA <= self.mA + ROUNDING, _reading(mA, time_s, assumed, where), time_s)
