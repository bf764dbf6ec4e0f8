"""Edges on an exact time axis: the output of every reader, and the input of every engine."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

Ticks = NDArray[np.int64]
Levels = NDArray[np.uint8]
Mask = NDArray[np.bool_]

RateSource = Literal["file", "option", "inferred", "simulation", "none"]


@dataclass(frozen=True)
class Channel:
    """A signal that a file declares, known before any sample is read."""

    name: str  # unique in its file; scopes are joined with dots
    net: str  # the same for all the names of one wire
    bits: range | None = None  # a vector's bit numbers; one of them is asked for as `name[3]`
    analog: bool = False
    # Its roles in the protocol analyzers saved in the file: an analyzer's number and a pin, as (0, "scl").
    roles: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Signal:
    """One logic line. Entry 0 is its level at the capture's start; each later entry is a change.

    Ticks rise strictly, and neighbouring levels (see `ledtrace_core.levels`) differ.
    """

    ticks: Ticks
    levels: Levels

    @classmethod
    def from_values(cls, ticks: Ticks, levels: Levels) -> Self:
        """Build from values in time order. The last value on a tick wins, and repeated levels are dropped."""
        last_of_tick = np.append(ticks[1:] != ticks[:-1], True)
        if not last_of_tick.all():
            ticks, levels = ticks[last_of_tick], levels[last_of_tick]
        changed = np.append(True, levels[1:] != levels[:-1])
        if not changed.all():
            ticks, levels = ticks[changed], levels[changed]
        return cls(ticks, levels)

    @property
    def edge_count(self) -> int:
        return len(self.ticks) - 1

    def levels_at(self, ticks: Ticks) -> Levels:
        """The level on each tick, a change on that very tick included."""
        return self.levels[np.searchsorted(self.ticks[1:], ticks, side="right")]


@dataclass(frozen=True)
class AnalogSignal:
    """One voltage, sampled at strictly rising ticks."""

    ticks: Ticks
    volts: NDArray[np.float32]


@dataclass(frozen=True)
class Capture:
    """The signals that were asked for, and what the file says about time.

    Tick `t` lies at `origin_s + t * tick_s` on the capture's own axis.
    """

    name: str  # the path as the user gave it
    format: str  # such as "VCD" or "sigrok session"
    channels: tuple[Channel, ...]  # all that the file declares, read or not
    signals: dict[str, Signal]
    tick_s: Fraction | None  # None: no time base, and a tick is a sample
    samplerate_hz: Fraction | None  # None: a simulation, whose times are exact, or no time base
    rate_source: RateSource
    start_tick: int
    end_tick: int
    origin_s: Fraction = Fraction(0)
    analog: dict[str, AnalogSignal] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # problems with the file, such as a truncated end
    notes: tuple[str, ...] = ()  # how a valid file was read, such as which columns were skipped
