"""Timing checkers that take one interval at a time."""

from ..chip import Chip
from ..limits import FAIL, PASS, UNDECIDED, Judge, Limit
from ..runs import has_runs
from ..timebase import Timebase
from .observer import NEVER, Doubts, Observer

_MOST_FITS = 64
_MOST_GATHERED = 200000


class Watch:
    """Checks one limit.

    It reports a violation at once, and collects intervals near the limit until `take`.
    """

    def __init__(self, judge: Judge, observer: Observer, waiting: "list[Watch]", has_runs: bool) -> None:
        self.judge = judge
        self.has_runs = has_runs
        self.observer = observer
        self.waiting = waiting  # the watches that have gathered something
        self.near = []  # type: list[tuple[int, int]]
        self._sign, self._hears_passes = judge.limit.sign, observer.hears_passes
        self._end = -1  # of the last undecided interval
        self._run = 0, 0, 0  # the run that ends there: its start, its count, and its cumulative violation

    def clear_range(self) -> "tuple[int, int]":
        """The range of lengths that surely pass."""
        if self._hears_passes:
            return NEVER, NEVER
        return (self.judge.near_below, NEVER) if self._sign > 0 else (0, -self.judge.near_below)

    def see(self, start: int, end: int) -> None:
        judge = self.judge
        score = self._sign * (end - start)
        if score <= judge.fails_up_to:
            if judge.backstop and score <= judge.backstop.fails_up_to:
                judge = judge.backstop
            self.observer.timing(judge.limit, start, end, FAIL)
            return
        if score < judge.near_below:
            if not self.near:
                self._begin(end)
            self.near.append((start, end))
        if self._hears_passes:
            self.observer.timing(judge.limit, start, end, PASS if score >= judge.passes_from else UNDECIDED)

    def _begin(self, tick: int) -> None:
        self.waiting.append(self)
        self.observer.gathering(tick)

    def take(self) -> "Doubts | None":
        """Report the runs that fail. Return the remaining intervals if any is undecided."""
        near, self.near = self.near, []
        judge, sign = self.judge, self.judge.limit.sign
        scores = [sign * (end - start) for start, end in near]
        worst = min(scores)
        if worst >= judge.passes_from:
            return None
        if not self.has_runs or (worst * judge.scale >= judge.goal and not self._run[2]):
            self._end = -1
        elif self._judge_runs(near, scores):
            return None
        passes_from = judge.passes_from
        undecided = (
            near
            if max(scores) < passes_from
            else [pair for pair, score in zip(near, scores) if score < passes_from]
        )
        facts = judge.limit, len(undecided), sign * worst, len(near), self._runs_in(near), sign * sum(scores)
        return Doubts(undecided[0][0], undecided[-1][1], facts)

    def _runs_in(self, near: "list[tuple[int, int]]") -> int:
        return len(dict(near).keys() - {end for _, end in near}) if self.has_runs else len(near)

    def _judge_runs(self, near: "list[tuple[int, int]]", scores: "list[int]") -> bool:
        """In each series of undecided intervals, report the run with the worst cumulative violation."""
        judge, last_end, (first, count, short) = self.judge, self._end, self._run
        proofs, deepest = [], 0  # type: list[tuple[int, int, int]], int
        for (start, end), score in zip(near, scores):
            if score >= judge.passes_from:
                continue
            if start != last_end:
                deepest = short = 0
            if short <= 0:
                first, count, short = start, 0, 0
            last_end, count, short = end, count + 1, short + judge.goal - score * judge.scale
            if short >= judge.proof and short > deepest:
                if deepest:
                    proofs.pop()
                proofs.append((first, end, count))
                deepest = short
        self._end, self._run = last_end, (first, count, 0 if deepest else max(0, short))
        # The whole frame gives a fairer mean, if it is one run and proof too.
        all_short = len(near) * judge.goal - sum(scores) * judge.scale
        if len(proofs) == 1 and all_short >= judge.proof and self._runs_in(near) == 1:
            proofs = [(near[0][0], near[-1][1], len(near))]
        for first, end, count in proofs:
            self.observer.run(judge.limit, first, end, count)
        return bool(proofs)


class BackstopWatch(Watch):
    """Checks runs against the fallback limit. The guessed limit's watch reports single intervals."""

    def see(self, start: int, end: int) -> None:
        if self.judge.fails_up_to < self.judge.limit.sign * (end - start) < self.judge.near_below:
            if not self.near:
                self._begin(end)
            self.near.append((start, end))

    def take(self) -> None:
        super().take()


class Gauge:
    """All the limits on one kind of interval. `judge(start, end)` takes those outside `least` to `most`."""

    def __init__(self, watches: "list[Watch]") -> None:
        self._ranges = [watch.clear_range() + (watch.see,) for watch in watches]
        self.judge = watches[0].see if len(watches) == 1 else self.check
        # Nearly every interval passes, so one comparison clears it of all its limits.
        self.least = max([least for least, _, _ in self._ranges], default=0)
        self.most = min([most for _, most, _ in self._ranges], default=NEVER)

    def check(self, start: int, end: int) -> None:
        length = end - start
        if not self.least <= length <= self.most:
            for least, most, see in self._ranges:
                if not least <= length <= most:
                    see(start, end)


class Gauges:
    """A device's timing checkers, by measure. Without a time base they check nothing."""

    def __init__(self, chip: Chip, timebase: "Timebase | None", observer: Observer) -> None:
        self.chip = chip
        self.timebase = timebase
        self.observer = observer
        self.by_measure = {}  # type: dict[str, Gauge]
        self._fits = {}  # type: dict[tuple[Limit, ...], dict[str, Gauge]]
        self._waiting = []  # type: list[Watch]
        observer.gauges = self
        self.refit()

    def refit(self, limits: "list[Limit] | None" = None) -> None:
        """Load these limits, or the chip's own. Those depend on the bus speed and the chain length."""
        key = tuple(limits or self.chip.limits_in_force())
        if key not in self._fits:
            if len(self._fits) > _MOST_FITS:
                self._fits.clear()
            self._fits[key] = {measure: self._gauge(measure, key) for measure in self.chip.measures}
        self.by_measure.update(self._fits[key])

    def check(self, measure: str, start: "int | None", end: int) -> None:
        """An interval whose start was not seen is not measured."""
        if start is not None:
            gauge = self.by_measure[measure]
            if not gauge.least <= end - start <= gauge.most:
                gauge.judge(start, end)

    def flush(self) -> None:
        """Check the collected intervals. Call it at the end of each transfer or frame, and of the capture."""
        if self._waiting:
            doubts = [each for each in [watch.take() for watch in self._waiting] if each]
            del self._waiting[:]
            if doubts:
                self.observer.undecided(doubts)

    def gathered_span(self) -> "tuple[int, int] | None":
        """None if nothing is pending: everything was reported, or is reported now to limit the memory."""
        if any(len(watch.near) > _MOST_GATHERED for watch in self._waiting):
            self.flush()
        if not self._waiting:
            return None
        return self._waiting[0].near[0][0], max(watch.near[-1][1] for watch in self._waiting)

    def _gauge(self, measure: str, limits: "tuple[Limit, ...]") -> Gauge:
        timebase, own = self.timebase, [limit for limit in limits if limit.measure == measure]
        judges = [Judge(limit, timebase) for limit in own] if timebase else []
        watches = [
            Watch(judge, self.observer, self._waiting, has_runs(self.chip, judge.limit)) for judge in judges
        ]
        watches += [
            BackstopWatch(judge.backstop, self.observer, self._waiting, True)
            for judge in judges
            if judge.backstop and judge.limit.is_period
        ]
        return Gauge(watches)
