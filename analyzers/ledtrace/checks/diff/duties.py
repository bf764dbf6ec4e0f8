"""Compare an enable pin in each state: its duty, its blink period, and how the duty changes over time."""

import numpy as np

from ledtrace.capture import Mask
from ledtrace.checks.diff.durations import JITTER_S, DurationChange, Pair, StateDurations, sums
from ledtrace.checks.diff.spans import Enable, free_running_gates
from ledtrace_core.chip import Gate
from ledtrace_core.units import format_duration

# A shorter period looks steady, so only its duty matters.
_VISIBLE_S = 0.02
_PROBES = 32  # in each state


class Duties:
    def __init__(self, durations: StateDurations, gate: Gate) -> None:
        self.durations = durations
        self.pin = gate.pin
        runs_free = gate in free_running_gates(*(side.device for side in durations.sides))
        old, new = (Enable(side.device, gate, ticks, runs_free) for side, ticks in durations.each())
        self.old, self.new = old, new
        self.matters = old.lights_something | new.lights_something
        self.pulsed = (old.cycles > 0) | (new.cycles > 0)

    def first_change(self) -> DurationChange | None:
        return (
            self._duty_change()
            or self._blanking_change()
            or self._period_change()
            or self._duty_profile_change()
        )

    def _duty_change(self) -> DurationChange | None:
        old, new = self.old, self.new
        period_s = np.minimum(old.period_s, new.period_s)
        slack_s = self.durations.slack_s(np.maximum(old.duty, new.duty) * period_s)
        state = _first(self.matters & self.pulsed & (np.abs(old.duty - new.duty) * period_s > slack_s))
        return None if state is None else self._duty(state, old.duty[state], new.duty[state])

    def _blanking_change(self) -> DurationChange | None:
        """With at most one pulse a state, the pin follows the traffic and its speed."""
        durations, chosen = self.durations, self.matters & ~self.pulsed
        for groups in durations.groupings(chosen):
            in_all = not groups.any() and np.count_nonzero(chosen[:-1]) > 1
            among = chosen & (np.arange(len(chosen)) < len(chosen) - in_all)
            on_s = Pair(*(sums(groups, among, side.on_s) for side in (self.old, self.new)))
            all_s = Pair(*(sums(groups, among, lengths_s) for lengths_s in durations.lengths_s))
            off_s = Pair(all_s.old - on_s.old, all_s.new - on_s.new)
            duty = Pair(*(on / np.maximum(whole, 1e-30) for on, whole in zip(on_s, all_s, strict=True)))
            jitter_s = 0.0 if in_all else JITTER_S
            differs = durations.beyond(on_s, groups, among, jitter_s) | durations.beyond(
                off_s, groups, among, jitter_s
            )
            differs &= np.abs(duty.old - duty.new) > durations.share * np.maximum(*duty) + 1e-9
            if (group := _first(differs)) is not None:
                return self._duty(int(np.argmax(among & (groups == group))), duty.old[group], duty.new[group])
        return None

    def _period_change(self) -> DurationChange | None:
        old, new = self.old, self.new
        longer_s, cycles = np.maximum(old.period_s, new.period_s), np.minimum(old.cycles, new.cycles)
        slack_s = self.durations.slack_s(longer_s, JITTER_S) + np.abs(self.durations.speed_s) / np.maximum(
            cycles, 1
        )
        blinks = self.matters & (cycles > 0) & (longer_s > _VISIBLE_S)
        if (state := _first(blinks & (np.abs(old.period_s - new.period_s) > slack_s))) is None:
            return None
        old_s, new_s = old.period_s[state], new.period_s[state]
        words = f"{self.pin} lights the outputs every {format_duration(old_s)} -> {format_duration(new_s)}"
        return self.durations.change("hold", state, old_s, new_s, words)

    def _duty_profile_change(self) -> DurationChange | None:
        """Compare the on time so far at several points in each state, allowing a small time shift."""
        durations, old, new = self.durations, self.old, self.new
        lengths_s = np.minimum(*durations.lengths_s)
        states = np.flatnonzero(self.matters & (lengths_s > _VISIBLE_S))
        times_s = np.linspace(0, lengths_s[states], _PROBES + 1)[1:]
        leeway_s = durations.slack_s(times_s, JITTER_S) + np.abs(durations.speed_s[states])
        old_s, new_s = (side.on_within_s(states, times_s) for side in (old, new))
        cycles = np.maximum(old.cycles, new.cycles)[states]
        slack_s = durations.slack_s(np.maximum(old_s, new_s), JITTER_S, cycles + 1)
        slack_s = slack_s + (old.ripple_s + new.ripple_s)[states]
        differs = old_s > new.on_within_s(states, times_s + leeway_s) + slack_s
        differs |= new_s > old.on_within_s(states, times_s + leeway_s) + slack_s
        differs &= times_s + leeway_s <= lengths_s[states]
        if (column := _first(differs.any(axis=0))) is None:
            return None
        probe = int(np.argmax(differs[:, column] * np.abs(old_s - new_s)[:, column])), column
        stretch = f"the first {format_duration(times_s[probe])}"
        return self._duty(
            states[column], old_s[probe] / times_s[probe], new_s[probe] / times_s[probe], stretch
        )

    def _duty(self, state: int, old: float, new: float, stretch: str = "the time") -> DurationChange:
        words = f"{self.pin} enables the outputs for {old * 100:.3g} % -> {new * 100:.3g} % of {stretch}"
        return self.durations.change("duty", state, old, new, words)


def _first(found: Mask) -> int | None:
    return int(found.argmax()) if found.any() else None
