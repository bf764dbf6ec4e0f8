"""Compare how long the outputs hold each state.

At this point both captures have the same steps, so a state is identified by the step that begins it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ledtrace.analysis.curves import Seconds
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import Indices, first_of_run
from ledtrace.checks.diff.spans import busy, seconds
from ledtrace.checks.diff.steps import Steps
from ledtrace.checks.syntax.values import Allowance
from ledtrace_core.units import format_duration

DEFAULT_TOLERANCE = Allowance(Fraction(1, 10))
# A tolerance in percent allows at least this much. It is not visible, and any scheduler can cause it.
JITTER_S = 1e-3
# Pauses between bytes and transfers scale with the bus speed too, so its effect counts double.
_SPEED_FACTOR = 2
_FEWEST_ALIKE = 6  # this many states rarely change in one direction by chance


@dataclass(frozen=True)
class DurationChange:
    """`number` is the step that begins the state. `old` and `new` are seconds, shares or mA, by `kind`."""

    kind: str  # "hold", "duty" or "output"
    number: int
    old_time_s: float | None
    new_time_s: float | None
    old: float
    new: float
    message: str


class Pair(NamedTuple):
    old: Seconds
    new: Seconds


class StateDurations:
    """The states of two captures side by side, and what may differ between them."""

    def __init__(self, before: Steps, after: Steps, tolerance: Allowance) -> None:
        self.sides = before, after
        self.tolerance = tolerance
        self.share = float(tolerance.size) if tolerance.unit == "%" else 0.0
        begins = (before.changes_outputs() | after.changes_outputs()) & first_of_run(after.sent.ticks)
        self.steps = np.flatnonzero(begins)
        self.uncertainty_s = sum(float(side.device.axis.need_timebase().resolution_s) for side in self.sides)
        self.kinds = self._kinds()
        self.bounds = list(self._bounds())
        self.lengths_s = Pair(*(seconds(side.device, np.diff(ticks)) for side, ticks in self.each()))
        self.busy_s = Pair(*(seconds(side.device, busy(side.device, ticks)) for side, ticks in self.each()))
        self.speed_s = _SPEED_FACTOR * (self.busy_s.new - self.busy_s.old)

    def each(self) -> Iterator[tuple[Steps, Ticks]]:
        return zip(self.sides, self.bounds, strict=True)

    def _kinds(self) -> Indices:
        """Group the states that follow the same steps. Comparing their sums reveals a software PWM."""
        items, numbers = self.sides[1].sent.items, dict[object, int]()
        leads = (frozenset(items[first:stop]) for first, stop in pairwise([0, *(self.steps + 1).tolist()]))
        return np.array([numbers.setdefault(lead, len(numbers)) for lead in leads], np.intp)

    def _bounds(self) -> Iterator[Ticks]:
        """The start of each state, and the end of the last one as far as both captures record it."""
        starts = [side.sent.ticks[self.steps] for side in self.sides]
        axes = [side.device.axis for side in self.sides]
        tails_s = [
            max(0, min(axis.capture.end_tick, axis.tick_range[1] - 1) - int(own[-1]))
            * axis.need_timebase().tick_s
            for axis, own in zip(axes, starts, strict=True)
            if len(own)
        ]
        for axis, own in zip(axes, starts, strict=True):
            yield np.append(own, own[-1:] + axis.need_timebase().ticks(min(tails_s, default=Fraction(0))))

    def first_change(self) -> DurationChange | None:
        whole = np.ones(len(self.steps), np.bool_)
        whole[-1:] = False  # the capture's end cuts it
        if any(side.begins_amid_repeats for side in self.sides):
            whole[:1] = False
        for groups in self.groupings(whole):
            held_s = Pair(*(sums(groups, whole, lengths_s) for lengths_s in self.lengths_s))
            differs = self.beyond(held_s, groups, whole, JITTER_S)
            if groups is self.kinds:
                differs |= self._changed_software_pwm(whole)
            if differs.any():
                group = int(differs.argmax())
                members = np.flatnonzero(whole & (groups == group))
                old_s, new_s = (float(sums_s[group]) / len(members) for sums_s in held_s)
                words = f"the outputs hold {format_duration(old_s)} -> {format_duration(new_s)}"
                words += f", on average over {len(members):,} times" if len(members) > 1 else ""
                return self.change("hold", members[0], old_s, new_s, words)
        return None

    def _changed_software_pwm(self, among: Mask) -> Mask:
        """Find the states of a software PWM whose duty changed: one kind gains time that another loses."""
        moved = self.beyond(self.lengths_s, np.arange(len(among)), among, 0.0)
        ways = np.where(moved, np.sign(self.lengths_s.new - self.lengths_s.old), 0.0)
        counts, votes = sums(self.kinds, among, np.ones(len(among))), sums(self.kinds, among, ways)
        always = (counts >= _FEWEST_ALIKE) & (np.abs(votes) == counts)
        is_trade = votes[always].min(initial=0) < 0 < votes[always].max(initial=0)
        return np.asarray(always & is_trade & (2 * counts[always].sum() > counts.sum()))

    def groupings(self, among: Mask) -> Iterator[Indices]:
        """Yield three groupings: each state alone, the states of each kind, and all states together."""
        if among.any():
            yield from (np.arange(len(among)), self.kinds, np.zeros(len(among), np.intp))

    def beyond(self, sums_s: Pair, groups: Indices, among: Mask, jitter_s: float) -> Mask:
        """Whether a group's time differs by more than tolerance, sampling and bus speed explain."""
        counts, speed_s = sums(groups, among, np.ones(len(among))), sums(groups, among, self.speed_s)
        slack_s = self.slack_s(np.maximum(*sums_s), jitter_s, counts)
        longer_s = sums_s.new - sums_s.old
        return np.asarray(
            (longer_s > np.maximum(speed_s, 0) + slack_s) | (longer_s < np.minimum(speed_s, 0) - slack_s)
        )

    def slack_s(self, length_s: Seconds, jitter_s: float = 0.0, counts: Seconds | int = 1) -> Seconds:
        """The difference that tolerance and sampling allow in a sum of `counts` lengths."""
        uncertainty_s = counts * self.uncertainty_s + 1e-12
        if self.tolerance.unit == "%":
            return np.asarray(np.maximum(self.share * length_s, jitter_s) + uncertainty_s)
        return np.asarray(float(self.tolerance.size) * counts + uncertainty_s)

    def change(self, kind: str, state: int, old: float, new: float, words: str) -> DurationChange:
        step = int(self.steps[state])
        old_s, new_s = (side.device.axis.time_s(side.sent.ticks[step]) for side in self.sides)
        message = f"after {self.sides[0].unit} {step + 1:,}, {words}"
        return DurationChange(kind, step + 1, old_s, new_s, float(old), float(new), message)


def sums(groups: Indices, among: Mask, values: Seconds) -> Seconds:
    return np.bincount(groups, values * among).astype(np.float64)
