"""The period and duty of an output that blinks: by the chip's timer, by firmware or by an enable pin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ledtrace.analysis.currents import Currents, Led
from ledtrace.analysis.curves import Seconds
from ledtrace.checks.checked import Checked
from ledtrace.checks.expectations.condition import (
    LED_KEYS,
    ROUNDING,
    WINDOW_KEYS,
    Condition,
    Observation,
    at_time,
    first_unmet,
    sentence,
)
from ledtrace.checks.expectations.current import DEFAULT_TOLERANCE
from ledtrace.checks.expectations.cycles import CycleFinder, Phase
from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.parts import Part
from ledtrace.checks.syntax.section import Section
from ledtrace_core.drive import ASSUMED, SEEN
from ledtrace_core.units import format_duration


class Blink(Condition):
    marks = ("period", "duty")
    keys = ("tolerance", *LED_KEYS, "at", *WINDOW_KEYS)

    def __init__(self, section: Section, parts: Sequence[Part]) -> None:
        super().__init__(section, parts)
        self.period_s = section.get("period", values.duration_s)
        self.duty = section.get("duty", values.share)
        self.tolerance = section.get("tolerance", values.Allowance.parser("s")) or DEFAULT_TOLERANCE
        if self.duty is not None and self.duty > 1:
            raise section.error("duty", "duty: it is over 100 %. Set the share of the period that is lit")

    def expected(self) -> str:
        figures = [
            "" if self.period_s is None else f"a period of {format_duration(self.period_s)}",
            "" if self.duty is None else f"a duty of {float(self.duty * 100):g} %",
        ]
        target = str(self.target) or "every output"
        return f"{' and '.join(filter(None, figures))} ±{self.tolerance} on {target} {self.when()}"

    def judge(self, analysis: Checked) -> Observation:
        leds = [
            Led(device, each)
            for device, columns in self.selection(analysis).items()
            for each in columns.tolist()
        ]
        return first_unmet([self._judge(analysis.prediction, led) for led in leds])

    def _judge(self, prediction: Currents, led: Led) -> Observation:
        period_s = None if self.period_s is None else float(self.period_s)
        cycles = CycleFinder(prediction, led, self.window, self.at).find(period_s, self.tolerance)
        phases = cycles.outer_phases if self.duty is not None else ()
        completed = np.array([self._completed(phase, cycles.periods_s) for phase in phases]).reshape(-1, 3)
        starts_s, periods_s, on_s = np.hstack([np.stack(cycles[:3]), completed.T])
        excess_s = self._excess_s(periods_s, on_s)
        met = bool((excess_s <= 0).all())
        shown, whole_cycles = int(np.argmax(excess_s > 0)), len(cycles.starts_s)
        start_s, period = float(starts_s[shown]), f"a period of {format_duration(periods_s[shown])}"
        if shown < whole_cycles:
            figures = f"{period} and a duty of {on_s[shown] / periods_s[shown] * 100:.4g} %"
        else:
            figures = f"{_describe(phases[shown - whole_cycles])} in {period}"
        actual = sentence(figures, "on", prediction.label(led), at_time(start_s))
        observed = Observation(met, actual, start_s, led.device.name, ASSUMED if cycles.assumed else SEEN)
        if not -cycles.uncertainty_s < excess_s.max() < cycles.uncertainty_s:
            return observed
        undecided = f"a resolution of ±{format_duration(cycles.uncertainty_s)} leaves undecided"
        advice = "Sample faster, or widen the tolerance"
        if met:
            return replace(
                observed, basis=ASSUMED, caveat=f"It holds as measured, which {undecided}. {advice}."
            )
        return replace(observed, actual=f"{actual}, which {undecided}. {advice}")

    def _completed(self, phase: Phase, periods_s: Seconds) -> tuple[float, float, float]:
        """Complete a single flash or dark time to the best cycle. Return its start, period and on time.

        The period stays within the measured range. A cut phase may be longer than the capture shows.
        """
        assert self.duty is not None
        share = float(self.duty if phase.is_lit else 1 - self.duty)
        ideal_s = phase.length_s / share if share else np.inf
        period_s = float(np.clip(ideal_s, periods_s.min(), periods_s.max()))
        length_s = max(phase.length_s, share * period_s) if phase.is_cut else phase.length_s
        return phase.start_s, period_s, length_s if phase.is_lit else period_s - length_s

    def _excess_s(self, periods_s: Seconds, on_s: Seconds) -> Seconds:
        """How far each cycle lies beyond the tolerance.

        A percentage refers to the period, also for the on time: 25 % ±1 % is a duty of 24 to 26 %.
        """
        excesses_s = []
        if self.period_s is not None:
            slack_s = float(self.tolerance.of(self.period_s))
            excesses_s.append(np.abs(periods_s - float(self.period_s)) - slack_s)
        if self.duty is not None:
            slacks_s = float(self.tolerance.size) * (periods_s if self.tolerance.unit == "%" else 1)
            excesses_s.append(np.abs(on_s - float(self.duty) * periods_s) - slacks_s)
        return np.asarray(np.max(excesses_s, axis=0) - ROUNDING * periods_s)


def _describe(phase: Phase) -> str:
    at_least = "at least " if phase.is_cut else ""
    return f"a {'flash' if phase.is_lit else 'dark time'} of {at_least}{format_duration(phase.length_s)}"
