"""Combines the tallies of a rule's limits into one result."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ledtrace.capture.axis import Axis
from ledtrace.results.intervals import Intervals
from ledtrace.results.timing import Timing, classify
from ledtrace.results.timing_places import Places, one_stretch
from ledtrace.results.timing_tally import LimitTally
from ledtrace.results.timing_undecided import undecided_row
from ledtrace_core.chip import Chip
from ledtrace_core.limits import FAIL, UNDECIDED, Limit
from ledtrace_core.runs import has_runs
from ledtrace_core.units import format_duration

_Tallies = dict[tuple[Fraction, str, str, bool], LimitTally]


class RuleTally:
    def __init__(self, chip: Chip, limit: Limit, axis: Axis) -> None:
        self.chip = chip
        self.limit = limit
        self.axis = axis
        self._tallies: _Tallies = {}
        self._backstop_runs: _Tallies = {}  # where a limit is a guess, runs against the fallback limit
        self._places = Places()

    def add(self, limit: Limit, found: Intervals) -> None:
        if len(found) and limit.backstop:
            beyond, undecided = classify(limit.backstop, found, self.axis.need_timebase())
            if beyond.any():
                self.add(limit.backstop, found[beyond])
                found = found[~beyond]
            if limit.is_period and undecided.any():
                self._add_to(self._backstop_runs, limit.backstop, found)
        if len(found):
            self._add_to(self._tallies, limit, found)
            self._places.add(found.starts)

    def _add_to(self, tallies: _Tallies, limit: Limit, found: Intervals) -> None:
        key = limit.seconds, limit.severity, limit.advice, limit.is_tentative
        if key not in tallies:
            tallies[key] = LimitTally(limit, found, self.axis.need_timebase(), has_runs(self.chip, limit))
        tallies[key].add(found)

    def _broken_tallies(self) -> list[LimitTally]:
        return [each for each in (*self._tallies.values(), *self._backstop_runs.values()) if each.violations]

    def row(self, remedy: Callable[[Limit, Timing], str]) -> Timing:
        """The row shows the limit with the worst result."""
        tallies = self._tallies.values()
        if not tallies:
            return self._unmeasured(self.limit)
        shown = min(self._broken_tallies() or tallies, key=LimitTally.standing)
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
        return undecided_row(row, shown) if row.verdict == UNDECIDED else row

    def _unmeasured(self, limit: Limit) -> Timing:
        return Timing(
            self.chip.name,
            limit.rule,
            limit.symbol,
            limit.bound,
            float(limit.seconds),
            severity=limit.severity,
        )

    def _broken(self, row: Timing, shown: LimitTally, remedy: Callable[[Limit, Timing], str]) -> Timing:
        """Only the violations of the shown severity are counted; the advice mentions less severe ones."""
        broken = self._broken_tallies()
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
            f"{each.violations:,} more violate only {format_duration(each.limit.seconds)}, "
            "which is a warning."
            for each in broken
            if each not in alike
        ]
        return replace(row, advice=" ".join(filter(None, advice)))
