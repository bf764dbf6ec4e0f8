"""Read a column of decimal numbers at once, exactly where times need it."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask

from ..shared.byte_arrays import Offsets, Text
from .cells import Cells

Integers = NDArray[np.int64]

_MOST_DECIMALS = 18
_POWERS = 10 ** np.arange(_MOST_DECIMALS + 1)
_FLOAT_POWERS = 10.0 ** np.arange(-200, 201)


@dataclass(frozen=True)
class Numbers:
    """Each is `sign * (whole + fraction / 10**decimals) * 10**exponent`."""

    negative: Mask
    whole: Integers
    fraction: Integers
    decimals: Offsets
    exponent: Integers | None
    bad: Mask

    def floats(self, shift: int = 0) -> NDArray[np.float64]:
        """The numbers times 10**shift."""
        exponent = shift if self.exponent is None else self.exponent + shift
        values: NDArray[np.float64] = self.whole * _FLOAT_POWERS.take(exponent + 200, mode="clip")
        values += self.fraction * _FLOAT_POWERS.take(exponent + 200 - self.decimals, mode="clip")
        return np.negative(values, out=values, where=self.negative)

    def rounded(self, shift: int, zero: int, most: int) -> tuple[Integers, Mask]:
        """Return (number - zero) * 10**shift as integers, and a mask of those that exceed `most`."""
        if self.exponent is not None:
            floats = self.floats(shift) - float(zero * 10**shift)
            return np.rint(floats.clip(-most, most)).astype(np.int64), np.abs(floats) > most
        whole = self.whole - zero if zero else self.whole
        values = whole * 10**shift + scaled_fraction(self.fraction, self.decimals, shift)
        too_large = np.abs(whole) > most // 10**shift
        if self.negative.any():
            np.negative(values, out=values, where=self.negative)
            too_large |= self.negative & (zero != 0)
        return values, too_large


def parse_numbers(cells: Cells) -> Numbers:
    text = cells.text
    negative, starts = _sign(text, cells.starts)
    exponent = None
    ends = _find(text, b"eE", starts, cells.ends)
    bad = np.zeros(len(starts), np.bool_)
    if ends is not cells.ends and (has_exponent := ends < cells.ends).any():
        is_small, digits = _sign(text, np.minimum(ends + 1, cells.ends))
        exponent, bad = text.integers(cells.ends, cells.ends - digits)
        bad |= (has_exponent & (digits == cells.ends)) | (exponent > 999)
        np.negative(exponent, out=exponent, where=is_small)
    points = _find(text, b".", starts, ends)
    whole, bad_whole = text.integers(points, points - starts)
    fraction, decimals, bad_fraction = parse_fractions(text, points, ends)
    bad |= bad_whole | bad_fraction | ((points == starts) & (decimals == 0))
    return Numbers(negative, whole, fraction, decimals, exponent, bad)


def parse_fractions(text: Text, points: Offsets, ends: Offsets) -> tuple[Integers, Offsets, Mask]:
    """Return the digits after each point as a number, their count, and a mask of the invalid ones."""
    written = np.maximum(ends - points - 1, 0)
    if written.max(initial=0) <= _MOST_DECIMALS:
        fraction, bad = text.integers(ends, written)
        return fraction, written, bad
    decimals = np.minimum(written, _MOST_DECIMALS)
    fraction, bad = text.integers(ends - (written - decimals), decimals)
    return fraction, decimals, bad | text.integers(ends, np.minimum(written - decimals, _MOST_DECIMALS))[1]


def scaled_fraction(fraction: Integers, decimals: Offsets, shift: int) -> Integers:
    """`fraction / 10**decimals * 10**shift`, to the nearest whole number."""
    if decimals.max(initial=0) <= shift:
        return np.asarray(fraction * _POWERS[shift::-1].take(decimals))
    unit = 10 ** (_MOST_DECIMALS - shift)
    return np.asarray((fraction * _POWERS[::-1].take(decimals) + unit // 2) // unit)


def _sign(text: Text, starts: Offsets) -> tuple[Mask, Offsets]:
    first = text.bytes.take(starts, mode="clip")
    negative = first == ord("-")
    signed = negative | (first == ord("+"))
    return negative, starts + signed if signed.any() else starts


def _find(text: Text, characters: bytes, starts: Offsets, ends: Offsets) -> Offsets:
    """Where each cell has one of the characters; its end if it has none."""
    present = [character for character in characters if character in text.raw]
    if not present or not len(starts):
        return ends
    # An instrument formats every cell in the same way, so first try the position that the first cell has.
    place = text.raw.find(present[0], starts[0], ends[0])
    if place >= 0:
        guess: Offsets = ends - (ends[0] - place)
        if ((text.bytes.take(guess, mode="clip") == present[0]) & (guess >= starts)).all():
            return guess
    places = np.flatnonzero(reduce(np.logical_or, (text.bytes == character for character in present)))
    nearest = np.append(places, len(text.raw))[np.searchsorted(places, starts)]
    return np.asarray(np.minimum(nearest, ends))
