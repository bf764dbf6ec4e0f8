"""What one output does over the whole of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from ledtrace.buses.arrays import Indices, first_of_run, last_of_run
from ledtrace.capture import Ticks
from ledtrace_core.drive import UNKNOWN_DRIVE, Drive, Pattern
from ledtrace_core.timebase import Timebase


@dataclass(frozen=True)
class Timeline:
    """From `ticks[i]` the output follows `drives[choices[i]]`; the last holds for ever."""

    ticks: Ticks
    choices: Indices
    drives: Sequence[Drive]

    @classmethod
    def from_changes(cls, ticks: Ticks, choices: Indices, drives: Sequence[Drive]) -> Self:
        """Of several changes on one tick the last holds, and changes to the same behaviour go."""
        firsts: dict[tuple[object, ...], int] = {}
        alike = [
            firsts.setdefault((drive.mA, drive.basis, drive.note, drive.pattern, drive.origin), index)
            for index, drive in enumerate(drives)
        ]
        last = last_of_run(ticks)
        ticks, choices = ticks[last], np.array(alike)[choices[last]]
        changed = first_of_run(choices)
        return cls(ticks[changed], choices[changed], drives)

    def entry_at(self, tick: int) -> int:
        """-1 before the capture begins."""
        return int(np.searchsorted(self.ticks, tick, side="right")) - 1

    def drive(self, entry: int) -> Drive:
        return UNKNOWN_DRIVE if entry < 0 else self.drives[self.choices[entry]]


def current_at(drive: Drive, time_s: Fraction, timebase: Timebase) -> float | None:
    if drive.pattern is None:
        return drive.mA
    since_s = float(time_s - timebase.origin_s - drive.origin * timebase.tick_s)
    return round(pattern_mA(drive.pattern, since_s), 9)


def pattern_mA(pattern: Pattern, since_s: float) -> float:
    """Rounding keeps a time that lies on a step from slipping to just before it."""
    return pattern.mA_at(round(since_s % pattern.period_s, 10) % pattern.period_s)
