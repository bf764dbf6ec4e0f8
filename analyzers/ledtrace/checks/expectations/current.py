"""Expectations on currents: an output's value, and limits for each output, their total and the supply."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from ledtrace.analysis import supply
from ledtrace.analysis.currents import Currents, Led
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.condition import (
    LED_KEYS,
    ROUNDING,
    WINDOW_KEYS,
    Condition,
    Observation,
    Unprovable,
    at_time,
    sentence,
)
from ledtrace.checks.expectations.output_window import OutputWindow, Reading, unknown_current
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace.results.activity import Milliamps, Palette
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.units import format_current

DEFAULT_TOLERANCE = values.Allowance(Fraction(1, 100))


def _observation(
    prediction: Currents, met: bool, reading: Reading, basis: str, caveat: str = "", where: str = "in total"
) -> Observation:
    led = reading.led
    where = f"on {prediction.label(led)}" if led else where
    actual = sentence(
        format_current(reading.mA), where, at_time(reading.time_s), "(assumed)" * bool(reading.assumed)
    )
    basis = basis if met else ASSUMED if reading.assumed else SEEN
    return Observation(met, actual, reading.time_s, led.device.name if led else None, basis, caveat)


class Current(Condition):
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

    def judge(self, analysis: Checked) -> Observation:
        prediction, selection = analysis.prediction, self.selection(analysis)
        if self.window:
            outputs = OutputWindow(prediction, selection, self.window)
            reading, basis, caveat = outputs.worst(self._distance), outputs.basis, outputs.caveat
        else:
            readings = [self._worst_at(prediction, *pair) for pair in selection.items()]
            reading, _ = max(readings, key=lambda each: abs(each[0].mA - self.mA))
            basis, caveat = ASSUMED if any(assumed for _, assumed in readings) else SEEN, ""
        return _observation(
            prediction, abs(reading.mA - self.mA) <= self.slack_mA + ROUNDING, reading, basis, caveat
        )

    def _distance(self, mA: Milliamps) -> Milliamps:
        return np.abs(mA - self.mA)

    def _worst_at(self, prediction: Currents, device: Device, columns: Indices) -> tuple[Reading, bool]:
        """The output that deviates most at one time, and whether any output is assumed."""
        (drives, mA), time_s = prediction.readings(device, self.at), prediction.time_s(self.at)
        worst = int(columns[self._distance(mA[columns]).argmax()])  # or the first unknown one
        if np.isnan(mA[worst]):
            if drives[worst].pattern:
                prediction.axis.need_timebase()
            raise unknown_current(prediction, Led(device, worst), prediction.tick_at(self.at), time_s)
        assumed = Palette(drives).assumed
        reading = Reading(float(mA[worst]), time_s, assumed[worst], Led(device, worst))
        return reading, bool(assumed[columns].any())


class MaxCurrent(Condition):
    marks = ("max_current",)
    keys: ClassVar[tuple[str, ...]] = (*LED_KEYS, *WINDOW_KEYS)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.mA = section.need(self.marks[0], values.current_mA, "")

    def expected(self) -> str:
        outputs = "on" if self.target.output or self.target.led else "on each output"
        target = sentence("" if outputs == "on" else "of", str(self.target)) if str(self.target) else ""
        return sentence("at most", format_current(self.mA), outputs, target, str(self.window))

    def judge(self, analysis: Checked) -> Observation:
        outputs = OutputWindow(analysis.prediction, self.selection(analysis), self.window)
        return self._verdict(outputs, outputs.worst(np.positive))

    def _verdict(self, outputs: OutputWindow, peak: Reading, where: str = "in total") -> Observation:
        met = peak.mA <= self.mA + ROUNDING
        return _observation(outputs.prediction, met, peak, outputs.basis, outputs.caveat, where)


class MaxTotalCurrent(MaxCurrent):
    marks = ("max_total_current",)
    at_supply = False
    what = "in total"

    def expected(self) -> str:
        target = f"on {self.target}" if str(self.target) else ""
        return sentence("at most", format_current(self.mA), self.what, target, str(self.window))

    def judge(self, analysis: Checked) -> Observation:
        outputs = OutputWindow(analysis.prediction, self.selection(analysis), self.window)
        peak = outputs.peak_total(self.at_supply)
        if self.window.stop is None and (later_mA := outputs.coinciding_mA(self.at_supply)) > peak.mA + 1e-4:
            later = Reading(later_mA, None, peak.assumed)
            return self._verdict(outputs, later, f"{self.what}, once blinks of unequal periods coincide")
        return self._verdict(outputs, peak, self.what)


class MaxSupplyCurrent(MaxTotalCurrent):
    """The LEDs and the chips together. It takes whole chips, since a chip's own current cannot be split."""

    marks = ("max_supply_current",)
    keys = ("position", *WINDOW_KEYS)
    at_supply = True
    what = "from the supply"

    def judge(self, analysis: Checked) -> Observation:
        observed = super().judge(analysis)
        for device in self.selection(analysis):
            if why := supply.missing_figure(device.chip):
                if observed.met:
                    actual = f"at least {observed.actual}, but {why}"
                    raise Unprovable(actual, observed.time_s, device.name)
                return replace(observed, actual=f"at least {observed.actual}")
        return observed
