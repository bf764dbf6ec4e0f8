"""The result of one timing check, and the verdicts of single intervals."""

from dataclasses import dataclass
from fractions import Fraction

from ledtrace.capture import Mask
from ledtrace.results.findings import Finding
from ledtrace.results.intervals import Intervals
from ledtrace_core.limits import FAIL, NOT_MEASURED, Judge, Limit
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_beside, format_duration, format_time


@dataclass(frozen=True)
class Timing:
    """The result of one timing check. The time of an interval is its start."""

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
    margin_s: float | None = None  # of the worst interval as measured; negative if it is beyond the limit
    first_at_s: float | None = None  # the first violation
    deciding_rate_hz: float | None = None
    advice: str = ""
    runs: int = 0  # the violations that only several intervals together prove; a run counts as one
    mean_s: float | None = None  # of the intervals near the limit, or of the worst such run
    mean_doubt_s: float | None = None
    evidence: str = ""  # a sentence about that mean
    follows_from: str = ""  # the rule of the finding that explains all these violations
    advised_rate_hz: float | None = None  # a sample rate that should decide it, if one can

    @property
    def is_systematic(self) -> bool:
        """Whether most of the intervals violate the limit, or lie too close to it to tell."""
        return (
            self.verdict == FAIL
            and self.count > 2
            and 2 * (self.violations + self.undecided) > self.count
            and (self.runs > 0 or 10 * self.violations > self.count)
        )

    def statement(self) -> str:
        """Such as "worst 40 ns against a minimum of 50 ns", followed by any evidence from the mean."""
        return "; ".join(filter(None, self._with_evidence(self._worst())))

    def line(self) -> str:
        """The rule, its figures, when the worst interval was, and how often it is violated or undecided."""
        place = "" if self.worst_at_s is None else f", at {format_time(self.worst_at_s)}"
        parts = [*self._with_evidence(self._worst() + place), self.how_often()]
        symbol = f" ({self.symbol})" if self.symbol else ""
        return f"{self.rule}{symbol}: " + "; ".join(filter(None, parts))

    def how_often(self) -> str:
        if self.runs and self.runs == self.violations:
            runs = (
                f"{self.runs:,} runs are too {'short' if self.bound == 'min' else 'long'}, though "
                if self.runs > 1
                else ""
            )
            return f"{runs}no single interval of {self.count:,} proves it"
        if not self.violations and not self.undecided:
            return ""
        more = f", {self.undecided:,} undecided" if self.violations and self.undecided else ""
        return f"{self.violations or self.undecided:,} of {self.count:,}{more}"

    def finding(self) -> Finding | None:
        if self.verdict != FAIL or self.follows_from:
            return None
        message = f"{self.symbol or self.rule}: {self.statement()}. {self.advice}"
        return Finding(
            self.first_at_s, self.device, self.rule, self.severity, self.violations, message, self.worst_at_s
        )

    def _worst(self) -> str:
        worst = (
            "not measured" if self.worst_s is None else f"worst {format_beside(self.worst_s, self.limit_s)}"
        )
        return f"{worst} against a {self.bound}imum of {format_duration(self.limit_s)}"

    def _with_evidence(self, worst: str) -> tuple[str, str]:
        """A clock's rate says more than its worst period does."""
        return (self.evidence, worst) if "periods" in self.evidence else (worst, self.evidence)


def judge_for(limit: Limit, intervals: Intervals, timebase: Timebase) -> Judge:
    """A judge in the units of these lengths. Analog intervals carry their own uncertainty."""
    resolution_s = Fraction(0) if intervals.blur else timebase.resolution_s
    return Judge(limit, Timebase(timebase.tick_s / intervals.subticks, resolution_s))


def classify(limit: Limit, intervals: Intervals, timebase: Timebase) -> tuple[Mask, Mask]:
    """Which intervals violate the limit by themselves, and which are undecided."""
    judge = judge_for(limit, intervals, timebase)
    at_best = at_worst = intervals.lengths if limit.sign > 0 else -intervals.lengths
    if intervals.blur and not judge.always_met:
        loss, gain = (intervals.blur.shorter, intervals.blur.longer)[:: limit.sign]
        at_best, at_worst = at_best + gain.sum(axis=1), at_worst - loss.sum(axis=1)
    broken = at_best <= judge.fails_up_to
    return broken, (at_worst < judge.passes_from) & ~broken
