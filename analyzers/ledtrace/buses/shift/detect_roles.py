"""How much a line behaves as a shift clock, and beside that clock as a latch or as data."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ledtrace.buses.detect_sample import Sample
from ledtrace.capture import Levels, Mask, Ticks
from ledtrace.capture.arrays import Indices, edges, edges_to
from ledtrace_core.levels import HIGH, LOW

SHORTEST_FRAME = 8
_MOST = 0.6
_NEARLY_ALL = 0.9
# In clock periods: the least that is a pause, and the most that a controller dawdles between two bits.
_PAUSE, _SLOW_BIT = 1.3, 3
# A latch is this close to a frame, in periods or as a share of the pause. An unrelated line is anywhere.
_PROMPT_PERIODS, _PROMPT_SHARE = 32, 0.1
_TELLING_CHANGES = 4


class Clock:
    """Gap n lies between its nth reading edge and the next; gap 0 is before the first."""

    def __init__(self, sample: Sample, name: str, level: int = HIGH) -> None:
        self.sample, self.name = sample, name
        self.line = sample.lines[name]
        self.ticks = edges_to(self.line, level)
        self.end_tick = sample.end_of(name)
        self.bounds = np.concatenate((self.line.ticks[:1], self.ticks, [self.end_tick]))
        self.gaps = np.diff(self.bounds)
        self.period = float(np.median(self.gaps[1:-1])) if len(self.ticks) > 1 else 0.0
        self.is_pause = self.gaps > _PAUSE * self.period + sample.resolution_ticks
        self.is_running: Mask = self.gaps <= _SLOW_BIT * self.period
        self.is_running[[0, -1]] = False

    @property
    def is_steady(self) -> bool:
        slack = self.period / 2 + self.sample.resolution_ticks
        usual = np.count_nonzero(np.abs(self.gaps[1:-1] - self.period) <= slack)
        return len(self.ticks) >= SHORTEST_FRAME and bool(usual >= _MOST * (len(self.ticks) - 1))

    @property
    def runs_freely(self) -> bool:
        """Once started it never pauses, as a system clock."""
        return not self.is_pause[1:].any()

    def is_copy_of(self, other: "Clock") -> bool:
        count = min(len(self.ticks), len(other.ticks))
        lags = np.abs(self.ticks[:count] - other.ticks[:count])
        return count >= len(self.ticks) - 2 and bool(np.median(lags) <= 1.5 * self.period)

    def gaps_of(self, ticks: Ticks) -> Indices:
        return np.searchsorted(self.ticks, ticks, side="right")

    def edges_of(self, name: str, level: int | None = None) -> Ticks:
        """Another line's edges, as far as this one was sampled."""
        line = self.sample.lines[name]
        ticks = edges(line) if level is None else edges_to(line, level)
        return ticks[: np.searchsorted(ticks, self.end_tick, side="right")]

    def bits_of(self, name: str) -> Levels:
        return self.sample.lines[name].levels_at(self.ticks)

    @cached_property
    def low_share(self) -> float:
        """Of the time in which it runs."""
        spans, is_low = np.diff(self.line.ticks), self.line.levels[:-1] == LOW
        return float(np.median(spans[is_low])) / self.period


class Latch:
    """A line's edges to `level`, taken as the ends of frames."""

    def __init__(self, clock: Clock, name: str, level: int = HIGH) -> None:
        self.clock, self.name = clock, name
        self._ticks = clock.edges_of(name, level)
        self._gaps = clock.gaps_of(self._ticks)
        self.ends = np.unique(self._gaps[self._gaps > 0])
        self.lengths = np.diff(self.ends, prepend=0)

    @cached_property
    def usual_length(self) -> int:
        """That of the frames that hold the most clocks."""
        lengths, counts = np.unique(self._uncut(self.lengths), return_counts=True)
        return int(lengths[np.argmax(lengths * counts)])

    def _uncut(self, lengths: Indices) -> Indices:
        return lengths[1:] if len(lengths) > 1 and lengths[0] < lengths[1] else lengths

    def share_of(self, bits: int, exactly: bool = False) -> float:
        """Of the clocks, those in frames of this length or of a multiple."""
        lengths = self._uncut(self.lengths)
        return float(lengths[lengths == bits if exactly else lengths % bits == 0].sum() / lengths.sum())

    @property
    def is_regular(self) -> bool:
        return len(self.ends) > 1 and self.share_of(self.usual_length, exactly=True) >= _MOST

    @property
    def has_one_length(self) -> bool:
        return self.is_regular or len(self.ends) == 1

    def has_whole(self, bits: int) -> bool:
        return self.share_of(bits) >= _MOST

    @cached_property
    def waits_for_pauses(self) -> bool:
        gaps = np.unique(self.clock.gaps_of(self.clock.edges_of(self.name)))
        outermost = (gaps == 0) | (gaps == len(self.clock.ticks))
        return bool(np.mean(self.clock.is_pause[gaps] | outermost) >= 0.8)

    @cached_property
    def is_prompt(self) -> bool:
        """About one pulse to a frame, and close to it. PWM on an enable pin has many, at any time."""
        clock, gaps = self.clock, self._gaps
        distances = np.minimum(self._ticks - clock.bounds[gaps], clock.bounds[gaps + 1] - self._ticks)
        near = distances <= np.maximum(_PROMPT_PERIODS * clock.period, _PROMPT_SHARE * clock.gaps[gaps])
        delays = (self._ticks - clock.bounds[gaps])[gaps > 0]
        if len(delays) >= 3 and np.median(np.abs(delays / max(1, np.median(delays)) - 1)) < 0.02:
            near[:] = True  # it is late, but always by as much
        pulses = np.bincount(gaps)[self.ends]
        return bool(np.mean(np.isin(self.ends, gaps[near]) & (pulses <= 3)) >= _MOST)

    @cached_property
    def high_share(self) -> float:
        """Of the clocks, those that find it high."""
        return float(np.mean(self.clock.bits_of(self.name) == HIGH))

    @property
    def is_pulsed(self) -> bool:
        return not 0.1 < self.high_share < 0.9

    @property
    def is_mostly_idle(self) -> bool:
        """Few of its pulses follow a clock."""
        return len(self.ends) < len(self._ticks) / 3

    @cached_property
    def is_strict(self) -> bool:
        """So exact in its count that it needs no pause in the clock."""
        return len(self.ends) >= 3 and self.share_of(self.usual_length, exactly=True) >= 0.97

    @cached_property
    def is_plausible(self) -> bool:
        if not len(self.ends) or self.usual_length < SHORTEST_FRAME // 2:
            return False
        # The capture may end inside a frame, but not many frames after the last.
        unlatched = len(self.clock.ticks) - self.ends[-1]
        return bool(unlatched <= self.ends[-1]) and (self.waits_for_pauses or self.is_strict)

    def counts_frames_of(self, other: "Latch") -> bool:
        """It marks only some of the other's frames, as a display's row address does."""
        if self.is_pulsed and not other.is_pulsed:
            return False
        is_among = np.mean(np.isin(self.ends, other.ends)) >= 0.8
        is_multiple = other.is_regular and self.usual_length % other.usual_length == 0
        is_slower = is_multiple and self.usual_length > other.usual_length
        return len(self.ends) < _NEARLY_ALL * len(other.ends) and bool(is_among or is_slower)


class Step(IntEnum):
    """How a line's changes go with a clock."""

    UNRELATED = 0
    BETWEEN_FRAMES = 1  # as an enable pin does, but also data that is all ones or all zeros
    SELDOM_IN_STEP = 2
    IN_STEP = 3


@dataclass(frozen=True)
class Data:
    name: str
    step: Step
    edge: str | None = None  # the clock edge that it is meant for, where that shows


def as_data(clock: Clock, name: str, latch: Latch | None) -> Data:
    changes = clock.edges_of(name)
    gaps = clock.gaps_of(changes)
    # Data changes once for a bit, or twice if it returns to rest. A copy of the clock always does twice.
    surplus = np.maximum(np.bincount(gaps)[1:] - 2, 0).sum()
    if not len(changes) or surplus > len(changes) / 4 or len(changes) > 1.8 * len(clock.ticks):
        return Data(name, Step.UNRELATED)
    inside = is_bit = clock.is_running[gaps]
    if latch is not None:
        # After a pause, a bit comes just before its clock. So does a chip select, unless that is the latch.
        is_bit = is_bit | ((clock.bounds[gaps + 1] - changes <= clock.period) & (gaps < len(clock.ticks)))
        inside = is_bit & (gaps > 0) & ~np.isin(gaps, latch.ends)
    leads = is_bit & (clock.bounds[gaps + 1] - changes <= clock.period)
    if not inside.any():
        return Data(name, Step.SELDOM_IN_STEP if leads.all() else Step.BETWEEN_FRAMES)
    enough = np.clip(len(changes) / 4, _TELLING_CHANGES, 2 * _TELLING_CHANGES)
    step = Step.IN_STEP if np.count_nonzero(inside | leads) >= enough else Step.SELDOM_IN_STEP
    if edge := _reading_edge(clock, changes[inside], gaps[inside]):
        return Data(name, step, edge)
    return Data(name, step if _is_tied_to(clock, changes, inside) else Step.UNRELATED)


def _reading_edge(clock: Clock, changes: Ticks, gaps: Indices) -> str | None:
    """The edge that the changes keep clear of, if they keep to one phase of the clock or one point in it."""
    while_low = float(np.mean(clock.line.levels_at(changes) == LOW))
    # Any line changes mostly in a phase that takes up most of the time.
    if while_low >= _NEARLY_ALL and clock.low_share <= 0.8:
        return "rising"
    if 1 - while_low >= _NEARLY_ALL and clock.low_share >= 0.2:
        return "falling"
    turns = (clock.bounds[gaps + 1] - changes) / clock.period
    if abs(np.exp(2j * np.pi * turns).mean()) < 0.8:
        return None
    if max(while_low, 1 - while_low) < _NEARLY_ALL:
        # They straddle the edge that drives them, so the other one reads.
        entries = np.searchsorted(clock.line.ticks, changes, side="right").clip(1, clock.line.edge_count)
        is_after = changes - clock.line.ticks[entries - 1] <= clock.line.ticks[entries] - changes
        while_low = float(np.mean(clock.line.levels[entries - is_after] == LOW))
    return "rising" if while_low > 0.5 else "falling"


def _is_tied_to(clock: Clock, changes: Ticks, inside: Mask) -> bool:
    """For data with no one phase: it changes on both edges, or the samples are too coarse to show one."""
    count = np.count_nonzero(inside)
    if count < 4 * _TELLING_CHANGES or count < len(changes) / 2:
        return False
    if clock.gaps[clock.is_running].sum() < clock.gaps.sum() / 8:
        return True  # an unrelated line would change far more often while the clock rests
    on_edges = np.mean(np.isin(changes[inside], clock.line.ticks))
    return clock.period >= 6 * clock.sample.resolution_ticks and bool(on_edges >= _NEARLY_ALL)


def is_echo(clock: Clock, name: str, source: str, delay: int) -> bool:
    """Whether a line repeats another some clocks later, as the output of a chain does."""
    late, early = clock.bits_of(name), clock.bits_of(source)

    def repeats(copy: Levels, original: Levels) -> bool:
        return bool(original[:-delay].any()) and np.array_equal(copy[delay:], original[:-delay])

    return repeats(late, early) and not repeats(early, late)
