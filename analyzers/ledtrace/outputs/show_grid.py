"""Lamps on a terminal's grid of characters: the largest drawing that fits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ledtrace.capture.arrays import Indices
from ledtrace.picture.places import DIGIT_HEIGHT, DIGIT_WIDTH, Arrangement, Places
from ledtrace_core.layout import DIGITS, STRIP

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


HALF = "▀"  # two lamps to a character, one above the other
# The columns and rows of one pitch, and the stamp.
_COLOUR_DOTS = (
    (6, 3, _stamp(" ▄▄▄ ", "█████", " ▀▀▀ ")),
    (4, 2, _stamp("▄▄▄", "███")),
    (2, 1, _stamp("●")),
    (1, 0.5, _stamp(HALF)),
)
_PLAIN_DOTS = ((2, 1, _stamp("#")), (1, 1, _stamp("#")))
# The columns and rows of one digit, and a stamp for each segment.
_LARGE_DIGIT = 7, 6, _segments(" AAA", "F   B", " GGG", "E   C", " DDD P", signs="━┃┃━┃┃━●")
_SMALL_DIGIT = 4, 3, _segments(" A", "FGB", "EDCP", signs="_||_||_.")
_MOST_ROWS_OF_LARGE_DOTS = 12


@dataclass(frozen=True)
class Grid:
    """Each lamp has a corner and a stamp. With `halves`, rows count half characters."""

    columns: Indices
    rows: Indices
    stamps: list[Stamp]
    labels: list[tuple[int, int, str]]
    pitch: float  # in columns; less than 1 if lamps share a character
    halves: bool = False
    is_digits: bool = False

    @property
    def size(self) -> tuple[int, int]:
        cells = [cell for stamp in set(self.stamps) for cell in stamp]
        width, height = max(x for x, _, _ in cells) + 1, max(y for _, y, _ in cells) + 1
        bottom = int(self.rows.max()) // (2 if self.halves else 1)
        return int(self.columns.max()) + max(width, min(2, int(self.pitch))), bottom + height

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
    dots = _COLOUR_DOTS if colour else _PLAIN_DOTS
    for columns, rows, stamp in dots:
        places = arrangement.dots(max(1, room // columns))
        grid = _dots(places, columns, rows, stamp)
        # Large dots are for a few lamps: a strip reads best in long rows.
        is_strip = arrangement.layout == STRIP
        if rows <= 1 or (places.size[1] == 1 if is_strip else grid.size[1] <= 2 * _MOST_ROWS_OF_LARGE_DOTS):
            yield grid
    for power in range(1, 64):
        shared = max(power + 1, math.ceil(1.25**power))
        if arrangement.layout == STRIP:
            yield _dots(arrangement.dots(room * shared), columns / shared, rows, stamp)
        if arrangement.layout != STRIP or power > 30:
            yield _dots(arrangement.dots(room * shared), columns / shared, rows / shared, stamp)


def _dots(places: Places, across: float, down: float, stamp: Stamp) -> Grid:
    halves = stamp[0][2] == HALF
    down *= 2 if halves else 1
    # Whole pitches land on whole characters; what lies between, as on a ring, on the nearest.
    columns, rows = (
        np.floor((own - 0.5) * size + (0.5 if size >= 1 else 1e-9)).astype(np.intp)
        for own, size in ((places.x, across), (places.y, down))
    )
    labels = [
        (int(x * across), int((y - 0.5) * down) // (2 if halves else 1) + int(down > 1), text)
        for x, y, text in places.labels
        if across >= 1 or not x
    ]
    return _with_margin(Grid(columns, rows, [stamp] * len(rows), labels, across, halves))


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
    firsts = {(x, y): text for x, y, text in reversed(grid.labels)}
    labels = [(x + margin - len(text) - 1, y, text) for (x, y), text in firsts.items()]
    return replace(grid, columns=grid.columns + margin, labels=labels)
