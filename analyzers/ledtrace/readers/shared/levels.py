"""The level that a character of a dumped value stands for."""

import numpy as np

from ledtrace.capture import Levels
from ledtrace_core.levels import FLOATING, HIGH, LOW, UNKNOWN

NO_LEVEL = 255

_CHARACTERS = {LOW: b"0lL", HIGH: b"1hH", UNKNOWN: b"xXuUwW-", FLOATING: b"zZ"}
_TABLE = bytes(
    next((level for level, characters in _CHARACTERS.items() if code in characters), NO_LEVEL)
    for code in range(256)
)
_LOOKUP = np.frombuffer(_TABLE, np.uint8)


def levels_of(characters: Levels) -> Levels:
    levels = characters - np.uint8(ord("0"))
    return levels if levels.max(initial=0) <= HIGH else _LOOKUP.take(characters)


def extension_of(leftmost: Levels) -> Levels:
    """A short vector value extends to the left with its x or z, and otherwise with zeros."""
    levels = levels_of(leftmost)
    return np.where(levels == HIGH, np.uint8(LOW), levels)


def real_of(value: str | bytes) -> float:
    """Parse a real value. If it is not a number, return NaN, which stands for a missing sample."""
    try:
        return float(value)
    except ValueError:
        return np.nan


def level_of_bit(value: str, bit: int) -> int:
    """The level of one bit, counted from the right, of a value that a library has read."""
    level = _TABLE[min(ord(value[max(len(value) - 1 - bit, 0)]), 255)] if value else UNKNOWN
    if level == NO_LEVEL:
        return UNKNOWN
    return LOW if level == HIGH and bit >= len(value) else level
