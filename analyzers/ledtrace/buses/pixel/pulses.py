"""The highs of a pixel's data line, each of which is a bit."""

from collections.abc import Iterator

import numpy as np

from ledtrace.capture import Levels, Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices, edges_to
from ledtrace.results.intervals import pulses
from ledtrace_core.buses.pixel.ruler import HighRuler
from ledtrace_core.levels import HIGH, LOW

_BITS_AT_A_TIME = 1 << 16
_IDLE_LEVELS = 16  # an idle period lasts this many times as long as the usual high or low


def within(lengths: Ticks, ends: tuple[int, int]) -> Mask:
    return np.asarray((lengths >= ends[0]) & (lengths <= ends[1]))


class Pulses:
    """A high pulse needs a low on both sides.

    With `is_triggered`, the one at the start of the line counts too.
    """

    def __init__(self, line: Signal, end_tick: int, is_triggered: bool = False) -> None:
        self.line = line
        self.end_tick = end_tick
        self._first_whole = int(is_triggered)
        ticks, levels = line.ticks, line.levels
        self._entries: range | Indices
        if levels.max() <= HIGH:  # then the levels alternate, and array views avoid a copy of every edge
            first = 1 if levels[0] == LOW else 0 if is_triggered else 2
            self._entries = range(first, len(ticks) - 1, 2)
            self.rises, self.falls = ticks[first:-1:2], ticks[first + 1 :: 2]
            breaks = np.empty(0, np.intp)
        else:
            is_whole = (levels[:-2] == LOW) & (levels[1:-1] == HIGH) & (levels[2:] == LOW)
            self._entries = np.flatnonzero(np.append(is_triggered, is_whole))
            self.rises, self.falls = ticks[self._entries], ticks[self._entries + 1]
            breaks = np.flatnonzero(np.diff(self._entries) > 2)
        # The bits after which the line becomes unknown, or the capture ends.
        self.last_in_view = np.append(breaks, len(self) - 1)[: len(self)]

    def __len__(self) -> int:
        return len(self.rises)

    def blocks(self) -> Iterator[slice]:
        """Slices that cover the complete high pulses."""
        return (
            slice(first, min(len(self), first + _BITS_AT_A_TIME))
            for first in range(self._first_whole, len(self), _BITS_AT_A_TIME)
        )

    def highs(self, bits: slice) -> Ticks:
        return self.falls[bits] - self.rises[bits]

    def lows(self, bits: slice) -> Ticks:
        """From each fall to the next bit's rise; the very last bit has none."""
        next_rises = self.rises[bits.start + 1 : bits.stop + 1]
        return next_rises - self.falls[bits][: len(next_rises)]

    def low_before(self, bit: int) -> int:
        entry = self._entries[bit]
        return int(self.line.ticks[entry] - self.line.ticks[max(entry - 1, 0)])

    def low_after(self, bit: int) -> int:
        entry, ticks = self._entries[bit] + 2, self.line.ticks
        return int((ticks[entry] if entry < len(ticks) else self.end_tick) - self.falls[bit])

    def is_last_change(self, bit: int) -> bool:
        return bool(self.falls[bit] == self.line.ticks[-1])

    def read(self, ruler: HighRuler) -> tuple[Levels, Levels]:
        """Each bit's value, and a 1 for each bit whose high time does not prove its value."""
        values, doubts = np.empty(len(self), np.uint8), np.ones(len(self), np.uint8)
        values[:1] = self.highs(slice(1)) >= ruler.one_from
        for block in self.blocks():
            highs = self.highs(block)
            values[block] = highs >= ruler.one_from
            doubts[block] = ~(within(highs, ruler.zero) | within(highs, ruler.one))
        return values, doubts


def idles_high(line: Signal) -> bool:
    """Whether most levels that last far longer than a bit are high. A first low may be an undriven pin."""
    lengths = np.diff(line.ticks[:_BITS_AT_A_TIME])
    if len(lengths) < 3:
        return False
    is_long = lengths > _IDLE_LEVELS * np.median(lengths)
    is_long[0] &= line.levels[0] == HIGH
    levels = line.levels[: len(lengths)][is_long]
    return bool(2 * np.count_nonzero(levels == HIGH) > len(levels))


def is_upright(line: Signal) -> bool:
    """Whether the bits are not inverted: their rises are evenly spaced.

    Equal bits are more likely 0s than 1s.
    """
    rises, falls = (np.diff(edges_to(line, level)[:_BITS_AT_A_TIME]) for level in (HIGH, LOW))
    period = np.median(rises)
    uneven_rises, uneven_falls = (
        np.count_nonzero((np.abs(each - period) > period / 5) & (each < 2 * period))
        for each in (rises, falls)
    )
    if abs(uneven_rises - uneven_falls) > max(uneven_rises, uneven_falls) / 2 > 1:
        return bool(uneven_rises < uneven_falls)
    return bool(np.median(pulses(line, HIGH).lengths[:_BITS_AT_A_TIME]) < period / 2)
