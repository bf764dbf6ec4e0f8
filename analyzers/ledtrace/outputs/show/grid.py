"""Lamps on a terminal's grid of characters: the largest drawing that fits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ledtrace.capture.arrays import Indices
from ledtrace.picture.places import DIGIT_HEIGHT, DIGIT_WIDTH, Arrangement, Places
from ledtrace_core.layout import DIGITS, RING, STRIP

# A lamp's characters, by their column and row.
Stamp = tuple[tuple[int, int, str], ...]


def _stamp(*rows: str) -> Stamp:
    return tuple((x, y, char) for y, row in enumerate(rows) for x, char in enumerate(row) if char != " ")


def _segments(*rows: str, signs: str) -> list[Stamp]:
    """From a drawing in which the letters A to G and P stand for the segments."""
    drawn = _stamp(*rows)
    return [
        tuple((x, y, sign) for x, y, char in drawn if char == letter)
        for letter, sign in zip("ABCDEFGP", signs, strict=True)
    ]


HALF = "▀"  # a stamp of these counts its rows in half characters, which makes each a square
DOT = "●"
# The columns and rows of one pitch, and the stamp.
_LARGE_DOTS = ((6, 3, _stamp("▄▄▄▄", "████", "▀▀▀▀")), (4, 2, _stamp("▄▄▄", "███")))
_RING_DOTS = ((3, 3, _stamp(HALF * 2, HALF * 2)), (2.4, 2.4, _stamp(HALF * 2, HALF * 2)))
_COLOUR_DOTS = ((2, 1, _stamp(DOT)), (1, 1, _stamp(HALF)))
_STRIP_DOTS = (_COLOUR_DOTS[0], (1, 1, _stamp("▆")), _COLOUR_DOTS[1])
_PLAIN_DOTS = ((2, 1, _stamp("#")), (1, 1, _stamp("#")))
# The columns and rows of one digit, and a stamp for each segment.
_LARGE_DIGIT = 8, 12, _segments(" AAA", *["F   B"] * 3, " GGG", *["E   C"] * 3, " DDD  P", signs=HALF * 8)
_SMALL_DIGIT = 4, 3, _segments(" A", "FGB", "EDCP", signs="_||_||_.")
_MOST_ROWS_OF_LARGE_DOTS = 20


@dataclass(frozen=True)
class Grid:
    """Each lamp has a corner and a stamp. With `halves`, rows count half characters, but for the labels."""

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
    """Some drawing always fits, for in the end all the lamps share one character."""
    return next(
        grid
        for grid in _ever_smaller(arrangement, colour, width)
        if (grid.size[0] <= width and grid.size[1] <= height) or grid.size[0] * grid.size[1] <= 2
    )


def _ever_smaller(arrangement: Arrangement, colour: bool, width: int) -> Iterator[Grid]:
    room = max(1, width - len(str(arrangement.lamps.device.positions[-1])) - 1)
    if arrangement.layout == DIGITS:
        for across, down, stamps in (_LARGE_DIGIT, _SMALL_DIGIT)[not colour :]:
            places = arrangement.places(max(1, room * DIGIT_WIDTH // across))
            yield _digits(places, across, down, [stamps[each] for each in arrangement.segments.tolist()])
    large = _RING_DOTS if arrangement.layout == RING else _LARGE_DOTS
    for wide, high, stamp in large if colour else ():
        places = arrangement.dots(max(1, int(room / wide)))
        grid = _dots(places, wide, high, stamp)
        # Large dots are for a few lamps: a strip reads best in long rows.
        if places.size[1] == 1 if arrangement.layout == STRIP else grid.size[1] <= _MOST_ROWS_OF_LARGE_DOTS:
            yield grid
    small = _STRIP_DOTS if arrangement.layout == STRIP else _COLOUR_DOTS
    for columns, rows, stamp in small if colour else _PLAIN_DOTS:
        yield _dots(arrangement.dots(math.ceil(room / columns)), columns, rows, stamp)
    for power in range(1, 64):
        shared = max(power + 1, math.ceil(1.25**power))
        if arrangement.layout == STRIP:
            yield _dots(arrangement.dots(room * shared), columns / shared, rows, stamp)
        if arrangement.layout != STRIP or power > 30:
            yield _dots(arrangement.dots(room * shared), columns / shared, rows / shared, stamp)


def _dots(places: Places, across: float, down: float, stamp: Stamp) -> Grid:
    # Whole pitches land on whole characters; what lies between, as on a ring, on the nearest.
    columns, rows = (
        np.floor((own - 0.5) * size + (0.5 if size >= 1 else 1e-9)).astype(np.intp)
        for own, size in ((places.x, across), (places.y, down))
    )
    labels = [
        (int(x * across), int((y - 0.5) * down) + int(down > 1), text)
        for x, y, text in places.labels
        if across >= 1 or not x
    ]
    return _with_margin(Grid(columns, rows, [stamp] * len(rows), labels, across))


def _digits(places: Places, across: int, down: int, stamps: list[Stamp]) -> Grid:
    columns = (places.x // DIGIT_WIDTH).astype(np.intp) * across
    rows = (places.y // DIGIT_HEIGHT).astype(np.intp) * down
    labels = [
        (int(x // DIGIT_WIDTH) * across, int(y // DIGIT_HEIGHT) * down + 1, text)
        for x, y, text in places.labels
    ]
    return _with_margin(Grid(columns, rows, stamps, labels, across, is_digits=True))


def _with_margin(grid: Grid) -> Grid:
    """Room for the labels, which then stand by their first character. One row has one label for a place."""
    margin = max((len(text) + 1 - x for x, _, text in grid.labels), default=0)
    firsts = {(x, y // 2 if grid.halves else y): text for x, y, text in reversed(grid.labels)}
    labels = [(x + margin - len(text) - 1, y, text) for (x, y), text in firsts.items()]
    return replace(grid, columns=grid.columns + margin, labels=labels)
