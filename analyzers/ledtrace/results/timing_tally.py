"""Adds up the intervals to which one limit applies, one part at a time."""

from fractions import Fraction

import numpy as np

from ledtrace.results.intervals import Intervals
from ledtrace.results.runs import NearSums, Run, RunFinder
from ledtrace.results.timing import classify, judge_for
from ledtrace.results.timing_places import Places
from ledtrace_core.findings import ERROR
from ledtrace_core.limits import FAIL, PASS, UNDECIDED, Limit
from ledtrace_core.runs import Mean
from ledtrace_core.timebase import Timebase


class LimitTally:
    """The intervals to which one limit applies. All parts have the same units as the first."""

    def __init__(self, limit: Limit, first: Intervals, timebase: Timebase, has_runs: bool) -> None:
        self.limit = limit
        self.has_runs = has_runs
        self.is_blurred = first.blur is not None
        self.timebase = timebase
        self.judge = judge_for(limit, first, timebase)
        self.unit_s = timebase.tick_s / first.subticks
        self.count = self._undecided = self.worst_at = 0
        self.worst_doubt_s = timebase.resolution_s
        self._worst_score: int | None = None
        self._first_broken: int | None = None
        self.broken = Places()
        self.runs = RunFinder()
        self._near = NearSums()

    def add(self, found: Intervals) -> None:
        judge, sample = self.judge, float(self.timebase.resolution_s / self.unit_s)
        scores = found.lengths if self.limit.sign > 0 else -found.lengths
        worst = int(scores.argmin())
        if self._worst_score is None or scores[worst] < self._worst_score:
            self._worst_score, self.worst_at = int(scores[worst]), int(found.starts[worst])
            if found.blur:
                self.worst_doubt_s = int(found.blur[np.array([worst])].doubts.sum()) * self.unit_s
        self.count += len(found)
        if scores[worst] >= judge.near_below and not found.blur:
            return
        broken, undecided = classify(self.limit, found, self.timebase)
        if broken.any():
            self.broken.add(found.starts[broken])
            if self._first_broken is None:
                self._first_broken = int(found.starts[broken.argmax()])
        self._undecided += int(np.count_nonzero(undecided))
        if self.has_runs and undecided.any():
            self.runs.add(found.where(undecided), judge)
        if not self.broken.count or self.limit.is_period:  # else their mean adds nothing
            reach = 3 * found.blur.doubts.sum(axis=1) if found.blur else 0
            if len(near := found.where(scores < judge.near_below + reach)):
                self._near.add(near, sample, self.has_runs)

    @property
    def violations(self) -> int:
        return self.broken.count + self.joint_violations

    @property
    def joint_violations(self) -> int:
        """Violations that only several intervals prove: each run, or else the mean of noisy intervals."""
        if self.broken.count or self.runs.count or not self._undecided or not self.is_blurred:
            return self.runs.count
        return int(self.near_mean().breaks_limit)

    @property
    def undecided(self) -> int:
        return self._undecided - self.joint_violations

    @property
    def verdict(self) -> str:
        return FAIL if self.violations else UNDECIDED if self.undecided else PASS

    @property
    def worst_s(self) -> Fraction:
        return self.limit.sign * (self._worst_score or 0) * self.unit_s

    @property
    def margin_s(self) -> Fraction:
        return self.limit.sign * (self.worst_s - self.limit.seconds)

    @property
    def first_at(self) -> int:
        ticks = [tick for tick in (self._first_broken, self.runs.first_at) if tick is not None]
        return min(ticks, default=self._near.first_at)

    def standing(self) -> tuple[int, bool, Fraction]:
        """A sort key with the worst first: by verdict, by severity, and then by relative margin."""
        is_mild = self.verdict == FAIL and self.limit.severity != ERROR
        return (FAIL, UNDECIDED, PASS).index(self.verdict), is_mild, self.margin_s / (self.limit.seconds or 1)

    def near_mean(self) -> Mean:
        near, unit_s = self._near, float(self.unit_s)
        return Mean(
            self.limit, near.count, near.runs, near.total * unit_s, near.doubt_through_noise() * unit_s
        )

    def mean_of_broken(self) -> tuple[Mean, str] | None:
        """The mean that proves a violation, or that shows a steady clock's true period."""
        if self.broken.count and not self.limit.is_period:
            return None
        if self.joint_violations:
            mean = self.near_mean()
            # Sampling error biases the worst run, so prefer the mean of all if that proves it too.
            mean = mean if mean.breaks_limit or not self.runs.deepest else self._mean_of(self.runs.deepest)
            return mean, mean.as_proof()
        mean = self.near_mean()
        is_steady = mean.is_measured and abs(mean.seconds - self.worst_s) <= 2 * self.worst_doubt_s
        return (mean, mean.as_estimate()) if is_steady else None

    def _mean_of(self, run: Run) -> Mean:
        step_s = self.unit_s / self.judge.scale
        total_s = self.limit.sign * (run.count * self.judge.goal - run.short) * step_s
        return Mean(
            self.limit, run.count, 1, float(total_s), float((run.start_doubt + run.end_doubt) * step_s)
        )
