"""Compare the output currents over the whole of each state.

The same writes can give different currents: a chip may sleep while a line is held low, or wait for a STOP.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledtrace.analysis.curves import Seconds
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices, first_of_run
from ledtrace.checks.diff.durations import JITTER_S, DurationChange, StateDurations
from ledtrace.results.activity import Milliamps, row_blocks
from ledtrace_core.units import format_current, format_duration


class _Mismatch(NamedTuple):
    """A current that one capture has and the other lacks. `segment` is where they first disagree."""

    segment: int
    column: int
    length_s: float


def shown_change(durations: StateDurations) -> DurationChange | None:
    old, new = (side.device for side in durations.sides)
    if not len(durations.steps) or not new.chip.outputs or list(old.positions) != list(new.positions):
        return None
    timelines = _Timelines(durations)
    found = [each for column in timelines.unequal_columns() for each in timelines.mismatches(column)]
    if not found:
        return None
    segment, column, length_s = min(found)
    was, now = (float(mA[segment]) for mA in timelines.currents(column))
    (position, output), state = new.output_at(column), timelines.states[segment]
    delay_s = timelines.starts_s[segment] - timelines.bounds_s[state]
    words = (
        f"{new.label(position)} {output.name} carries {format_current(was)} -> {format_current(now)} "
        f"for {format_duration(length_s)}, starting {format_duration(delay_s)} later"
    )
    return durations.change("output", state, was, now, words)


class _Timelines:
    """Both captures on one time axis, cut into segments in which neither changes an output.

    On this axis each state has the shorter of its two lengths. The lengths are compared elsewhere.
    """

    def __init__(self, durations: StateDurations) -> None:
        self.durations = durations
        self.devices = [side.device for side in durations.sides]
        self.bounds_s = np.append(0, np.cumsum(np.minimum(*durations.lengths_s)))
        changes_s = [
            np.interp(side.device.activity.ticks, own, self.bounds_s) for side, own in durations.each()
        ]
        cuts_s = np.unique(np.concatenate([self.bounds_s, *changes_s]))
        self.starts_s, self.ends_s = cuts_s[:-1], cuts_s[1:]
        self.states = np.searchsorted(self.bounds_s, self.starts_s, side="right") - 1
        self._rows = [np.searchsorted(own_s, self.starts_s, side="right") - 1 for own_s in changes_s]
        self._palettes_mA = [_comparable_mA(device) for device in self.devices]

    def currents(self, columns: int | slice, segments: slice = slice(None)) -> Iterator[Milliamps]:
        """The currents of the old capture, and then those of the new one."""
        for device, rows, mA in zip(self.devices, self._rows, self._palettes_mA, strict=True):
            yield mA[device.activity.choices[rows[segments], columns]]

    def unequal_columns(self) -> list[int]:
        """Only an output that disagrees for longer than jitter explains needs a closer look."""
        width = self.devices[0].activity.width
        lengths_s, unequal_s = self.ends_s - self.starts_s, np.zeros(width)
        for segments in row_blocks(len(lengths_s), width):
            old_mA, new_mA = self.currents(slice(None), segments)
            rows, columns = np.nonzero((old_mA < new_mA) | (old_mA > new_mA))
            unequal_s += np.bincount(columns, lengths_s[segments][rows], width)
        return list(np.flatnonzero(unequal_s > JITTER_S).tolist())

    def _slack_s(self, lengths_s: Seconds) -> Seconds:
        """The delay of a STOP or of an end frame depends on the bus speed, so jitter is always allowed."""
        return np.maximum(self.durations.slack_s(lengths_s), np.full_like(lengths_s, JITTER_S))

    def mismatches(self, column: int) -> Iterator[_Mismatch]:
        old_mA, new_mA = self.currents(column)
        visible = np.flatnonzero(~np.isnan(old_mA + new_mA))
        for own_mA, other_mA in ((old_mA, new_mA), (new_mA, old_mA)):
            if found := self._first_unmatched(visible, own_mA[visible], other_mA[visible]):
                yield _Mismatch(found[0], column, found[1])

    def _first_unmatched(
        self, segments: Indices, own_mA: Milliamps, other_mA: Milliamps
    ) -> tuple[int, float] | None:
        """Find a run of one current that the other capture does not hold as long, at about the same time.

        Return the first segment of the run in which they disagree, and for how long they do.
        """
        durations, states = self.durations, self.states[segments]
        starts_s, ends_s = self.starts_s[segments], self.ends_s[segments]
        firsts = np.flatnonzero(first_of_run(own_mA) | first_of_run(states))
        lasts = np.append(firsts[1:], len(segments)) - 1
        lengths_s = np.add.reduceat(ends_s - starts_s, firsts)
        unequal_s = np.add.reduceat((ends_s - starts_s) * (own_mA != other_mA), firsts)
        speed_s = np.abs(durations.speed_s[states[firsts]])
        slack_s = self._slack_s(lengths_s) + speed_s
        for run in np.flatnonzero(unequal_s > slack_s).tolist():
            first, last, state = firsts[run], lasts[run], states[firsts[run]]
            near = slice(*np.searchsorted(states, [state, state + 1]))
            run_s = np.array([starts_s[first], ends_s[last]])
            shift_s = self._slack_s(run_s - self.bounds_s[state]) + speed_s[run]
            from_s, to_s = run_s + shift_s * (-1, 1)
            overlaps_s: Seconds = ends_s[near].clip(from_s, to_s) - starts_s[near].clip(from_s, to_s)
            matched_s = overlaps_s[other_mA[near] == own_mA[first]].sum()
            if state == len(durations.steps) - 1:  # The match may lie beyond the end of the capture.
                matched_s += max(0.0, to_s - self.bounds_s[-1]) * (last == len(segments) - 1)
            if lengths_s[run] - matched_s > slack_s[run]:
                unequal = first + np.argmax(other_mA[first : last + 1] != own_mA[first])
                return int(segments[unequal]), float(unequal_s[run])
        return None


def _comparable_mA(device: Device) -> Milliamps:
    """The palette's currents. They are NaN where unknown, and where an enable pin blanks the output."""
    palette = device.activity.palette
    blanked = np.isin(palette.notes, np.array([gate.dark.note for gate in device.chip.gates], object))
    return np.asarray(np.where(blanked, np.nan, palette.mA))
