"""Judging all the intervals of one rule."""

from dataclasses import dataclass

from ledtrace.capture import Mask
from ledtrace.results.findings import Finding
from ledtrace.results.intervals import Intervals
from ledtrace_core.limits import FAIL, NOT_MEASURED, Judge, Limit
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration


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
    judge = Judge(limit, length_base(intervals, timebase))
    scores = intervals.lengths if limit.sign > 0 else -intervals.lengths
    broken = scores <= judge.fails_up_to
    return broken, (scores < judge.passes_from) & ~broken


def length_base(intervals: Intervals, timebase: Timebase) -> Timebase:
    return Timebase(timebase.tick_s / intervals.subticks, timebase.resolution_s)
