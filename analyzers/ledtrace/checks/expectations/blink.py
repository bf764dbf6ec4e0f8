"""The period and duty of an output that blinks: by the chip's timer, by firmware or by an enable pin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ledtrace.analysis.currents import Currents, Led
from ledtrace.analysis.curves import Seconds
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.current import DEFAULT_TOLERANCE
from ledtrace.checks.expectations.cycles import CycleFinder, Cycles
from ledtrace.checks.expectations.demand import (
    LED_KEYS,
    ROUNDING,
    WINDOW_KEYS,
    Demand,
    Seen,
    at_time,
    first_unmet,
    sentence,
)
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.units import format_duration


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
        period_s = None if self.period_s is None else float(self.period_s)
        cycles = CycleFinder(prediction, led, self.window, self.at).find(period_s, self.tolerance)
        excess_s = self._excess_s(cycles)
        met = bool((excess_s <= 0).all())
        start_s, period_s, on_s = (float(column[np.argmax(excess_s > 0)]) for column in cycles[:3])
        figures = f"a period of {format_duration(period_s)} and a duty of {on_s / period_s * 100:.4g} %"
        actual = sentence(figures, "on", prediction.label(led), at_time(start_s))
        seen = Seen(met, actual, start_s, led.device.name, ASSUMED if cycles.assumed else SEEN)
        if not -cycles.doubt_s < excess_s.max() < cycles.doubt_s:
            return seen
        doubt = f"a resolution of ±{format_duration(cycles.doubt_s)} leaves undecided"
        advice = "Sample faster, or widen the tolerance"
        if met:
            return replace(seen, basis=ASSUMED, caveat=f"It holds as measured, which {doubt}. {advice}.")
        return replace(seen, actual=f"{actual}, which {doubt}. {advice}")

    def _excess_s(self, cycles: Cycles) -> Seconds:
        """How far each cycle lies beyond the tolerance.

        A percentage is of the period, for the on time too: 25 % ±1 % is a duty of 24 to 26 %.
        """
        excesses_s = []
        if self.period_s is not None:
            slack_s = float(self.tolerance.of(self.period_s))
            excesses_s.append(np.abs(cycles.periods_s - float(self.period_s)) - slack_s)
        if self.duty is not None:
            slacks_s = float(self.tolerance.size) * (cycles.periods_s if self.tolerance.unit == "%" else 1)
            excesses_s.append(np.abs(cycles.on_s - float(self.duty) * cycles.periods_s) - slacks_s)
        return np.asarray(np.max(excesses_s, axis=0) - ROUNDING * cycles.periods_s)
