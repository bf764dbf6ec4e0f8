"""How long the outputs hold each state, and for what share of it an enable pin lets them shine.

Both captures hold the same steps here, so a state is known in each by the step that begins it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ledtrace.analysis.curves import Seconds
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import Indices, first_of_run
from ledtrace.checks.diff.spans import Enable, busy, seconds
from ledtrace.checks.diff.steps import Steps
from ledtrace.checks.syntax.values import Allowance
from ledtrace_core.chip import Gate
from ledtrace_core.units import format_duration

DEFAULT_TOLERANCE = Allowance(Fraction(1, 10))
# With a tolerance in percent: no eye sees a state last this much longer, and any scheduler may make it.
_JITTER_S = 1e-3
# Pauses between bytes and transfers scale with the bus speed too, so its effect counts double.
_SPEED_FACTOR = 2


@dataclass(frozen=True)
class DurationChange:
    """`number` is the step that begins the state. `old` and `new` are seconds, or shares for a duty."""

    kind: str  # "hold" or "duty"
    number: int
    old_time_s: float | None
    new_time_s: float | None
    old: float
    new: float
    message: str


class _Pair(NamedTuple):
    old: Seconds
    new: Seconds


def duration_changes(before: Steps, after: Steps, tolerance: Allowance) -> list[DurationChange]:
    if not len(after.sent.ticks) or before.device.axis.timebase is None or after.device.axis.timebase is None:
        return []
    states = _States(before, after, tolerance)
    found = [states.hold_change(), *map(states.duty_change, after.device.chip.gates)]
    return [change for change in found if change]


class _States:
    def __init__(self, before: Steps, after: Steps, tolerance: Allowance) -> None:
        self.sides = before, after
        self.tolerance = tolerance
        begins = (before.changes_outputs() | after.changes_outputs()) & first_of_run(after.sent.ticks)
        self.steps = np.flatnonzero(begins)
        self.doubt_s = sum(float(side.device.axis.need_timebase().resolution_s) for side in self.sides)
        # States that recur are also compared in sum, which shows a software PWM and evens out jitter.
        kinds: dict[object, int] = {}
        self.kinds = np.array(
            [kinds.setdefault(after.sent.items[step], len(kinds)) for step in self.steps.tolist()]
        )
        self.bounds = list(self._bounds())
        self.lengths_s = _Pair(*(seconds(side.device, np.diff(ticks)) for side, ticks in self._each()))
        busy_s = _Pair(*(seconds(side.device, busy(side.device, ticks)) for side, ticks in self._each()))
        self.speed_s = _SPEED_FACTOR * (busy_s.new - busy_s.old)

    def _each(self) -> Iterator[tuple[Steps, Ticks]]:
        return zip(self.sides, self.bounds, strict=True)

    def _bounds(self) -> Iterator[Ticks]:
        """Where each state begins, and then where the last ends: as far as both captures follow it."""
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

    def hold_change(self) -> DurationChange | None:
        whole = np.ones(len(self.steps), np.bool_)
        whole[-1:] = False  # the capture's end cuts it
        if any(side.begins_amid_repeats for side in self.sides):
            whole[:1] = False
        for groups in self._groupings(whole):
            held_s = _Pair(*(_sums(groups, whole, lengths_s) for lengths_s in self.lengths_s))
            if (differs := self._beyond(held_s, groups, whole, _JITTER_S)).any():
                group = int(differs.argmax())
                members = np.flatnonzero(whole & (groups == group))
                old_s, new_s = (float(sums_s[group]) / len(members) for sums_s in held_s)
                words = f"{format_duration(old_s)} -> {format_duration(new_s)}"
                words += f", on average over {len(members):,} times" if len(members) > 1 else ""
                return self._change("hold", members[0], old_s, new_s, "the outputs hold", words)
        return None

    def duty_change(self, gate: Gate) -> DurationChange | None:
        if all(gate.pin not in side.device.lines for side in self.sides):
            return None
        old, new = (Enable(side.device, gate, ticks) for side, ticks in self._each())
        matters = old.lights_something | new.lights_something
        pulsed = (old.cycles > 0) | (new.cycles > 0)
        differs = matters & pulsed & self._duties_differ(old, new)
        if differs.any():
            state = int(differs.argmax())
            return self._duty(gate, state, old.duty[state], new.duty[state])
        return self._blanking_change(gate, old, new, matters & ~pulsed)

    def _duties_differ(self, old: Enable, new: Enable) -> Mask:
        period_s = np.minimum(old.period_s, new.period_s)
        slack_s = self._slack_s(np.maximum(old.duty, new.duty) * period_s, self.doubt_s)
        return np.asarray(np.abs(old.duty - new.duty) * period_s > slack_s)

    def _blanking_change(self, gate: Gate, old: Enable, new: Enable, chosen: Mask) -> DurationChange | None:
        """With at most one pulse a state, the pin follows the traffic and its speed."""
        for groups in self._groupings(chosen):
            in_all = not groups.any() and np.count_nonzero(chosen[:-1]) > 1
            among = chosen & (np.arange(len(chosen)) < len(chosen) - in_all)
            on_s = _Pair(*(_sums(groups, among, side.on_s) for side in (old, new)))
            all_s = _Pair(*(_sums(groups, among, lengths_s) for lengths_s in self.lengths_s))
            off_s = _Pair(all_s.old - on_s.old, all_s.new - on_s.new)
            duty = _Pair(*(on / np.maximum(whole, 1e-30) for on, whole in zip(on_s, all_s, strict=True)))
            jitter_s = 0.0 if in_all else _JITTER_S
            differs = self._beyond(on_s, groups, among, jitter_s) | self._beyond(
                off_s, groups, among, jitter_s
            )
            differs &= np.abs(duty.old - duty.new) > self._share * np.maximum(*duty) + 1e-9
            if differs.any():
                group = int(differs.argmax())
                return self._duty(
                    gate, int(np.argmax(among & (groups == group))), duty.old[group], duty.new[group]
                )
        return None

    def _groupings(self, among: Mask) -> Iterator[Indices]:
        """Each state alone, then those of one kind together, then all."""
        if among.any():
            yield from (np.arange(len(among)), self.kinds, np.zeros(len(among), np.intp))

    def _beyond(self, sums_s: _Pair, groups: Indices, among: Mask, jitter_s: float) -> Mask:
        """Whether a group's time differs by more than tolerance, sampling and bus speed explain."""
        counts, speed_s = _sums(groups, among, np.ones(len(among))), _sums(groups, among, self.speed_s)
        slack_s = self._slack_s(np.maximum(*sums_s), counts * self.doubt_s, jitter_s, counts)
        longer_s = sums_s.new - sums_s.old
        return np.asarray(
            (longer_s > np.maximum(speed_s, 0) + slack_s) | (longer_s < np.minimum(speed_s, 0) - slack_s)
        )

    @property
    def _share(self) -> float:
        return float(self.tolerance.size) if self.tolerance.unit == "%" else 0.0

    def _slack_s(
        self, length_s: Seconds, doubt_s: Seconds | float, jitter_s: float = 0.0, counts: Seconds | int = 1
    ) -> Seconds:
        if self.tolerance.unit == "%":
            return np.asarray(np.maximum(self._share * length_s, jitter_s) + doubt_s + 1e-12)
        return np.asarray(float(self.tolerance.size) * counts + doubt_s + 1e-12)

    def _duty(self, gate: Gate, state: int, old: float, new: float) -> DurationChange:
        words = f"{old * 100:.3g} % -> {new * 100:.3g} % of the time"
        return self._change(
            "duty", state, float(old), float(new), f"{gate.pin} enables the outputs for", words
        )

    def _change(
        self, kind: str, state: int, old: float, new: float, subject: str, words: str
    ) -> DurationChange:
        step = int(self.steps[state])
        old_s, new_s = (side.device.axis.time_s(side.sent.ticks[step]) for side in self.sides)
        message = f"after {self.sides[0].unit} {step + 1:,}, {subject} {words}"
        return DurationChange(kind, step + 1, old_s, new_s, old, new, message)


def _sums(groups: Indices, among: Mask, values: Seconds) -> Seconds:
    return np.bincount(groups, values * among).astype(np.float64)
