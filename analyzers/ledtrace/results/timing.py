"""Judging all the intervals of one rule."""

from dataclasses import dataclass, replace

import numpy as np

from ledtrace.capture import Mask
from ledtrace.capture.axis import Axis
from ledtrace.results.findings import Finding
from ledtrace.results.intervals import Intervals
from ledtrace_core.chip import Chip
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED, Judge, Limit, deciding_rate_hz
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration, format_quantity

# The rules that a glitch on SCL or SDA breaks.
_GLITCH_RULES = ("scl-high", "scl-low", "start-hold", "bus-free")


@dataclass(frozen=True)
class Timing:
    """One rule's verdict. An interval's time is its start."""

    device: str
    rule: str
    symbol: str
    bound: str
    limit_s: float
    worst_s: float | None = None
    worst_at_s: float | None = None
    count: int = 0
    violations: int = 0
    undecided: int = 0
    verdict: str = NOT_MEASURED
    severity: str = ""
    margin_s: float | None = None  # of the worst as measured; negative beyond the limit
    first_at_s: float | None = None  # the first violation
    deciding_rate_hz: float | None = None
    advice: str = ""

    def statement(self) -> str:
        """Such as "worst 40 ns against a minimum of 50 ns"."""
        bound = "minimum" if self.bound == "min" else "maximum"
        worst = "not measured" if self.worst_s is None else f"worst {format_duration(self.worst_s)}"
        return f"{worst} against a {bound} of {format_duration(self.limit_s)}"

    def finding(self) -> Finding | None:
        if self.verdict != FAIL:
            return None
        message = f"{self.symbol or self.rule}: {self.statement()}. {self.advice}"
        return Finding(
            self.first_at_s, self.device, self.rule, self.severity, self.violations, message, self.worst_at_s
        )


def classify(limit: Limit, intervals: Intervals, timebase: Timebase) -> tuple[Mask, Mask]:
    """Which intervals break the limit, and which are undecided."""
    judge = Judge(limit, _length_base(intervals, timebase))
    scores = intervals.lengths if limit.sign > 0 else -intervals.lengths
    broken = scores <= judge.fails_up_to
    return broken, (scores < judge.passes_from) & ~broken


def judge_rule(chip: Chip, limit: Limit, intervals: Intervals, axis: Axis) -> Timing:
    row = Timing(
        chip.name, limit.rule, limit.symbol, limit.bound, float(limit.seconds), severity=limit.severity
    )
    if axis.timebase is None or not len(intervals):
        return row
    length_base = _length_base(intervals, axis.timebase)
    worst = int(intervals.lengths.argmin() if limit.sign > 0 else intervals.lengths.argmax())
    worst_length = int(intervals.lengths[worst])
    worst_s = worst_length * length_base.tick_s
    row = replace(
        row,
        worst_s=float(worst_s),
        worst_at_s=axis.time_s(intervals.starts[worst]),
        count=len(intervals),
        verdict=Judge(limit, length_base).verdict(worst_length),
        margin_s=float(limit.sign * (worst_s - limit.seconds)),
    )
    if row.verdict == PASS:
        return row
    broken, undecided = classify(limit, intervals, axis.timebase)
    row = replace(row, violations=int(np.count_nonzero(broken)), undecided=int(np.count_nonzero(undecided)))
    if row.verdict == UNDECIDED:
        rate_hz = deciding_rate_hz(limit, worst_s)
        return replace(row, deciding_rate_hz=rate_hz, advice=_sampling_advice(limit, rate_hz))
    first_at_s = axis.time_s(intervals.starts[broken.argmax()])
    return replace(row, first_at_s=first_at_s, advice=_remedy(chip, limit, row))


def _length_base(intervals: Intervals, timebase: Timebase) -> Timebase:
    return Timebase(timebase.tick_s / intervals.subticks, timebase.resolution_s)


def _sampling_advice(limit: Limit, rate_hz: float | None) -> str:
    if rate_hz is not None:
        return f"Deciding it takes a sample rate of at least {format_quantity(rate_hz, 'Hz')}."
    one_percent = format_quantity(100 / (limit.seconds or 1), "Hz")
    return f"It sits on the limit, where no sample rate can decide; {one_percent} would narrow it to 1 %."


def _remedy(chip: Chip, limit: Limit, row: Timing) -> str:
    rare = row.violations <= max(2, row.count // 4)
    if limit.rule in _GLITCH_RULES and rare and row.worst_s is not None and row.worst_s <= row.limit_s / 2:
        width = format_duration(row.worst_s).replace(" ", "")
        return f"This looks like a glitch. If the chip does not see it, raise spike to {width}."
    return chip.measures[limit.measure].remedy
