"""Measures how much a line looks like a shift clock, or like the latch for such a clock."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ledtrace.buses.detect.sample import Sample
from ledtrace.capture import Levels, Mask, Ticks
from ledtrace.capture.arrays import Indices, edges, edges_to, first_of_run
from ledtrace_core.levels import HIGH, LOW

BYTE = SHORTEST_FRAME = 8
_MOST = 0.6
_NEARLY_ALL = 0.9
# In clock periods: the shortest gap that is a pause, and the longest that a controller leaves between two
# bits.
_PAUSE, _SLOW_BIT = 1.3, 3
# A latch is at most this far from its frame, in periods or as a share of the pause. An unrelated line changes
# at any time.
_PROMPT_PERIODS, _PROMPT_SHARE = 32, 0.1


class Clock:
    """Gap n lies between the nth reading edge and the next one. Gap 0 is before the first edge."""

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
        """Whether it never pauses once it has started, like a system clock."""
        return not self.is_pause[1:].any()

    def is_copy_of(self, other: "Clock") -> bool:
        count = min(len(self.ticks), len(other.ticks))
        lags = np.abs(self.ticks[:count] - other.ticks[:count])
        return count >= len(self.ticks) - 2 and bool(np.median(lags) <= 1.5 * self.period)

    def gaps_of(self, ticks: Ticks) -> Indices:
        return np.searchsorted(self.ticks, ticks, side="right")

    def edges_of(self, name: str, level: int | None = None) -> Ticks:
        """Another line's edges, up to the end of this clock's sample."""
        line = self.sample.lines[name]
        ticks = edges(line) if level is None else edges_to(line, level)
        return ticks[: np.searchsorted(ticks, self.end_tick, side="right")]

    def bits_of(self, name: str) -> Levels:
        return self.sample.lines[name].levels_at(self.ticks)

    @cached_property
    def low_share(self) -> float:
        """The share of a period in which the running clock is low."""
        spans, is_low = np.diff(self.line.ticks), self.line.levels[:-1] == LOW
        return float(np.median(spans[is_low])) / self.period


class Latch:
    """A line's edges to `level`, read as the ends of frames."""

    def __init__(self, clock: Clock, name: str, level: int = HIGH) -> None:
        self.clock, self.name = clock, name
        self._ticks = clock.edges_of(name, level)
        self._gaps = clock.gaps_of(self._ticks)
        self.ends = self._gaps[first_of_run(self._gaps) & (self._gaps > 0)]
        self.lengths = np.diff(self.ends, prepend=0)

    @cached_property
    def usual_length(self) -> int:
        """The frame length that accounts for the most clocks."""
        lengths, counts = np.unique(self._uncut(self.lengths), return_counts=True)
        return int(lengths[np.argmax(lengths * counts)])

    def _uncut(self, lengths: Indices) -> Indices:
        return lengths[1:] if len(lengths) > 1 and lengths[0] < lengths[1] else lengths

    def share_of(self, bits: int, exactly: bool = False) -> float:
        """The share of the clocks that are in frames of this length, or of a multiple of it."""
        lengths = self._uncut(self.lengths)
        return float(lengths[lengths == bits if exactly else lengths % bits == 0].sum() / lengths.sum())

    @property
    def is_regular(self) -> bool:
        return len(self.ends) > 1 and self.share_of(self.usual_length, exactly=True) >= _MOST

    @property
    def has_one_length(self) -> bool:
        """A few faulty frames are allowed. Many frames with another number of whole bytes are intentional."""
        lengths = self._uncut(self.lengths)
        is_mixed = np.mean(lengths == self.usual_length) < 0.8 and not (lengths % BYTE).any()
        return (self.is_regular and not is_mixed) or len(self.ends) == 1

    def has_whole(self, bits: int) -> bool:
        return self.share_of(bits) >= _MOST

    @cached_property
    def waits_for_pauses(self) -> bool:
        gaps = np.unique(self.clock.gaps_of(self.clock.edges_of(self.name)))
        outermost = (gaps == 0) | (gaps == len(self.clock.ticks))
        return bool(np.mean(self.clock.is_pause[gaps] | outermost) >= 0.8)

    @property
    def follows_frames(self) -> bool:
        return self._is_prompt and (self._returns_promptly or self.is_strict)

    @cached_property
    def _is_prompt(self) -> bool:
        """Whether there is about one pulse for each frame, close to it.

        PWM on an enable pin has many, at any time.
        """
        pulses = np.bincount(self._gaps)[self.ends]
        is_met = np.isin(self.ends, self._gaps[self._are_near(self._ticks)]) & (pulses <= 3)
        return bool(np.mean(is_met) >= _MOST)

    @cached_property
    def _returns_promptly(self) -> bool:
        """Whether its other edges are close to the frames too, as for a latch pulse or a chip select."""
        returns = np.setdiff1d(self.clock.edges_of(self.name), self._ticks, assume_unique=True)
        returns = returns[(returns > self.clock.ticks[0]) | (len(self.ends) == 1)]
        if not len(returns):  # the capture may hold one frame, and begin after its select
            return bool(self.ends[-1] == len(self.clock.ticks))
        return bool(np.mean(self._are_near(returns)) >= _MOST)

    def _are_near(self, ticks: Ticks) -> Mask:
        """Which ticks lie close to a clock. All of them count if they always have the same delay."""
        clock, gaps = self.clock, self.clock.gaps_of(ticks)
        delays, leads = ticks - clock.bounds[gaps], clock.bounds[gaps + 1] - ticks
        lags = delays[gaps > 0]
        if len(lags) >= 3 and np.median(np.abs(lags / max(1, np.median(lags)) - 1)) < 0.02:
            return np.ones(len(ticks), np.bool_)
        reach = np.maximum(_PROMPT_PERIODS * clock.period, _PROMPT_SHARE * clock.gaps[gaps])
        return np.asarray(np.minimum(delays, leads) <= reach)

    def follows_every_burst(self, idle_ticks: int) -> bool:
        """Whether it pulses after each burst of clocks, early in the idle period that follows."""
        clock = self.clock
        rests = np.flatnonzero(clock.gaps[1:-1] >= idle_ticks) + 1
        early = self._gaps[self._ticks - clock.bounds[self._gaps] <= clock.gaps[self._gaps] / 4]
        return not len(rests) or bool(np.mean(np.isin(rests, early)) >= _NEARLY_ALL)

    @cached_property
    def high_share(self) -> float:
        """The share of the clocks at which it is high."""
        return float(np.mean(self.clock.bits_of(self.name) == HIGH))

    @property
    def is_pulsed(self) -> bool:
        return not 0.1 < self.high_share < 0.9

    @property
    def is_mostly_idle(self) -> bool:
        """Whether only a few of its pulses follow a clock."""
        return len(self.ends) < len(self._ticks) / 3

    @cached_property
    def is_strict(self) -> bool:
        """Whether its frame length is so constant that no pause in the clock is needed as evidence."""
        return len(self.ends) >= 3 and self.share_of(self.usual_length, exactly=True) >= 0.97

    @cached_property
    def is_plausible(self) -> bool:
        if not len(self.ends) or self.usual_length < SHORTEST_FRAME // 2:
            return False
        # The capture may end inside a frame, but not many frames after the last.
        unlatched = len(self.clock.ticks) - self.ends[-1]
        return bool(unlatched <= self.ends[-1]) and (self.waits_for_pauses or self.is_strict)

    def counts_frames_of(self, other: "Latch") -> bool:
        """Whether it marks only some of the other line's frames, as a display's row address does."""
        if self.is_pulsed and not other.is_pulsed:
            return False
        is_among = np.mean(np.isin(self.ends, other.ends)) >= 0.8
        is_multiple = other.is_regular and self.usual_length % other.usual_length == 0
        is_slower = is_multiple and self.usual_length > other.usual_length
        return len(self.ends) < _NEARLY_ALL * len(other.ends) and bool(is_among or is_slower)


def latches(clock: Clock, names: Iterable[str], level: int = HIGH) -> list[Latch]:
    """The lines that may end this clock's frames."""
    slower = [name for name in names if name != clock.name and len(clock.edges_of(name)) <= len(clock.ticks)]
    return [latch for name in slower if (latch := Latch(clock, name, level)).is_plausible]
