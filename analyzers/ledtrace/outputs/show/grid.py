"""Fit the lamps to a terminal's grid of characters, using the largest drawing that fits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_lowercase

import numpy as np

from ledtrace.capture.arrays import Indices
from ledtrace.picture.places import Arrangement, Places
from ledtrace.picture.segments import (
    DIGIT_HEIGHT,
    DIGIT_WIDTH,
    FOURTEEN,
    INDICATOR,
    LOWER_DOT,
    SEVEN,
    UPPER_DOT,
)
from ledtrace_core.layout import DIGITS, RING, STRIP

# A lamp's characters, by their column and row.
Stamp = tuple[tuple[int, int, str], ...]


def _stamp(*rows: str) -> Stamp:
    return tuple((x, y, char) for y, row in enumerate(rows) for x, char in enumerate(row) if char != " ")


def _segments(*rows: str, signs: str, segments: tuple[str, ...] = (*SEVEN, INDICATOR)) -> dict[str, Stamp]:
    """Read a drawing in which a is the first of the segments, b the second, and so on."""
    drawn = _stamp(*rows)
    return {
        segment: tuple((x, y, sign) for x, y, char in drawn if char == letter)
        for segment, letter, sign in zip(segments, ascii_lowercase, signs, strict=False)
    }


HALF = "▀"  # a stamp made of these counts rows in half characters, which are square
DOT = "●"
# The columns and rows of one pitch, and the stamp.
_LARGE_DOTS = ((6, 3, _stamp("▄▄▄▄", "████", "▀▀▀▀")), (4, 2, _stamp("▄▄▄", "███")))
_RING_DOTS = ((3, 3, _stamp(HALF * 2, HALF * 2)), (2.4, 2.4, _stamp(HALF * 2, HALF * 2)))
_COLOUR_DOTS = ((2, 1, _stamp(DOT)), (1, 1, _stamp(HALF)))
_STRIP_DOTS = (_COLOUR_DOTS[0], (1, 1, _stamp("▆")), _COLOUR_DOTS[1])
_PLAIN_DOTS = ((2, 1, _stamp("#")), (1, 1, _stamp("#")))
_COLON = (UPPER_DOT, LOWER_DOT)
_LARGE_DIGIT = _segments(" aaa  i", *["f   b"] * 3, " ggg", *["e   c"] * 3, " ddd  h", signs=HALF * 9)
_LARGE_DIGIT |= _segments("", "", "a", "", "", "", "b", signs=HALF * 2, segments=_COLON)
_SMALL_DIGIT = _segments(" a i", "fgb", "edch", signs="_||_||_.o")
_SMALL_DIGIT |= _segments("", "a", "b", signs="..", segments=_COLON)
_LETTER = _segments(" aaa", "fijkb", " g h", "elmnc", " ddd o", signs="-||-||--\\|//|\\.", segments=FOURTEEN)
# The columns and rows of one digit, and a stamp for each segment. The first font needs a colour terminal.
_FONTS = ((8, 12, _LARGE_DIGIT), (4, 3, _SMALL_DIGIT), (7, 6, _LETTER))
_MOST_ROWS_OF_LARGE_DOTS = 20


@dataclass(frozen=True)
class Grid:
    """Each place has a corner and a stamp. With `halves`, all rows but the labels' are half characters."""

    lamps: Indices
    columns: Indices
    rows: Indices
    stamps: list[Stamp]
    labels: list[tuple[int, int, str]]
    pitch: float  # in columns; less than 1 if lamps share a character
    is_digits: bool = False

    @property
    def halves(self) -> bool:
        return {char for _, _, char in self.stamps[0]} == {HALF}

    @cached_property
    def size(self) -> tuple[int, int]:
        """In characters."""
        cells = [cell for stamp in set(self.stamps) for cell in stamp]
        width, height = max(x for x, _, _ in cells) + 1, max(y for _, y, _ in cells) + 1
        height += int(self.rows.max())
        return int(self.columns.max()) + width, math.ceil(height / 2) if self.halves else height

    @property
    def cells(self) -> Indices:
        """A number for each lamp, the same for those that share a place."""
        return self.rows * (int(self.columns.max()) + 1) + self.columns

    @property
    def most_shared(self) -> int:
        return 1 if self.is_digits else int(np.unique(self.cells, return_counts=True)[1].max())


def grid_for(arrangement: Arrangement, colour: bool, width: int, height: int) -> Grid:
    """A drawing always fits, because in the smallest one all lamps share one character."""
    return next(
        grid
        for grid in _ever_smaller(arrangement, colour, width)
        if (grid.size[0] <= width and grid.size[1] <= height) or grid.size[0] * grid.size[1] <= 2
    )


def _ever_smaller(arrangement: Arrangement, colour: bool, width: int) -> Iterator[Grid]:
    room = max(1, width - len(str(arrangement.lamps.device.positions[-1])) - 1)
    if arrangement.shape == DIGITS:
        for across, down, stamps in _FONTS[not colour :]:
            places = arrangement.places(max(1, room * DIGIT_WIDTH // across))
            if stamps.keys() >= set(places.segments):
                yield _digits(places, across, down, [stamps[segment] for segment in places.segments])
    large = _RING_DOTS if arrangement.shape == RING else _LARGE_DOTS
    for wide, high, stamp in large if colour else ():
        places = arrangement.dots(max(1, int(room / wide)))
        grid = _dots(places, wide, high, stamp)
        # Large dots are for a few lamps: a strip reads best in long rows.
        if places.size[1] == 1 if arrangement.shape == STRIP else grid.size[1] <= _MOST_ROWS_OF_LARGE_DOTS:
            yield grid
    small = _STRIP_DOTS if arrangement.shape == STRIP else _COLOUR_DOTS
    for columns, rows, stamp in small if colour else _PLAIN_DOTS:
        yield _dots(arrangement.dots(math.ceil(room / columns)), columns, rows, stamp)
    for power in range(1, 64):
        shared = max(power + 1, math.ceil(1.25**power))
        if arrangement.shape == STRIP:
            yield _dots(arrangement.dots(room * shared), columns / shared, rows, stamp)
        if arrangement.shape != STRIP or power > 30:
            yield _dots(arrangement.dots(room * shared), columns / shared, rows / shared, stamp)


def _dots(places: Places, across: float, down: float, stamp: Stamp) -> Grid:
    # Positions between two characters, as on a ring, are rounded to the nearest.
    columns, rows = (
        np.floor((own - 0.5) * size + (0.5 if size >= 1 else 1e-9)).astype(np.intp)
        for own, size in ((places.x, across), (places.y, down))
    )
    labels = [
        (int(x * across), int((y - 0.5) * down) + int(down > 1), text)
        for x, y, text in places.labels
        if across >= 1 or not x
    ]
    return _with_margin(Grid(places.lamps, columns, rows, [stamp] * len(rows), labels, across))


def _digits(places: Places, across: int, down: int, stamps: list[Stamp]) -> Grid:
    assert places.corners is not None
    left, top = places.corners
    columns, rows = (
        (left * across // DIGIT_WIDTH).astype(np.intp),
        (top // DIGIT_HEIGHT).astype(np.intp) * down,
    )
    labels = [
        (int(x * across // DIGIT_WIDTH), int(y // DIGIT_HEIGHT) * down + 1, text)
        for x, y, text in places.labels
    ]
    return _with_margin(Grid(places.lamps, columns, rows, stamps, labels, across, is_digits=True))


def _with_margin(grid: Grid) -> Grid:
    """Add a left margin for the labels, and position each by its first character. Drop duplicates."""
    margin = max((len(text) + 1 - x for x, _, text in grid.labels), default=0)
    firsts = {(x, y // 2 if grid.halves else y): text for x, y, text in reversed(grid.labels)}
    labels = [(x + margin - len(text) - 1, y, text) for (x, y), text in firsts.items()]
    return replace(grid, columns=grid.columns + margin, labels=labels)
