"""The bits that were clocked in, from which any word can be read without replaying the shifts."""

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Levels, Mask
from ledtrace.capture.arrays import Indices
from ledtrace.results.sent import Words
from ledtrace_core.levels import HIGH

# A 64-bit load may begin up to 7 bits early, so this many of its bits are always usable.
WIDEST_CUT = 56


class BitStream:
    def __init__(self, levels: Levels, width: int, msb_first: bool) -> None:
        self.width = width
        self.msb_first = msb_first
        self.unknown_at = np.flatnonzero(levels > HIGH)
        # A word of zeros in front lets a word begin before the first bit.
        self._lead_bytes = width // 8 + 1
        packed = np.packbits(levels == HIGH, bitorder="big" if msb_first else "little")
        padded = np.concatenate((np.zeros(self._lead_bytes, np.uint8), packed, np.zeros(9, np.uint8)))
        self._loads: NDArray[np.uint64] = np.ndarray(
            len(padded) - 7, ">u8" if msb_first else "<u8", padded, strides=(1,)
        )

    def words(self, ends: Indices, kept: Indices | None = None) -> Words:
        """The word made by the bits just before each end; all but the last `kept` of them read as 0."""
        starts = np.maximum(ends, 0) - self.width + 8 * self._lead_bytes
        if self.width <= WIDEST_CUT:
            words = self._cut(starts, self.width)
        else:
            words = np.zeros(starts.shape, object)
            for offset in range(0, self.width, WIDEST_CUT):
                width = min(WIDEST_CUT, self.width - offset)
                place = self.width - offset - width if self.msb_first else offset
                words |= self._cut(starts + offset, width).astype(object) << place
        if kept is None:
            return words
        dropped = (self.width - kept).astype(words.dtype)
        if self.msb_first:
            return np.asarray(words & (np.full_like(words, (1 << self.width) - 1) >> dropped))
        return np.asarray(words >> dropped << dropped)

    def known(self, starts: Indices, ends: Indices) -> Mask:
        if not len(self.unknown_at):
            return np.ones(np.shape(ends), np.bool_)
        return np.asarray(np.searchsorted(self.unknown_at, starts) >= np.searchsorted(self.unknown_at, ends))

    def _cut(self, starts: Indices, width: int) -> Words:
        loads = self._loads[starts >> 3].astype(np.uint64)
        early = (starts & 7).astype(np.uint64)
        shift = np.uint64(64 - width) - early if self.msb_first else early
        return np.asarray(loads >> shift & np.uint64((1 << width) - 1))
