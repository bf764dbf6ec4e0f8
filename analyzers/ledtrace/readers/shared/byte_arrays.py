"""Read many short pieces of a text at once, eight bytes to a machine word."""

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask

Offsets = NDArray[np.intp]
Lengths = NDArray[np.signedinteger]
Words = NDArray[np.uint64]

MOST_DIGITS = 19

_MARGIN = 32  # lets a word begin before the text does
_ZEROS = np.uint64(0x3030303030303030)
_TOP_BITS = np.uint64(0x8080808080808080)
_TEN_REACHES_TOP_BIT = np.uint64(0x7676767676767676)
_LAST_BYTES = np.array([(1 << 64) - (1 << 8 * (8 - count)) for count in range(9)], np.uint64)


class Text:
    """A block of text as arrays."""

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self._words = np.empty((_MARGIN + len(raw)) // 8 + 1, "<u8")
        self._padded = self._words.view(np.uint8)
        self._padded[:_MARGIN] = 0
        self.bytes = self._padded[_MARGIN : _MARGIN + len(raw)]
        self.bytes[:] = np.frombuffer(raw, np.uint8)

    def before(self, ends: Offsets, distance: int = 1) -> NDArray[np.uint8]:
        """The byte that lies `distance` before each end."""
        return self._padded[_MARGIN - distance :].take(ends, mode="clip")

    def tails(self, ends: Offsets, lengths: Lengths) -> Words:
        """The last bytes of each piece, 8 at most, with zeros in place of what lies before the piece."""
        words = self._words_before(ends, 0)
        words &= _keep(lengths)
        return words

    def integers(self, ends: Offsets, lengths: Lengths) -> tuple[NDArray[np.int64], Mask]:
        """Parse each piece as a decimal number (0 if empty).

        Also return a mask of the pieces that are not numbers.
        """
        longest = min(int(lengths.max(initial=0)), MOST_DIGITS)
        values, bad = self._digits(ends, lengths, 0, longest)
        for skipped in range(8, longest, 8):
            higher, more_bad = self._digits(ends, lengths - skipped, skipped, longest - skipped)
            higher *= np.uint64(10**skipped)
            values += higher
            bad |= more_bad
        if longest == MOST_DIGITS:
            bad |= (lengths > MOST_DIGITS) | (values >= 1 << 63)
        return values.view(np.int64), bad

    def _digits(self, ends: Offsets, lengths: Lengths, skipped: int, longest: int) -> tuple[Words, Mask]:
        """Up to eight digits, which end `skipped` bytes before each end."""
        if longest > 2:
            return self._eight_digits(ends, lengths, skipped)
        values, bad = np.zeros(len(ends), np.uint8), np.zeros(len(ends), np.bool_)
        for place in range(longest):
            digits = self.before(ends, skipped + place + 1) - np.uint8(ord("0"))
            digits *= lengths > place
            bad |= digits > 9
            values += digits * np.uint8(10**place)
        return values.astype(np.uint64), bad

    def _words_before(self, ends: Offsets, skipped: int) -> Words:
        """Combine two aligned words, which NumPy loads much faster than one unaligned word."""
        places = ends + (_MARGIN - 8 - skipped)
        shifts = places.astype(np.uint8) << 3 & 63
        places >>= 3
        words, following = self._words.take(places), self._words[1:].take(places)
        words >>= shifts
        following <<= 64 - shifts
        words |= following
        return words

    def _eight_digits(self, ends: Offsets, lengths: Lengths, skipped: int) -> tuple[Words, Mask]:
        digits = self._words_before(ends, skipped)
        digits ^= _ZEROS
        digits &= _keep(lengths)
        faults = digits + _TEN_REACHES_TOP_BIT
        faults |= digits
        faults &= _TOP_BITS
        # Each multiplication adds one lane, times a power of ten, to its neighbour. This combines digits into
        # pairs, pairs into groups of four, and those into the number.
        pairs = digits.view("<u2")
        pairs *= np.uint16(10 << 8 | 1)
        pairs >>= np.uint16(8)
        fours = digits.view("<u4")
        fours *= np.uint32(100 << 16 | 1)
        fours >>= np.uint32(16)
        digits *= np.uint64(10_000 << 32 | 1)
        digits >>= np.uint64(32)
        return digits, faults != 0


def _keep(lengths: Lengths) -> Words | np.uint64:
    """Return masks for the last `lengths` bytes of a word. Usually one mask fits a whole block."""
    if len(lengths):
        shortest, longest = (min(max(int(length), 0), 8) for length in (lengths.min(), lengths.max()))
        if shortest == longest:
            return np.uint64(_LAST_BYTES[shortest])
    return _LAST_BYTES.take(lengths, mode="clip")
