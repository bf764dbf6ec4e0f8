"""The intervals of a pixel's data line, a block of bits at a time."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ledtrace.buses.pixel.engine import PixelBus
from ledtrace.buses.pixel.pulses import within
from ledtrace.capture import Mask
from ledtrace.results.intervals import Intervals
from ledtrace_core.buses.pixel.frame import INSIDE, OUTSIDE, PERHAPS_INSIDE

_MOST_BITS_CACHED = 1 << 18


def _picked(found: Intervals, keep: Mask) -> Intervals:
    """Selects by index, because a mask as irregular as data bits is several times slower."""
    return found[np.flatnonzero(keep)]


class PixelIntervals:
    """Create this after `check_frames`, which marks the pauses that were meant as resets."""

    def __init__(self, bus: PixelBus) -> None:
        self.bus = bus
        self._last_measured: tuple[str, list[tuple[Intervals, Intervals]]] = "", []
        # Whether the low after each bit is inside its frame.
        self.low_places = np.full(len(bus.pulses), INSIDE, np.uint8)
        frames, before = bus.frames, None
        self.low_places[frames.stops - 1] = OUTSIDE
        pauses: dict[int, list[tuple[int, int]]] = {OUTSIDE: [], PERHAPS_INSIDE: []}
        for frame in frames:
            if before and frame.may_continue(before, bus.chain * bus.chip.bits, bus.lows):
                self.low_places[frame.first - 1] = PERHAPS_INSIDE
            for pause in frame.pauses:
                if pause.place != INSIDE:
                    pauses[pause.place].append((pause.start, pause.length))
                    self.low_places[frame.first + pause.bits - 1] = pause.place
            before = frame
        too_short, self._possible_resets = (
            Intervals(*np.array(found, np.int64).reshape(-1, 2).T) for found in pauses.values()
        )
        between = Intervals(bus.pulses.falls[frames.firsts - 1], frames.leads).where(frames.follows)
        self.resets = Intervals.joined([between, too_short])

    def measure(self, name: str) -> Iterator[tuple[Intervals, Intervals]]:
        """For each block: the intervals that certainly belong to this measure, and those that may."""
        if name == "reset":
            yield self.resets, self._possible_resets
        elif len(self.bus.pulses) > _MOST_BITS_CACHED:
            yield from self._measure_bits(name)
        else:  # a minimum and a maximum ask for the same intervals, one after the other
            if self._last_measured[0] != name:
                self._last_measured = name, list(self._measure_bits(name))
            yield from self._last_measured[1]

    def _measure_bits(self, name: str) -> Iterator[tuple[Intervals, Intervals]]:
        for block in self.bus.pulses.blocks():
            found, surely, possibly = self._block(name, block, *self.bus.highs.either)
            yield _picked(found, surely), _picked(found, possibly & ~surely)

    def as_read(self, name: str) -> Iterator[Intervals]:
        """For each block: the highs or lows of one bit value, with every bit read as the nearer value."""
        one_from = self.bus.highs.one_from
        for block in self.bus.pulses.blocks():
            found, surely, _ = self._block(name, block, one_from, one_from - 1)
            yield _picked(found, surely)

    def _block(self, name: str, block: slice, least: int, most: int) -> tuple[Intervals, Mask, Mask]:
        """The highs from `least` to `most` may be a 0 or a 1."""
        pulses = self.bus.pulses
        highs = pulses.highs(block)
        if name == "period":
            surely = possibly = np.ones(len(highs), np.bool_)
        elif name in ("t0h", "t0l"):
            surely, possibly = highs < least, highs <= most
        else:
            surely, possibly = highs > most, highs >= least
        if name in ("t0h", "t1h"):
            return Intervals(pulses.rises[block], highs), surely, possibly
        lows = pulses.lows(block)
        count = len(lows)
        places = self.low_places[block][:count]
        if name == "period":
            found = Intervals(pulses.rises[block][:count], highs[:count] + lows)
        else:
            found = Intervals(pulses.falls[block][:count], lows)
        return found, surely[:count] & (places == INSIDE), possibly[:count] & (places != OUTSIDE)

    @cached_property
    def has_unread_bits(self) -> bool:
        return next(self.unread_bits(), None) is not None

    def unread_bits(self) -> Iterator[tuple[Intervals, Intervals]]:
        """For each block: the highs that may be a 0 or a 1, and the lows that follow them within a frame."""
        pulses = self.bus.pulses
        for block in pulses.blocks():
            highs = pulses.highs(block)
            either = within(highs, self.bus.highs.either)
            if either.any():
                lows = pulses.lows(block)
                inside = (either & (self.low_places[block] == INSIDE))[: len(lows)]
                falls = pulses.falls[block][: len(lows)]
                yield (
                    Intervals(pulses.rises[block], highs).where(either),
                    Intervals(falls, lows).where(inside),
                )
