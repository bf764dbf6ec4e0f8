"""Split a block of rows into cells."""

import re
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ledtrace.capture import Levels, Mask

from ..shared.byte_arrays import Offsets, Text
from ..shared.problems import BadText, quoted
from .shape import COMMENT_MARKS

_NEWLINE = ord("\n")


class BadRow(BadText):
    """An invalid row. Its offset is a line number, because `_tidy` moves the bytes of a block."""

    def __init__(self, line: int, cause: str, cell: bytes = b"") -> None:
        super().__init__(line, cause)
        self.cell = cell


@dataclass(frozen=True)
class Cells:
    """One column."""

    text: Text
    starts: Offsets
    ends: Offsets

    def __getitem__(self, row: int | np.integer) -> bytes:
        return self.text.raw[self.starts[row] : self.ends[row]]

    def line_of(self, row: int | np.integer) -> int:
        return self.text.raw.count(b"\n", 0, self.starts[row])

    def fault(self, row: int | np.integer, cause: str) -> BadRow:
        return BadRow(self.line_of(row), f"{quoted(self[row])} {cause}", self[row])


class Rows:
    """The rows of a block that ends with a newline, without empty ones and comments."""

    def __init__(self, block: bytes, separator: bytes, width: int) -> None:
        self.text = Text(_tidy(block, separator))
        characters = self.text.bytes
        # Each cell lies between two bounds; the first bound stands for the newline before the block.
        is_bound = np.empty(len(characters) + 1, np.bool_)
        is_bound[0] = True
        np.equal(characters, _NEWLINE, out=is_bound[1:])
        self.lines = int(np.count_nonzero(is_bound)) - 1
        is_bound[1:] |= characters == separator[0]
        self._after_bounds = np.flatnonzero(is_bound)
        self._first_bounds = self._find_rows(separator, width)

    def __len__(self) -> int:
        return len(self._after_bounds[:-1][self._first_bounds])

    def column(self, index: int) -> Cells:
        starts = self._after_bounds[index:-1][self._first_bounds]
        ends = self._after_bounds[index + 1 :][self._first_bounds] - 1
        return Cells(self.text, np.ascontiguousarray(starts), ends)

    def _find_rows(self, separator: bytes, width: int) -> Offsets | slice:
        after = self._after_bounds
        if len(after) - 1 == self.lines * width:  # the usual block: every line is a full row
            row_starts = np.ascontiguousarray(after[::width])
            first = self.text.bytes.take(row_starts[:-1])
            ends_line = self.text.before(row_starts[1:]) == _NEWLINE
            if (
                ends_line.all()
                and (first >= ord("+")).all()
                and not (_is_comment(first) | (first == separator[0])).any()
            ):
                return slice(None, None, width)
        line_bounds = np.append(0, np.flatnonzero(self.text.before(after[1:]) == _NEWLINE) + 1)
        firsts, counts = line_bounds[:-1], np.diff(line_bounds)
        starts, ends = after[firsts], after[line_bounds[1:]]
        first = self.text.bytes[starts]
        has_all_cells = (counts == width) & (width > 1) & (self.text.before(ends, 2) != separator[0])
        is_comment = _is_comment(first) & (first != separator[0]) & ~has_all_cells  # unlike `#DIV/0!,0,1`
        is_row = (ends - starts > counts) & ~is_comment
        spare_bytes = ends - after[firsts + np.minimum(counts, width)]
        is_ragged = is_row & ((counts < width) | (spare_bytes > np.maximum(counts - width, 0)))
        if is_ragged.any():
            line = int(is_ragged.argmax())
            row = quoted(self.text.raw[starts[line] : ends[line] - 1])
            raise BadRow(
                line, f"{row} does not have the {width} cells of the other rows. Fix or remove this row"
            )
        return np.asarray(firsts[is_row])


def _is_comment(first: Levels) -> Mask:
    return np.asarray(reduce(np.logical_or, (first == mark for mark in COMMENT_MARKS.encode())))


def _tidy(block: bytes, separator: bytes) -> bytes:
    """Drop quotes and padding, and make decimal commas points."""
    if separator == b" ":
        block = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t\r]+", b" ", block))
    if separator != b",":
        block = block.replace(b",", b".")
    if b'"' in block:
        block = _hide_quoted_separators(block, separator)
    if not block.isascii():
        block = block.replace("\u2212".encode(), b"-").replace("\u00a0".encode(), b"")
        block = block.replace("\u202f".encode(), b"")
    padding = bytes(byte for byte in b"\r\"' \t" if byte != separator[0] and byte in block)
    return block.translate(None, padding) if padding else block


def _hide_quoted_separators(block: bytes, separator: bytes) -> bytes:
    """Replace the separators inside quotes.

    There a comma is a decimal mark, or part of text that is not read.
    """
    if b'"""' in block:  # Vivado does not escape a quote
        block = re.sub(rb'(?<=%b)"""(?=[%b\r\n])' % (re.escape(separator), separator), b"", block)
    characters = np.frombuffer(block, np.uint8).copy()
    is_quoted = np.logical_xor.accumulate(characters == ord('"'))
    characters[is_quoted & (characters == separator[0])] = ord(".")
    return characters.tobytes()
