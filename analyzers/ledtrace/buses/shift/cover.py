"""When a shift chip's outputs follow its latch, and what they do while a control pin overrides it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices, distinct
from ledtrace_core.drive import UNKNOWN_DRIVE, Drive
from ledtrace_core.levels import UNKNOWN
from ledtrace_core.shift_chip import ShiftChip
from ledtrace_core.timebase import Timebase

LATCH_SHOWS = -1


@dataclass(frozen=True, eq=False)
class Cover:
    """From `ticks[i]`, every chip's outputs follow `overrides[choices[i]]`, unless that is LATCH_SHOWS."""

    ticks: Ticks
    choices: Indices
    overrides: list[Sequence[Drive]]

    def choices_at(self, ticks: Ticks) -> Indices:
        return self.choices[np.searchsorted(self.ticks[1:], ticks, side="right")]

    def ever_shows(self, starts: Ticks) -> Mask:
        """Whether the outputs follow the latch at any time between each start and the next."""
        showing_so_far = np.append(0, np.cumsum(self.choices == LATCH_SHOWS))
        first = np.searchsorted(self.ticks[1:], starts, side="right")
        stop = np.append(np.searchsorted(self.ticks, starts[1:]), len(self.ticks))[: len(starts)]
        return np.asarray(showing_so_far[stop] > showing_so_far[first])


def find_cover(chip: ShiftChip, lines: Mapping[str, Signal], timebase: Timebase | None) -> Cover:
    gates = [gate for gate in chip.gates if gate.pin in lines]
    modes = _modes(chip, lines, timebase)
    ticks = distinct(modes.ticks, *(lines[gate.pin].ticks for gate in gates))
    choices, overrides = modes.choices_at(ticks), modes.overrides

    def overrule(where: Mask, drive: Drive) -> None:
        choices[where] = len(overrides)
        overrides.append([drive] * len(chip.outputs))

    levels = [lines[gate.pin].levels_at(ticks) for gate in gates]
    for level in levels:
        overrule(level == UNKNOWN, UNKNOWN_DRIVE)
    for gate, level in zip(gates, levels, strict=True):
        overrule((level != UNKNOWN) & (level != gate.on_level), gate.dark)
    return Cover(ticks, choices, overrides)


def _modes(chip: ShiftChip, lines: Mapping[str, Signal], timebase: Timebase | None) -> Cover:
    pins = [pin for pin in chip.mode_pins if pin in lines]
    ticks = distinct(lines["clk"].ticks[:1], *(lines[pin].ticks for pin in pins))
    modes = Cover(ticks, np.full(len(ticks), LATCH_SHOWS), [])
    if not pins:
        return modes
    logic = chip.mode_logic(timebase)
    levels = zip(*(lines[pin].levels_at(ticks).tolist() for pin in pins), strict=True)
    for entry, (tick, now) in enumerate(zip(ticks.tolist(), levels, strict=True)):
        drives = logic.change(tick, dict(zip(pins, now, strict=True)))
        if drives is not None:
            modes.choices[entry] = len(modes.overrides)
            modes.overrides.append(drives)
    return modes
