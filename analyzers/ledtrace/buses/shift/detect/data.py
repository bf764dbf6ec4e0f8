"""Measures how much a line looks like the data for a shift clock."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ledtrace.buses.shift.detect.roles import Clock, Latch
from ledtrace.capture import Levels, Mask, Ticks
from ledtrace.capture.arrays import Indices
from ledtrace_core.levels import LOW

_NEARLY_ALL = 0.9
_LEAST_CHANGES = 4


class Step(IntEnum):
    """How closely a line's changes follow a clock."""

    UNRELATED = 0
    BETWEEN_FRAMES = 1  # like an enable pin, or like data that is all ones or all zeros
    SELDOM_IN_STEP = 2
    IN_STEP = 3


@dataclass(frozen=True)
class Data:
    name: str
    step: Step
    edge: str | None = None  # the clock edge that should read it, if the traffic shows that


def as_data(clock: Clock, name: str, latch: Latch | None) -> Data:
    changes = clock.edges_of(name)
    # Data changes once for each bit, or twice if it returns to idle. A copy of the clock always changes
    # twice.
    if not 0 < len(changes) <= 1.8 * len(clock.ticks):
        return Data(name, Step.UNRELATED)
    gaps = clock.gaps_of(changes)
    if np.maximum(np.bincount(gaps)[1:] - 2, 0).sum() > len(changes) / 4:
        return Data(name, Step.UNRELATED)
    inside = is_bit = clock.is_running[gaps]
    if latch is not None:
        # After a pause, a bit comes just before its clock. So does a chip select, unless that is the latch.
        is_bit = is_bit | ((clock.bounds[gaps + 1] - changes <= clock.period) & (gaps < len(clock.ticks)))
        inside = is_bit & (gaps > 0) & ~np.isin(gaps, latch.ends)
    leads = is_bit & (clock.bounds[gaps + 1] - changes <= clock.period)
    if latch is None and not inside.any() and len(changes) >= 2 * _LEAST_CHANGES:
        # Bytes of only 00 and FF change in the pauses, each just before its clock. A select also ends there.
        is_data = np.mean(clock.bounds[gaps + 1] - changes <= clock.period) >= _NEARLY_ALL
        return Data(name, Step.IN_STEP if is_data else Step.BETWEEN_FRAMES)
    if not inside.any():
        return Data(name, Step.SELDOM_IN_STEP if leads.all() else Step.BETWEEN_FRAMES)
    enough = np.clip(len(changes) / 4, _LEAST_CHANGES, 2 * _LEAST_CHANGES)
    step = Step.IN_STEP if np.count_nonzero(inside | leads) >= enough else Step.SELDOM_IN_STEP
    if edge := _reading_edge(clock, changes[inside], gaps[inside]):
        return Data(name, step, edge)
    return Data(name, step if _is_tied_to(clock, changes, inside) else Step.UNRELATED)


def _reading_edge(clock: Clock, changes: Ticks, gaps: Indices) -> str | None:
    """The clock edge that the changes avoid, if they stay in one phase or at one point of the period."""
    while_low = float(np.mean(clock.line.levels_at(changes) == LOW))
    # Any line changes mostly in a phase that takes up most of the time.
    if while_low >= _NEARLY_ALL and clock.low_share <= 0.8:
        return "rising"
    if 1 - while_low >= _NEARLY_ALL and clock.low_share >= 0.2:
        return "falling"
    turns = (clock.bounds[gaps + 1] - changes) / clock.period
    if np.hypot(np.cos(2 * np.pi * turns).mean(), np.sin(2 * np.pi * turns).mean()) < 0.8:
        return None
    if max(while_low, 1 - while_low) < _NEARLY_ALL:
        # The changes lie on both sides of the edge that drives them, so the other edge reads them.
        entries = np.searchsorted(clock.line.ticks, changes, side="right").clip(1, clock.line.edge_count)
        is_after = changes - clock.line.ticks[entries - 1] <= clock.line.ticks[entries] - changes
        while_low = float(np.mean(clock.line.levels[entries - is_after] == LOW))
    return "rising" if while_low > 0.5 else "falling"


def _is_tied_to(clock: Clock, changes: Ticks, inside: Mask) -> bool:
    """For data with no fixed phase: it changes on both edges, or the sampling is too coarse to show one."""
    count = np.count_nonzero(inside)
    if count < 4 * _LEAST_CHANGES or count < len(changes) / 2:
        return False
    if clock.gaps[clock.is_running].sum() < clock.gaps.sum() / 8:
        return True  # an unrelated line would change far more often while the clock is idle
    on_edges = np.mean(np.isin(changes[inside], clock.line.ticks))
    return clock.period >= 6 * clock.sample.resolution_ticks and bool(on_edges >= _NEARLY_ALL)


def is_echo(clock: Clock, name: str, source: str, delay: int) -> bool:
    """Whether a line repeats another some clocks later, as the output of a chain does."""
    late, early = clock.bits_of(name), clock.bits_of(source)

    def repeats(copy: Levels, original: Levels) -> bool:
        return bool(original[:-delay].any()) and np.array_equal(copy[delay:], original[:-delay])

    return repeats(late, early) and not repeats(early, late)
