"""Small operations on edge arrays, shared by the bus engines."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Signal, Ticks
from ledtrace_core.levels import FLOATING, HIGH, LOW

Indices = NDArray[np.intp]
NO_TICKS: Ticks = np.empty(0, np.int64)
NEVER = np.iinfo(np.int64).max


def with_pull(signal: Signal, floats_to: int) -> Signal:
    """Replace z with the level that the pin's pull resistor sets."""
    if signal.levels.max() < FLOATING:
        return signal
    return Signal.from_values(signal.ticks, np.where(signal.levels == FLOATING, floats_to, signal.levels))


def inverted(signal: Signal) -> Signal:
    """Swap 0 and 1. x and z stay as they are."""
    return Signal(signal.ticks, np.where(signal.levels <= HIGH, signal.levels ^ 1, signal.levels))


def is_edge(signal: Signal) -> Mask:
    """Which changes go straight from 0 to 1 or back: through x, the time of the edge is unknown."""
    known = signal.levels <= HIGH
    return known[1:] & known[:-1]


def edges(signal: Signal) -> Ticks:
    return signal.ticks[1:] if signal.levels.max() <= HIGH else signal.ticks[1:][is_edge(signal)]


def edges_to(signal: Signal, level: int) -> Ticks:
    if signal.levels.max() <= HIGH:  # then the levels alternate
        return np.ascontiguousarray(signal.ticks[2 if signal.levels[0] == level else 1 :: 2])
    return signal.ticks[1:][is_edge(signal) & np.equal(signal.levels[1:], level)]


def opposite(level: int) -> int:
    return LOW if level == HIGH else HIGH


def levels_at_sorted(signal: Signal, first_after_change: Indices, count: int) -> NDArray[np.uint8]:
    """The level at each of `count` instants, given the first instant that sees each change."""
    return np.repeat(signal.levels, np.diff(first_after_change, prepend=0, append=count))


def last_up_to(rising: NDArray[Any], value: float) -> int:
    """The index of the last entry that is not above the value; -1 if there is none."""
    return int(np.searchsorted(rising, value, side="right")) - 1


def starts_of(counts: Indices) -> Indices:
    """Where each group begins, when groups of these sizes are laid end to end."""
    return np.cumsum(counts) - counts


def ranges(starts: Indices, counts: Indices, step: int) -> Indices:
    """`range(start, start + count * step, step)` for each start and count, joined."""
    joined = np.arange(0, int(counts.sum()) * step, step)
    joined += np.repeat(starts - starts_of(counts) * step, counts)
    return joined


def first_of_run(values: NDArray[Any]) -> Mask:
    mask = np.ones(len(values), np.bool_)
    mask[1:] = values[1:] != values[:-1]
    return mask


def last_of_run(values: Indices) -> Mask:
    mask = np.ones(len(values), np.bool_)
    mask[:-1] = values[1:] != values[:-1]
    return mask


def distinct(*parts: NDArray[Any]) -> NDArray[Any]:
    """The sorted, distinct values of all the parts. `np.unique` would take 12 ms to load `numpy.ma`."""
    values = np.sort(np.concatenate(parts))
    return values[first_of_run(values)]
