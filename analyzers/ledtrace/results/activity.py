"""What a device's outputs do over time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices, distinct, first_of_run, last_of_run, last_up_to
from ledtrace.results.patterns import Patterns
from ledtrace.results.spans import Spans
from ledtrace_core.chip import Chip
from ledtrace_core.drive import ASSUMED, UNKNOWN_DRIVE, Drive

# Indices into a Palette, in the smallest integer type that fits.
Choices = NDArray[np.integer[Any]]
Milliamps = NDArray[np.float64]
# By device, position and output.
LedNames = Mapping[tuple[str, int, str], str]

_CELLS_AT_A_TIME = 1 << 20


class Palette:
    """The drives that a device's outputs can have, and their properties as lookup arrays."""

    def __init__(self, drives: Iterable[Drive]) -> None:
        self.drives = list(drives)

    def __len__(self) -> int:
        return len(self.drives)

    def __getitem__(self, choice: int) -> Drive:
        return self.drives[choice]

    @property
    def choice_type(self) -> np.dtype[Any]:
        return np.min_scalar_type(len(self.drives))

    @cached_property
    def mA(self) -> Milliamps:
        """The steady current, or a pattern's peak; NaN where unknown."""
        return np.array([drive.mA for drive in self.drives], np.float64)

    @cached_property
    def pulse_mA(self) -> Milliamps:
        return np.array([drive.pulse_mA for drive in self.drives], np.float64)

    def bands_mA(self, chip: Chip, colour: str) -> Milliamps:
        """A row for each drive: its lowest and highest current on real parts, or NaN if not known."""
        bands = [None if drive.mA is None else chip.band_mA(drive.mA, colour) for drive in self.drives]
        return np.array([band or (np.nan, np.nan) for band in bands], np.float64).reshape(-1, 2)

    @cached_property
    def notes(self) -> NDArray[np.object_]:
        return np.array([drive.note for drive in self.drives], object)

    @cached_property
    def assumed(self) -> Mask:
        return np.array([drive.basis == ASSUMED for drive in self.drives], np.bool_)

    @cached_property
    def period_s(self) -> NDArray[np.float64]:
        """The period of each pattern; infinite for a steady current."""
        return np.array([drive.pattern.period_s if drive.pattern else np.inf for drive in self.drives])

    @cached_property
    def has_pattern(self) -> Mask:
        return np.asarray(np.isfinite(self.period_s))

    @cached_property
    def patterns(self) -> Patterns:
        return Patterns(self.drives)

    @cached_property
    def first_alike(self) -> Choices:
        """For each drive, the index of the first drive that behaves the same."""
        firsts: dict[tuple[object, ...], int] = {}
        alike = [firsts.setdefault(drive.behaviour(), index) for index, drive in enumerate(self.drives)]
        return np.array(alike, self.choice_type)


@dataclass(frozen=True, eq=False)
class Timeline:
    """One output. From `ticks[i]` it follows `palette[choices[i]]`; the last holds for ever."""

    ticks: Ticks
    choices: Choices
    palette: Palette

    def entry_at(self, tick: int) -> int:
        """The index that applies on a tick; -1 before the capture begins."""
        return last_up_to(self.ticks, tick)

    def drive(self, entry: int) -> Drive:
        return UNKNOWN_DRIVE if entry < 0 else self.palette[self.choices[entry]]

    @property
    def mA(self) -> Milliamps:
        return self.palette.mA[self.choices]


@dataclass(frozen=True, eq=False)
class Activity:
    """All of a device's outputs. From `ticks[row]` each follows `palette[choices[row, column]]`.

    The first row is at the capture's start and the last holds for ever. Columns go chip by chip, in the
    order of the device's positions, and within a chip in the order of its outputs.
    """

    ticks: Ticks
    choices: Choices
    palette: Palette

    @classmethod
    def from_changes(cls, ticks: Ticks, choices: Choices, palette: Palette) -> Self:
        """Keep only the last row of each tick, and drop the rows that change nothing."""
        last = last_of_run(ticks)
        ticks, choices = ticks[last], palette.first_alike[choices[last]]
        changed = np.append(True, (choices[1:] != choices[:-1]).any(axis=1))
        return cls(ticks[changed], choices[changed], palette)

    @classmethod
    def from_logs(cls, start_tick: int, logs: Sequence[tuple[Sequence[int], Sequence[Drive]]]) -> Self:
        """Merge the changes of each column. Each column's first change must be at `start_tick`."""
        palette = Palette(dict.fromkeys(drive for _, drives in logs for drive in drives))
        places = {drive: choice for choice, drive in enumerate(palette.drives)}
        own_ticks = [np.array(ticks, np.int64) for ticks, _ in logs]
        ticks = distinct(np.array([start_tick]), *own_ticks)
        choices = np.empty((len(ticks), len(logs)), palette.choice_type)
        for column, (_, drives) in enumerate(logs):
            own = np.fromiter(map(places.__getitem__, drives), palette.choice_type, len(drives))
            choices[:, column] = own[np.searchsorted(own_ticks[column], ticks, side="right") - 1]
        return cls.from_changes(ticks, choices, palette)

    def __getitem__(self, rows: slice) -> "Activity":
        return Activity(self.ticks[rows], self.choices[rows], self.palette)

    @property
    def width(self) -> int:
        return int(self.choices.shape[1])

    def row_at(self, tick: int) -> int:
        """The index that applies on a tick; -1 before the capture begins."""
        return last_up_to(self.ticks, tick)

    def drives_at(self, tick: int) -> list[Drive]:
        row = self.row_at(tick)
        if row < 0:
            return [UNKNOWN_DRIVE] * self.width
        return [self.palette[choice] for choice in self.choices[row].tolist()]

    def timeline(self, column: int) -> Timeline:
        choices = self.choices[:, column]
        changed = first_of_run(choices)
        return Timeline(self.ticks[changed], choices[changed], self.palette)

    def only(self, columns: Indices) -> "Activity":
        if len(columns) == self.width:
            return self
        return Activity.from_changes(self.ticks, self.choices[:, columns], self.palette)

    def replaced(self, spans: Spans, change: Callable[[Drive], Drive]) -> "Activity":
        """Return a copy in which `change` is applied to every drive within the spans."""
        if not len(spans):
            return self
        bounds = np.append(spans.starts, spans.ends[spans.ends < NEVER] + 1)
        ticks = distinct(self.ticks, bounds[bounds > self.ticks[0]])
        palette = Palette([*self.palette.drives, *map(change, self.palette.drives)])
        choices = self.choices[np.searchsorted(self.ticks, ticks, "right") - 1].astype(palette.choice_type)
        choices[spans.contain(ticks)] += palette.choice_type.type(len(self.palette))
        return Activity.from_changes(ticks, choices, palette)

    def used_drives(self) -> list[Drive]:
        """The drives of the palette that any output has at some time."""
        is_used = np.zeros(len(self.palette), np.bool_)
        for rows in self.blocks():
            is_used[self.choices[rows]] = True
        return [self.palette[choice] for choice in np.flatnonzero(is_used).tolist()]

    def blocks(self) -> Iterator[slice]:
        """Split the rows into blocks that are small enough to hold as floats."""
        return row_blocks(len(self.ticks), self.width)

    @cached_property
    def patterned(self) -> Mask:
        """The columns that ever follow a pattern."""
        if not self.palette.has_pattern.any():
            return np.zeros(self.width, np.bool_)
        return np.asarray(self.palette.has_pattern[self.choices].any(axis=0))


def row_blocks(rows: int, width: int) -> Iterator[slice]:
    step = max(1, _CELLS_AT_A_TIME // max(1, width))
    return (slice(first, min(rows, first + step)) for first in range(0, rows, step))
