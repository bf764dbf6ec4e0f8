"""The pixel engine that works on whole arrays: from highs and lows to frames and words."""

import numpy as np

from ledtrace.buses.bit_stream import BitStream
from ledtrace.buses.pixel.pulses import Pulses
from ledtrace.buses.words import last_to_reach
from ledtrace.capture import Mask, Signal
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace.results.sent import Words
from ledtrace_core.buses.pixel.chain import ChainGuess
from ledtrace_core.buses.pixel.frame import Frame, Pause
from ledtrace_core.buses.pixel.ruler import HighRuler, LowRuler
from ledtrace_core.levels import UNKNOWN
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.timebase import Timebase


class PixelBus:
    """A load is an instant at which the colours may change: a latch, or the loss of what was known."""

    def __init__(self, chip: PixelChip, line: Signal, timebase: Timebase, end_tick: int) -> None:
        self.chip = chip
        self.highs = HighRuler(chip.limits_in_force(), timebase)
        self.lows = LowRuler(chip, timebase)
        self.pulses = Pulses(line, end_tick)
        self.frames = self._find_frames()
        self.chain = chip.chain or self._guess_chain()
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
        """Which of these latches rest on something that the capture does not prove."""
        firsts, bits = self._firsts[loads].tolist(), self.bits[loads].tolist()
        unproved = [
            self.doubts[first : first + count].any() for first, count in zip(firsts, bits, strict=True)
        ]
        return np.asarray(np.array(unproved, np.bool_) | ~self._is_sure[loads])

    def _sources(self, loads: Indices, positions: Indices) -> tuple[Indices, Indices]:
        """The load that gave each pixel its word, and the number of bits up to that word's end."""
        source = last_to_reach(self._reaches, loads, positions)
        return source, np.minimum(self._firsts[source] + (positions + 1) * self.chip.bits, len(self.pulses))

    def _find_frames(self) -> list[Frame]:
        pulses, ruler = self.pulses, self.lows
        paused = [
            np.flatnonzero(pulses.lows(block) >= ruler.pause) + block.start for block in pulses.blocks()
        ]
        lasts = np.unique(np.concatenate([pulses.last_in_view, *paused]))
        firsts = np.append(0, lasts + 1)[:-1]
        starts, ends = pulses.rises[firsts], pulses.falls[lasts]
        goes_on = ~np.isin(lasts, pulses.last_in_view)
        lows = np.append(starts[1:], 0)[: len(lasts)] - ends
        frames: list[Frame] = []
        frame, follows, low = None, False, 0
        for first, last, start, end, low_after, in_view in zip(
            *(column.tolist() for column in (firsts, lasts, starts, ends, lows, goes_on)), strict=True
        ):
            if frame is None:
                frame = Frame(first, start, low if follows else pulses.low_before(first), follows, ruler)
            low = low_after if in_view else pulses.low_after(last)
            if in_view and low < ruler.reset:
                frame.pauses.append(Pause(last + 1 - frame.first, end, low))
            else:
                frame.close(last + 1 - frame.first, end, low, ruler)
                frames.append(frame)
                frame, follows = None, in_view
        return frames

    def _guess_chain(self) -> int:
        guess = ChainGuess(self.chip.bits, self.lows)
        for frame in self.frames:
            guess.add(frame)
        guess.finish()
        return guess.chain

    def _doubt_what_follows_glitches(self) -> None:
        """A pixel may miss so short a high or low, and then every later bit has another place."""
        pulses = self.pulses
        found = [np.empty(0, np.intp)]
        for block in pulses.blocks():
            found.append(np.flatnonzero(pulses.highs(block) < self.highs.zero[0]) + block.start)
            found.append(np.flatnonzero(pulses.lows(block) < self.lows.noticed) + block.start + 1)
        glitches = np.sort(np.concatenate(found))
        stops = np.array([frame.first + frame.bits for frame in self.frames], np.intp)
        hit, first_in_each = np.unique(np.searchsorted(stops, glitches, side="right"), return_index=True)
        for first, stop in zip(glitches[first_in_each].tolist(), stops[hit].tolist(), strict=True):
            self.doubts[first:stop] = 1

    def _find_loads(self) -> None:
        width, ruler = self.chip.bits, self.lows
        rows = [(tick, 0, 0, False, False) for tick in self.lost_ticks.tolist()]
        for frame in self.frames:
            # Only at the capture's end is the line taken to stay low, and so to latch.
            may_latch = frame.closed or self.pulses.is_last_change(frame.first + frame.bits - 1)
            if may_latch and frame.counts(self.chain * width):
                rows.append((frame.latch_tick(ruler), frame.first, frame.bits, True, frame.is_sure(ruler)))
        rows.sort(key=lambda row: (row[0], not row[2]))
        self.ticks, self._firsts, self.bits, is_latch, is_sure = np.array(rows, np.int64).reshape(-1, 5).T
        self.is_latch, self._is_sure = is_latch > 0, is_sure > 0
        self._reaches = np.where(self.is_latch, self.bits // width, NEVER)
