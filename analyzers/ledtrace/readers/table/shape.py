"""Find a table's separator, and where its preamble ends and its rows of samples begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from ..shared.text import decode

NUMBER = re.compile(r"[-+\u2212]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
DATE_TIME = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}[T ]?[0-9]{2}:[0-9]{2}:[0-9]{2})([.,][0-9]+)? ?(.*)")
BYTE = re.compile(r"0x[0-9a-f]+|0b[01]{8,}", re.I)
LEVEL = re.compile(r"[01xzhl]|true|false|high|low", re.I)
TIME_HEADING = re.compile(r"time ?(?:[(\[].*|unit: .*)?", re.I)
COMMENT_MARKS = "#;%"

_SEPARATORS = "\t;|, "  # the comma is tried late, because it may be a decimal mark
_HASH_IN_A_CELL = re.compile(r"#+|#[A-Z/0]+[!?]|#N/A")
_GROUPING_BLANK = re.compile(r"(?<=[0-9])[ \u00a0\u202f](?=[0-9]{3}\b)")
_MOST_LINES = 2000
_ROWS_TO_BE_SURE = 4
_TEKTRONIX_TIME_COLUMN = 3
_SETTING_WIDTH = 2  # a label and its value

Row = list[str]


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str  # or radix; in lower case, and empty if none is given
    written: str = ""  # the name with its unit
    gain: float = 1  # units per count, if the cells are ADC counts


@dataclass(frozen=True)
class Shape:
    separator: str
    lines_above: list[str]
    rows_above: list[Row]  # those that are neither empty nor a comment
    rows: list[Row]  # the first rows of samples
    preamble_beside: bool  # Tektronix TBS and TDS put settings to the left of the first samples
    first_column: int = 0  # earlier columns hold settings, in tables other than Tektronix's

    @cached_property
    def width(self) -> int:
        """The usual number of cells, without empty ones at the end."""
        return Counter(len(trimmed(row)) for row in self.rows).most_common(1)[0][0]


def find_shape(head: bytes, whole_file: bool) -> Shape | None:
    lines = [decode(line).replace("\r", "") for line in head.split(b"\n", _MOST_LINES)]
    if len(lines) > (_MOST_LINES if whole_file else 1):
        lines.pop()
    shapes = (_shape_with(separator, lines) for separator in _SEPARATORS)
    found = next((shape for shape in shapes if shape and shape.width > 1), None)
    return found or _shape_with(",", lines)


def trimmed(row: Row) -> Row:
    length = len(row)
    while length and not row[length - 1]:
        length -= 1
    return row[:length]


def number_in(cell: str) -> float:
    return float(cell.replace(",", ".").replace("\u2212", "-"))


def greatest_count(cells: list[str]) -> float:
    """Return the largest value if all cells are written as integers, and otherwise 0."""
    are_whole = all(re.fullmatch("-?[0-9]+", cell) for cell in cells)
    return max(map(number_in, cells), default=0) if are_whole else 0


def _shape_with(separator: str, lines: list[str]) -> Shape | None:
    if separator != "," and not any(separator in line for line in lines):
        return None
    rows = [(number, row) for number, line in enumerate(lines) if any(row := _split(line, separator))]
    uncommented = [(n, row) for n, row in rows if not _is_comment(row)]
    for index, (number, row) in enumerate(uncommented):
        beside = _has_preamble_beside(row)
        previous = uncommented[index - 1][1] if index else []
        if not index and _is_listed_names(row, lines[:number]):
            continue
        following = [row for _, row in uncommented[index : index + _ROWS_TO_BE_SURE]]
        if beside or _begins_samples(following) or _has_faulty_time(row, previous):
            cells = [row for _, row in uncommented]
            first, first_column = _behind_settings(cells, index)
            above = lines[: uncommented[first][0]]
            return Shape(separator, above, cells[:first], cells[first:], beside, first_column)
    return None


def _behind_settings(rows: list[Row], index: int) -> tuple[int, int]:
    """Return the row and column where the samples begin, if there are settings to the left of the first
    samples.
    """
    indent = next(column for column, cell in enumerate(rows[index]) if cell)
    first = index
    while indent >= _SETTING_WIDTH and first and any(map(NUMBER.fullmatch, rows[first - 1][indent:][:1])):
        first -= 1
    return first, indent if first < index else 0


def _split(line: str, separator: str) -> Row:
    if separator == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if line else []
    except csv.Error:
        return []
    cells = [cell.strip().strip("'") for cell in cells]
    return [_GROUPING_BLANK.sub("", cell) if cell[:1].isdecimal() else cell for cell in cells]


def _is_comment(row: Row) -> bool:
    """A `#` alone heads a column of row numbers, and `#DIV/0!` is a spreadsheet's faulty cell."""
    is_cell = _HASH_IN_A_CELL.fullmatch(row[0]) and len(trimmed(row)) > 1
    is_indented = not row[0] and re.match(r"#\w+=", "".join(row))  # Hantek's second line
    return bool(is_indented) or (row[0].startswith(tuple(COMMENT_MARKS)) and not is_cell)


def _has_preamble_beside(row: Row) -> bool:
    samples = row[_TEKTRONIX_TIME_COLUMN : _TEKTRONIX_TIME_COLUMN + 2]
    return row[0].lower() == "record length" and len(samples) == 2 and all(map(NUMBER.fullmatch, samples))


def _is_listed_names(row: Row, comments: list[str]) -> bool:
    """sigrok's channels may be named 0 and 1, and it may leave out the header that would list them."""
    return any(line.rstrip().endswith("): " + ", ".join(row)) for line in comments)


def _has_faulty_time(row: Row, header: Row) -> bool:
    """A first row with a mistyped time must be reported, not become the header."""
    is_under_time = len(row) == len(header) > 1 and TIME_HEADING.fullmatch(header[0])
    return (
        bool(is_under_time)
        and any(row[1:])
        and all(LEVEL.fullmatch(cell) or NUMBER.fullmatch(cell) for cell in trimmed(row)[1:])
    )


def _begins_samples(rows: list[Row]) -> bool:
    """A lone number in the preamble, or channels named 0, 1, 2, must not be taken for the first sample."""
    first, others = rows[0], rows[1:]
    if not _is_samples(first):
        return False
    if not others:
        return True
    if not any(map(_is_samples, others[:1])) and len(others) > 1 and not _is_samples(others[1]):
        return False
    has_blanks = len(first) > 1 and all(
        map(_is_samples, others)
    )  # Keysight's first rows may hold a time alone
    if len(trimmed(first)) == 1 and not has_blanks and any(len(trimmed(row)) > 1 for row in others):
        return False
    numbered = all(map(str.isdecimal, first)) and len(set(first)) == len(first) > 2
    return not (numbered and all(cell in ("0", "1") for row in others for cell in row))


def _is_samples(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    if NUMBER.fullmatch(cells[0]) or DATE_TIME.fullmatch(cells[0]) or BYTE.fullmatch(cells[0]):
        return True
    return all(LEVEL.fullmatch(cell) or NUMBER.fullmatch(cell) for cell in cells) and not (
        cells[0].lower() == "x"
        and cells[1:] == [str(n) for n in range(1, len(cells))]  # axis, channel numbers
    )
