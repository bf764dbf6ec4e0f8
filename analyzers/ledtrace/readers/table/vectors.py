"""Columns that hold several lines in one number: a bus such as `state[7:0]`, or a pod such as `D7-D0`."""

import re
from dataclasses import dataclass

import numpy as np

from ledtrace.capture import Levels, Mask
from ledtrace_core.levels import UNKNOWN

from ..shared.byte_arrays import Offsets
from ..shared.levels import levels_of
from ..shared.problems import quoted
from .cells import Cells
from .numbers import parse_numbers

_BITS_A_DIGIT = {2: 1, 8: 3, 16: 4}
_SPELLED = {2: "a binary", 8: "an octal", 10: "a whole", 16: "a hexadecimal"}
_X_OR_Z, _NO_DIGIT = 16, 17
_DIGITS = np.full(256, _NO_DIGIT, np.uint8)
_DIGITS[list(b"0123456789abcdefABCDEFxXzZ")] = [*range(16), *range(10, 16), *[_X_OR_Z] * 4]
_PREFIXED = re.compile(r"(?:0x|h)[0-9a-f]+", re.I)
_WIDEST_DECIMAL = 60  # bits that 18 digits hold


@dataclass(frozen=True)
class Packing:
    radix: int
    width: int  # in bits


def packing_of(cells: list[str], width: int, radix: int | None) -> Packing | None:
    """Return None if the cells are not numbers, or if their radix is neither stated nor clear."""
    known = {cell.lower() for cell in cells if cell.strip("xXzZ")}
    if any(map(_PREFIXED.fullmatch, known)):
        return Packing(16, width)
    radix = _radix_shown(known, width) if radix is None else radix
    if radix == 10:
        fits = width <= _WIDEST_DECIMAL
        pattern = r"[-+]?[0-9][0-9.,e+-]*"
    else:
        fits = radix > 0
        pattern = f"[{'0123456789abcdef'[:radix]}xz]+"
    numbers = sum(1 for cell in known if re.fullmatch(pattern, cell))
    return Packing(radix, width) if fits and 2 * numbers >= len(known) else None


def _radix_shown(cells: set[str], width: int) -> int:
    """Infer the radix, or return 0 if it is ambiguous.

    Binary and hexadecimal numbers are padded to the width of the bus, but decimal numbers are not.
    """
    if all(len(cell) == width and not cell.strip("01xz") for cell in cells):
        return 2
    if any(re.search(r"[-+.,]", cell) for cell in cells):
        return 10
    is_padded = all(len(cell) == -(-width // 4) for cell in cells)
    if any(re.search("[a-f]", cell) for cell in cells):
        return 16
    if not is_padded:
        return 0 if any(len(cell) > 1 and cell[0] == "0" for cell in cells) else 10
    return 16 if width <= 4 or any(cell[0] == "0" for cell in cells) else 0


def bit_levels(cells: Cells, name: str, packing: Packing, bits: list[int]) -> list[Levels]:
    """These bits of each cell, counted from the right. An empty cell is unknown."""
    read = _decimal_bits if packing.radix == 10 else _digit_bits
    levels, bad = read(cells, packing, bits)
    if bad.any():
        cause = f"is not {_SPELLED[packing.radix]} number of {packing.width} bits"
        raise cells.fault(
            bad.argmax(), f"in the column of {quoted(name)} {cause}. Export that column as binary"
        )
    return levels


def _decimal_bits(cells: Cells, packing: Packing, bits: list[int]) -> tuple[list[Levels], Mask]:
    numbers = parse_numbers(cells)
    values, too_large = numbers.rounded(0, 0, 1 << packing.width)
    unknown = numbers.bad & (_count_in(cells, _DIGITS.take(cells.text.bytes) != _X_OR_Z) == 0)
    between = np.abs(numbers.floats() - values) > 1e-3 + np.abs(values) * 1e-15
    bad = (numbers.bad | too_large | between | (values == 1 << packing.width)) & ~unknown
    return [np.where(unknown, UNKNOWN, values >> bit & 1).astype(np.uint8) for bit in bits], bad


def _digit_bits(cells: Cells, packing: Packing, bits: list[int]) -> tuple[list[Levels], Mask]:
    characters, size = cells.text.bytes, _BITS_A_DIGIT[packing.radix]
    digits = _DIGITS.take(characters)
    starts = cells.starts
    if packing.radix == 16:
        first, second = (characters.take(starts + n, mode="clip") | 0x20 for n in (0, 1))
        has_0x = (first == ord("0")) & (second == ord("x")) & (cells.ends - starts > 2)
        starts = starts + 2 * has_0x + (first == ord("h"))
    number = Cells(cells.text, starts, cells.ends)
    bad = _count_in(number, (digits >= packing.radix) & (digits != _X_OR_Z)) > 0
    beyond = Cells(cells.text, starts, np.maximum(cells.ends - -(-packing.width // size), starts))
    if (beyond.ends > starts).any():
        bad |= _count_in(beyond, (digits != 0) & (digits != _X_OR_Z)) > 0
    levels = []
    for bit in bits:
        places = cells.ends - 1 - bit // size
        digit = digits.take(np.maximum(places, starts))  # a short number extends to the left as in a VCD
        level = np.where(places >= starts, digit >> bit % size & 1, np.uint8(0))
        spelled = levels_of(characters.take(np.maximum(places, starts)))
        levels.append(
            np.where(starts == cells.ends, np.uint8(UNKNOWN), np.where(digit == _X_OR_Z, spelled, level))
        )
    return levels, bad


def _count_in(cells: Cells, marked: Mask) -> Offsets:
    """How many of each cell's bytes are marked."""
    so_far = np.concatenate(([0], np.cumsum(marked, dtype=np.int32)))
    return np.asarray(so_far.take(cells.ends) - so_far.take(cells.starts))
