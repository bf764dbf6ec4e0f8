"""Judging intervals one at a time."""

from ..chip import Chip
from ..limits import FAIL, PASS, Judge, Limit
from ..timebase import Timebase
from .observer import NEVER, Observer


class Gauge:
    """All the limits on one kind of interval."""

    def __init__(self, observer: Observer) -> None:
        self.observer = observer
        self.fit([])

    def fit(self, judges: "list[Judge]") -> None:
        self.judges = judges
        # Nearly every interval passes, so one comparison clears it of all its limits.
        self.least = max([judge.passes_from for judge in judges if judge.limit.sign > 0], default=0)
        self.most = min([-judge.passes_from for judge in judges if judge.limit.sign < 0], default=NEVER)
        if self.observer.hears_passes:
            self.least = NEVER

    def check(self, start: int, end: int) -> None:
        if not self.least <= end - start <= self.most:
            self.judge(start, end)

    def judge(self, start: int, end: int) -> None:
        for judge in self.judges:
            verdict = judge.verdict(end - start)
            if verdict == FAIL and judge.backstop and judge.backstop.verdict(end - start) == FAIL:
                judge = judge.backstop
            if verdict != PASS or self.observer.hears_passes:
                self.observer.timing(judge.limit, start, end, verdict)


class Gauges:
    """A device's gauges by measure. Without a time base they pass everything in silence."""

    def __init__(self, chip: Chip, timebase: "Timebase | None", observer: Observer) -> None:
        self.chip = chip
        self.timebase = timebase
        self.by_measure = {measure: Gauge(observer) for measure in chip.measures}
        self.refit()

    def refit(self, limits: "list[Limit] | None" = None) -> None:
        """Take the chip's limits anew, or these: they follow the bus speed and the chain length."""
        if self.timebase is None:
            return
        judges = [Judge(limit, self.timebase) for limit in limits or self.chip.limits_in_force()]
        for measure, gauge in self.by_measure.items():
            gauge.fit([judge for judge in judges if judge.limit.measure == measure])

    def flush(self) -> None:
        """Call at the end of each transfer or frame, and of the capture."""

    def check(self, measure: str, start: "int | None", end: int) -> None:
        """An interval whose start was not seen is not measured."""
        if start is not None:
            self.by_measure[measure].check(start, end)
