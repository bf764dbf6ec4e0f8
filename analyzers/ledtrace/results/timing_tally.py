"""Adding up a rule's intervals, part by part, into its one verdict."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture.axis import Axis
from ledtrace.results.intervals import Intervals
from ledtrace.results.runs import NearSums, Run, RunFinder
from ledtrace.results.timing import Timing, classify, judge_for
from ledtrace.results.timing_places import Places, one_stretch
from ledtrace_core.chip import Chip
from ledtrace_core.findings import ERROR
from ledtrace_core.limits import FAIL, PASS, UNDECIDED, Limit, deciding_rate_hz
from ledtrace_core.runs import Mean, has_runs
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration, format_quantity

_NOISY = 2  # samples of doubt, of which sampling alone leaves one


class _Tally:
    """The intervals that one limit binds. Lengths count in the units of the first part, as all of them do."""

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
        """Those that only several intervals prove: each run, or else the mean of noisy ones."""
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
        """Least for the gravest: by verdict, by severity, then by the share of the limit that is to spare."""
        is_mild = self.verdict == FAIL and self.limit.severity != ERROR
        return (FAIL, UNDECIDED, PASS).index(self.verdict), is_mild, self.margin_s / (self.limit.seconds or 1)

    def near_mean(self) -> Mean:
        near, unit_s = self._near, float(self.unit_s)
        return Mean(
            self.limit, near.count, near.runs, near.total * unit_s, near.doubt_through_noise() * unit_s
        )

    def mean_of_broken(self) -> tuple[Mean, str] | None:
        """The mean that proves a violation, or that puts a steady clock's worst period in its place."""
        if self.joint_violations:
            mean = self.near_mean()
            # The worst run is picked for its lucky ends, so the mean of all is fairer, if it is proof.
            mean = mean if mean.breaks_limit or not self.runs.deepest else self._mean_of(self.runs.deepest)
            return mean, mean.as_proof()
        if self.limit.is_period and self._near.count:
            mean = self.near_mean()
            if mean.is_measured and abs(mean.seconds - self.worst_s) <= 2 * self.worst_doubt_s:
                return mean, mean.as_estimate()
        return None

    def _mean_of(self, run: Run) -> Mean:
        step_s = self.unit_s / self.judge.scale
        total_s = self.limit.sign * (run.count * self.judge.goal - run.short) * step_s
        return Mean(
            self.limit, run.count, 1, float(total_s), float((run.start_doubt + run.end_doubt) * step_s)
        )


class RuleTally:
    def __init__(self, chip: Chip, limit: Limit, axis: Axis) -> None:
        self.chip = chip
        self.limit = limit
        self.axis = axis
        self._tallies: dict[tuple[Fraction, str, str, bool], _Tally] = {}
        self._places = Places()

    def add(self, limit: Limit, found: Intervals) -> None:
        timebase = self.axis.need_timebase()
        if len(found) and limit.backstop:
            beyond, _ = classify(limit.backstop, found, timebase)
            if beyond.any():
                self.add(limit.backstop, found[beyond])
                found = found[~beyond]
        if len(found):
            key = limit.seconds, limit.severity, limit.advice, limit.is_tentative
            if key not in self._tallies:
                self._tallies[key] = _Tally(limit, found, timebase, has_runs(self.chip, limit))
            self._tallies[key].add(found)
            self._places.add(found.starts)

    def row(self, remedy: Callable[[Limit, Timing], str]) -> Timing:
        """It shows the limit that fared worst."""
        tallies = self._tallies.values()
        if not tallies:
            return self._unmeasured(self.limit)
        shown = min(tallies, key=_Tally.standing)
        row = replace(
            self._unmeasured(shown.limit),
            worst_s=float(shown.worst_s),
            worst_at_s=self.axis.time_s(shown.worst_at),
            count=sum(each.count for each in tallies),
            undecided=sum(each.undecided for each in tallies),
            verdict=shown.verdict,
            margin_s=float(shown.margin_s),
        )
        if row.verdict == FAIL:
            return self._broken(row, shown, remedy)
        return _undecided(row, shown) if row.verdict == UNDECIDED else row

    def _unmeasured(self, limit: Limit) -> Timing:
        return Timing(
            self.chip.name,
            limit.rule,
            limit.symbol,
            limit.bound,
            float(limit.seconds),
            severity=limit.severity,
        )

    def _broken(self, row: Timing, shown: _Tally, remedy: Callable[[Limit, Timing], str]) -> Timing:
        """Only the violations of the shown severity are counted; the advice names milder ones."""
        broken = [each for each in self._tallies.values() if each.violations]
        alike = [each for each in broken if each.limit.severity == row.severity]
        row = replace(
            row,
            violations=sum(each.violations for each in alike),
            runs=sum(each.joint_violations for each in alike),
            first_at_s=self.axis.time_s(min(each.first_at for each in alike)),
        )
        if worded := shown.mean_of_broken():
            mean, evidence = worded
            row = replace(row, mean_s=mean.seconds, mean_doubt_s=mean.doubt_s, evidence=evidence)
        advice = [
            one_stretch(Places.pooled([each.broken for each in alike]), self._places.ticks, self.axis),
            remedy(shown.limit, row),
        ]
        advice += [
            f"{each.violations:,} more break only {format_duration(each.limit.seconds)}, which is a warning."
            for each in broken
            if each not in alike
        ]
        return replace(row, advice=" ".join(filter(None, advice)))


def _undecided(row: Timing, tally: _Tally) -> Timing:
    limit, sample_s = tally.limit, tally.timebase.resolution_s
    if limit.is_tentative:
        return replace(row, advice=limit.advice)
    mean = tally.near_mean()
    row = replace(row, mean_s=mean.seconds, mean_doubt_s=mean.doubt_s, evidence=mean.as_estimate())
    if tally.worst_doubt_s > _NOISY * sample_s:
        doubt = format_duration(tally.worst_doubt_s)
        return replace(
            row, advice=f"Noise on the line leaves ±{doubt}. Use a shorter ground lead, or average."
        )
    if mean.on_limit and limit.sign > 0:
        return replace(row, advice=_slower_clock(limit, sample_s))
    for length_s in (tally.worst_s, Fraction(mean.seconds)):
        rate_hz = deciding_rate_hz(limit, length_s)
        if rate_hz and rate_hz * sample_s > 1 and abs(length_s - limit.seconds) > limit.seconds / 10**6:
            advice = f"Deciding it takes a sample rate of at least {format_quantity(rate_hz, 'Hz')}."
            return replace(row, deciding_rate_hz=rate_hz, advice=advice)
    advice, percent_s = "The worst sits on the limit, where no sample rate can decide", limit.seconds / 100
    if 0 < percent_s < sample_s:
        advice += f"; {format_quantity(1 / percent_s, 'Hz')} would narrow it to 1 %"
    return replace(row, advice=advice + ".")


def _slower_clock(limit: Limit, sample_s: Fraction) -> str:
    passing_hz = 1 / ((math.ceil(limit.seconds / sample_s) + 1) * sample_s)
    step_hz = Fraction(10) ** (math.floor(math.log10(passing_hz)) - 2)
    rounded_down = format_quantity(passing_hz // step_hz * step_hz, "Hz")
    return f"No sample rate can decide a clock on its limit; at this one, {rounded_down} or less would pass."
