"""Timing limits, and the three-valued verdict on an interval that was sampled."""

import copy
import math
from fractions import Fraction

from .findings import ERROR, WARNING
from .timebase import Timebase

PASS = "pass"
FAIL = "fail"
UNDECIDED = "undecided"
NOT_MEASURED = "not measured"

# How far an analyzer's own clock may be off. It matters only over a long run.
CRYSTAL_ERROR = Fraction(100, 10**6)

_FINEST_STEPS = 2**30  # to a sample period, so that a run's sums fit 64 bits


class Limit:
    """A datasheet's bound on one kind of interval, given as a time or as a frequency."""

    bound = ""
    # Lengths times `sign` are better when greater, which lets one comparison serve both bounds.
    sign = 1
    is_tentative = False

    def __init__(
        self,
        rule: str,
        symbol: str,
        ns: "int | Fraction" = 0,
        kHz: int = 0,
        severity: str = ERROR,
        measure: str = "",
        advice: str = "",
    ) -> None:
        self.rule = rule
        self.symbol = symbol
        self.seconds = Fraction(1, kHz * 1000) if kHz else Fraction(ns) / 10**9
        self.severity = severity
        self.measure = measure or rule  # which of the engine's intervals it bounds
        self.advice = advice  # in place of the measure's usual remedy
        self.backstop = None  # type: Limit | None

    @property
    def is_period(self) -> bool:
        return self.measure.endswith("period")

    def moved_to(self, seconds: Fraction) -> "Limit":
        moved = copy.copy(self)
        moved.seconds = seconds
        return moved

    def guessed(self, advice: str, backstop: "Limit | None" = None) -> "Limit":
        """This limit as a guess, which only warns. `backstop` is the fallback limit, whose violations win."""
        guess = copy.copy(self)
        guess.severity, guess.advice, guess.backstop = WARNING, advice, backstop
        return guess

    def tentative(self, advice: str) -> "Limit":
        """This limit for intervals that may belong to another rule: they are undecided at worst."""
        doubted = copy.copy(self)
        doubted.is_tentative, doubted.advice, doubted.backstop = True, advice, None
        return doubted


class Minimum(Limit):
    bound = "min"


class Maximum(Limit):
    bound = "max"
    sign = -1


class Judge:
    """One limit in the ticks of one capture. A length times the limit's sign is its score.

    An interval measured as m lies within one sample period r of m. Against a minimum L it passes if
    m - r >= L, fails if m + r <= L, and is otherwise undecided. Maxima mirror this.

    N intervals in a row share one r: if they span m, then m + r <= N L proves that one of them is too short.
    So each falls short by `goal - score * scale`, and a run fails once that adds up to `proof`. That goal
    is the limit less the error of the analyzer's crystal.
    """

    def __init__(self, limit: Limit, timebase: Timebase) -> None:
        self.limit = limit
        self.backstop = Judge(limit.backstop, timebase) if limit.backstop else None  # type: Judge | None
        goal = limit.sign * limit.seconds / timebase.tick_s
        doubt = timebase.resolution_s / timebase.tick_s
        self.always_met = limit.sign > 0 and limit.seconds == 0
        self.passes_from = 0 if self.always_met else math.ceil(goal + doubt)
        self.fails_up_to = min(math.floor(goal - doubt), self.passes_from - 1)
        if limit.is_tentative:
            self.fails_up_to = -(2**62)
        # One true length reads as either of two samples, and a fair mean needs both, though one may pass.
        self.near_below = 0 if self.always_met else self.passes_from + math.floor(doubt)

        goal -= abs(goal) * CRYSTAL_ERROR
        self.scale = min(goal.denominator, max(1, _FINEST_STEPS // math.ceil(doubt + 1)))
        self.goal = math.floor(goal * self.scale)
        # Samples that fall between ticks were rounded, and a long run is precise enough for that to matter.
        self.proof = math.ceil((doubt if doubt.denominator == 1 else doubt + 1) * self.scale)

    def verdict(self, ticks: int) -> str:
        score = self.limit.sign * ticks
        if score >= self.passes_from:
            return PASS
        return FAIL if score <= self.fails_up_to else UNDECIDED


def deciding_rate_hz(limit: Limit, measured_s: Fraction) -> "float | None":
    """The sample rate that would decide an interval of this length; none does on the limit itself."""
    distance_s = abs(measured_s - limit.seconds)
    return float(1 / distance_s) if distance_s else None
