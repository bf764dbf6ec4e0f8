"""The annotations of timing verdicts."""

from functools import lru_cache

from ..limits import Limit, deciding_rate_hz
from ..runs import Mean
from ..timebase import Timebase
from ..units import format_beside, format_duration, format_quantity
from .canvas import Canvas

MYPY = False
if MYPY:
    from .canvas import Label

    Facts = tuple[Limit, int, int, int, int, int]


class TimingLabels:
    """The same few lengths recur, so their labels are cached."""

    def __init__(self, timebase: Timebase, canvas: Canvas) -> None:
        self.timebase = timebase
        self.canvas = canvas
        self.violation = lru_cache(maxsize=1024)(self._violation)
        self.run = lru_cache(maxsize=1024)(self._run)
        self.undecided = lru_cache(maxsize=1024)(self._undecided)
        self._doubt = lru_cache(maxsize=1024)(self._doubt_texts)

    def _violation(self, limit: Limit, ticks: int) -> "Label":
        measured = format_beside(self.timebase.duration_s(ticks), limit.seconds)
        brief = "{} {} {}".format(measured, "<" if limit.sign > 0 else ">", format_duration(limit.seconds))
        return self._broken(limit, _against(measured, limit), brief, measured)

    def _run(self, limit: Limit, ticks: int, count: int) -> "Label":
        mean = self._mean(limit, count, 1, ticks)
        return self._broken(limit, mean.as_proof(), str(mean), str(mean).partition(" ±")[0])

    def _broken(self, limit: Limit, facts: str, brief: str, briefest: str) -> "Label":
        full = "{} violation, {}: {}".format(_name(limit), limit.severity, facts)
        full += ". " + limit.advice if limit.advice else ""
        return self.canvas.label(limit.rule, (full, limit.rule + " " + brief, brief, briefest, "!"))

    def _undecided(self, rules: "tuple[Facts, ...]") -> "Label":
        fulls, briefs, names = zip(*[self._doubt(*facts) for facts in rules])
        return self.canvas.label("undecided", (". ".join(fulls), "; ".join(briefs), " ".join(names), "?"))

    def _doubt_texts(
        self, limit: Limit, undecided: int, worst: int, count: int, runs: int, ticks: int
    ) -> "tuple[str, str, str]":
        mean, name = self._mean(limit, count, runs, ticks), limit.rule + "?"
        if mean.on_limit:
            full = "{} undecided, {}".format(_name(limit), mean.as_estimate())
            return full, "{} on the limit: {}".format(limit.rule, mean), name
        worst_s = worst * self.timebase.tick_s
        measured = format_duration(worst_s)
        times = ": " if undecided == 1 else " {:,} times: worst ".format(undecided)
        full = "{} undecided{}{}, give or take {}".format(
            _name(limit), times, _against(measured, limit), format_duration(self.timebase.resolution_s)
        )
        brief = "{} {} ≈ {}".format(limit.rule, measured, format_duration(limit.seconds))
        if limit.is_tentative:
            return full + ". " + limit.advice.rstrip("."), brief, name
        rate_hz = deciding_rate_hz(limit, worst_s)
        rate = "deciding it takes at least {}".format(format_quantity(rate_hz, "Hz")) if rate_hz else ""
        return "; ".join(filter(None, (full, mean.as_estimate(), rate))), brief, name

    def _mean(self, limit: Limit, count: int, runs: int, ticks: int) -> Mean:
        total_doubt_s = runs * float(self.timebase.resolution_s)
        return Mean(limit, count, runs, self.timebase.duration_s(ticks), total_doubt_s)


def _name(limit: Limit) -> str:
    return "{0.rule} ({0.symbol})".format(limit) if limit.symbol else limit.rule


def _against(measured: str, limit: Limit) -> str:
    return "{} against a {}imum of {}".format(measured, limit.bound, format_duration(limit.seconds))
