"""The pixel engine that works on whole arrays: from highs and lows to frames and words."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ledtrace.buses.bit_stream import BitStream
from ledtrace.buses.pixel.frame import FrameTable
from ledtrace.buses.pixel.pulses import Pulses
from ledtrace.buses.words import last_to_reach
from ledtrace.capture import Mask, Signal
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace.results.sent import Words
from ledtrace_core.buses.pixel.chain import ChainGuess
from ledtrace_core.buses.pixel.ruler import HighRuler, LowRuler, is_readable_though_cut
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.timebase import Timebase


class PixelBus:
    """A load is an instant at which the colours may change.

    That is a latch, the start of an unknown level, or the end of a capture that cuts a frame. `noise` is
    passed to LowRuler.
    """

    def __init__(self, chip: PixelChip, line: Signal, timebase: Timebase, end_tick: int, noise: int) -> None:
        self.chip = chip
        self.highs = HighRuler(chip.limits_in_force(), timebase)
        self.lows = LowRuler(chip, timebase, noise)
        self.pulses = Pulses(line, end_tick, self._is_triggered(line))
        self.frames = FrameTable(self.pulses, self.lows)
        self.guess = ChainGuess(chip.bits, self.lows)
        if not chip.chain:
            self.guess.add_all(self.frames)
        self.chain = chip.chain or self.guess.chain
        self.values, self.doubts = self.pulses.read(self.highs)
        self._doubt_what_follows_glitches()
        self._value_stream = BitStream(self.values, chip.bits, msb_first=True)
        self._doubt_stream = BitStream(self.doubts, chip.bits, msb_first=True)
        self.lost_ticks = line.ticks[1:][line.levels[1:] == UNKNOWN]
        self._find_loads()

    def words(self, loads: Indices, positions: Indices) -> tuple[Words, Mask]:
        """A row for each load and a column for each position: the words, and which of them are known."""
        source, ends = self._sources(loads, positions)
        return self._value_stream.words(ends), (source >= 0) & self.is_latch[source]

    def assumed_bits(self, loads: Indices, positions: Indices) -> Words:
        """Like `words`, with a 1 for each bit that the capture does not prove."""
        source, ends = self._sources(loads, positions)
        doubts = self._doubt_stream.words(ends)
        doubts[(source != loads[:, None]) | ~self._is_sure[source]] = (1 << self.chip.bits) - 1
        return doubts

    def doubtful(self, loads: Indices) -> Mask:
        """Which of these latches depend on something that the capture does not prove."""
        firsts, bits = self._firsts[loads].tolist(), self.bits[loads].tolist()
        unproved = [
            self.doubts[first : first + count].any() for first, count in zip(firsts, bits, strict=True)
        ]
        return np.asarray(np.array(unproved, np.bool_) | ~self._is_sure[loads])

    def _sources(self, loads: Indices, positions: Indices) -> tuple[Indices, Indices]:
        """The load that gave each pixel its word, and the number of bits up to that word's end."""
        source = last_to_reach(self._reaches, loads, positions)
        return source, np.minimum(self._firsts[source] + (positions + 1) * self.chip.bits, len(self.pulses))

    def _is_triggered(self, line: Signal) -> bool:
        if line.levels[:4].tolist() != [HIGH, LOW, HIGH, LOW]:
            return False
        high, low = np.diff(line.ticks[:3]).tolist()
        return is_readable_though_cut(high, low, self.highs, self.lows)

    def _doubt_what_follows_glitches(self) -> None:
        """A pixel may miss a very short high or low, and every later bit of the frame is then shifted."""
        pulses = self.pulses
        found = [np.empty(0, np.intp)]
        for block in pulses.blocks():
            found.append(np.flatnonzero(pulses.highs(block) < self.highs.zero[0]) + block.start)
            found.append(np.flatnonzero(pulses.lows(block) < self.lows.noticed) + block.start + 1)
        glitches = np.sort(np.concatenate(found))
        stops = self.frames.stops
        hit, first_in_each = np.unique(np.searchsorted(stops, glitches, side="right"), return_index=True)
        for first, stop in zip(glitches[first_in_each].tolist(), stops[hit].tolist(), strict=True):
            self.doubts[first:stop] = 1

    def _find_loads(self) -> None:
        losses = ((tick, 0, 0, NEVER, False) for tick in self.lost_ticks.tolist())
        cells = chain.from_iterable(chain(self._loads_by_frames(), losses))
        loads = np.fromiter(cells, np.int64).reshape(-1, 5)
        loads = loads[np.argsort(loads[:, 0], kind="stable")]
        self.ticks, self._firsts, self.bits, self._reaches, is_sure = loads.T
        self.is_latch, self._is_sure = self.bits > 0, is_sure > 0

    def _loads_by_frames(self) -> Iterator[tuple[int, int, int, int, bool]]:
        """For each load: its tick, first bit, bit count, pixels reached, and whether it is certain."""
        width, ruler = self.chip.bits, self.lows
        for frame in self.frames:
            stop = frame.first + frame.bits
            # Only at the end of the capture is the line assumed to stay low, and so to latch.
            if (frame.closed or self.pulses.is_last_change(stop - 1)) and frame.counts(self.chain * width):
                reach = frame.bits // width
                yield frame.latch_tick(ruler), frame.first, frame.bits, reach, frame.is_sure(ruler)
            elif stop == len(self.pulses) and not frame.closed:
                yield self.pulses.end_tick + 1, 0, 0, 0, False  # the state after a cut frame is only assumed
