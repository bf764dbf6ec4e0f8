"""Adding up a rule's intervals, part by part, into its one verdict."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture.axis import Axis
from ledtrace.results.intervals import Intervals
from ledtrace.results.timing import Timing, classify, length_base
from ledtrace_core.findings import ERROR
from ledtrace_core.limits import FAIL, PASS, UNDECIDED, Limit, deciding_rate_hz
from ledtrace_core.units import format_duration, format_quantity


class _Tally:
    """The intervals that one limit binds."""

    def __init__(self, limit: Limit, axis: Axis) -> None:
        self.limit = limit
        self.timebase = axis.need_timebase()
        self.count = self.violations = self.undecided = 0
        self.worst_s, self.worst_at = Fraction(0), 0
        self.first_at: int | None = None

    def add(self, found: Intervals) -> None:
        sign = self.limit.sign
        worst = int(found.lengths.argmin() if sign > 0 else found.lengths.argmax())
        worst_s = int(found.lengths[worst]) * length_base(found, self.timebase).tick_s
        if not self.count or sign * worst_s < sign * self.worst_s:
            self.worst_s, self.worst_at = worst_s, int(found.starts[worst])
        self.count += len(found)
        broken, undecided = classify(self.limit, found, self.timebase)
        self.violations += int(np.count_nonzero(broken))
        self.undecided += int(np.count_nonzero(undecided))
        if self.violations and self.first_at is None:
            self.first_at = int(found.starts[broken.argmax()])

    @property
    def verdict(self) -> str:
        return FAIL if self.violations else UNDECIDED if self.undecided else PASS

    @property
    def margin_s(self) -> Fraction:
        return self.limit.sign * (self.worst_s - self.limit.seconds)

    def standing(self) -> tuple[int, bool, Fraction]:
        """Least for the gravest: by verdict, by severity, then by the share of the limit that is to spare."""
        is_mild = self.verdict == FAIL and self.limit.severity != ERROR
        return (FAIL, UNDECIDED, PASS).index(self.verdict), is_mild, self.margin_s / (self.limit.seconds or 1)


class RuleTally:
    def __init__(self, device: str, limit: Limit, axis: Axis) -> None:
        self.device = device
        self.limit = limit
        self.axis = axis
        self._tallies: dict[tuple[Fraction, str, str], _Tally] = {}

    def add(self, limit: Limit, found: Intervals) -> None:
        if len(found) and limit.backstop:
            beyond, _ = classify(limit.backstop, found, self.axis.need_timebase())
            self.add(limit.backstop, found.where(beyond))
            found = found.where(~beyond)
        if len(found):
            key = limit.seconds, limit.severity, limit.advice
            self._tallies.setdefault(key, _Tally(limit, self.axis)).add(found)

    def row(self, remedy: Callable[[Limit, Timing], str]) -> Timing:
        """It shows the limit that fared worst, and counts the violations of that severity."""
        tallies = list(self._tallies.values())
        if not tallies:
            return self._unmeasured(self.limit)
        shown = min(tallies, key=_Tally.standing)
        alike = [each for each in tallies if each.violations and each.limit.severity == shown.limit.severity]
        row = replace(
            self._unmeasured(shown.limit),
            worst_s=float(shown.worst_s),
            worst_at_s=self.axis.time_s(shown.worst_at),
            count=sum(each.count for each in tallies),
            violations=sum(each.violations for each in alike),
            undecided=sum(each.undecided for each in tallies),
            verdict=shown.verdict,
            margin_s=float(shown.margin_s),
        )
        if row.verdict == UNDECIDED:
            rate_hz = deciding_rate_hz(shown.limit, shown.worst_s)
            return replace(row, deciding_rate_hz=rate_hz, advice=_sampling_advice(shown.limit, rate_hz))
        if row.verdict == FAIL:
            row = replace(row, first_at_s=self.axis.time_s(min(each.first_at or 0 for each in alike)))
            milder = [
                f" {each.violations:,} more break only {format_duration(each.limit.seconds)}, a warning."
                for each in tallies
                if each.violations and each not in alike
            ]
            return replace(row, advice=remedy(shown.limit, row) + "".join(milder))
        return row

    def _unmeasured(self, limit: Limit) -> Timing:
        return Timing(
            self.device, limit.rule, limit.symbol, limit.bound, float(limit.seconds), severity=limit.severity
        )


def _sampling_advice(limit: Limit, rate_hz: float | None) -> str:
    if rate_hz is not None:
        return f"Deciding it takes a sample rate of at least {format_quantity(rate_hz, 'Hz')}."
    one_percent = format_quantity(100 / (limit.seconds or 1), "Hz")
    return f"It sits on the limit, where no sample rate can decide; {one_percent} would narrow it to 1 %."
