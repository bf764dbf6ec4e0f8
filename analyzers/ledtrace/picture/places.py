"""Where each lamp stands. Lengths are in pitches, the distance between neighbours; y runs downwards."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture.arrays import Indices
from ledtrace.picture.lamps import Lamps
from ledtrace_core.layout import DIGITS, MATRIX, RING, STRIP, grid_of

Lengths = NDArray[np.float64]

SEGMENTS = ("A", "B", "C", "D", "E", "F", "G", "DP")
_SIDE = 8  # digits in a display, and rows and columns in a matrix
_DOT = 0.8
_PAGE_WIDTHS = {STRIP: 50, MATRIX: 40, DIGITS: 51}
# Far enough apart that no two neighbours round to the same place on a grid.
_RING_PITCH = 1.42
DIGIT_WIDTH, DIGIT_HEIGHT = 3, 5
# For each of SEGMENTS: its centre, width and height.
_SEGMENT_BOXES = np.array(
    [
        (1.3, 0.7, 1.5, 0.42),
        (2.2, 1.6, 0.42, 1.5),
        (2.2, 3.4, 0.42, 1.5),
        (1.3, 4.3, 1.5, 0.42),
        (0.4, 3.4, 0.42, 1.5),
        (0.4, 1.6, 0.42, 1.5),
        (1.3, 2.5, 1.5, 0.42),
        (2.75, 4.3, 0.46, 0.46),
    ]
)
# What a display of digits is likely to show, with segment A as the highest of seven bits.
_FIGURES = bytes.fromhex("7E 30 6D 79 33 5B 5F 1F 70 72 7B 73")
_OTHER_SIGNS = bytes.fromhex(
    "00 7F 01 08 77 4E 0D 3D 4F 6F 47 5E 37 17 3C 38 0E 06 15 76 1D 67 05 0F 3E 1C 3B 63"
)


@dataclass(frozen=True)
class Places:
    """Each lamp is a box with round ends, centred on `x`, `y`. A label ends left of its place."""

    x: Lengths
    y: Lengths
    widths: Lengths
    heights: Lengths
    labels: list[tuple[float, float, str]] = field(default_factory=list)

    @classmethod
    def of_dots(
        cls, columns: Lengths | Indices, rows: Lengths | Indices, *labels: tuple[float, float, str]
    ) -> "Places":
        sizes = np.full(len(rows), _DOT)
        return cls(np.add(columns, 0.5), np.add(rows, 0.5), sizes, sizes, list(labels))

    @property
    def size(self) -> tuple[float, float]:
        return float(self.x.max()) + 0.5, float(self.y.max()) + 0.5


class Arrangement:
    """A device's layout. `notes` say where it is a guess, or does not suit the device."""

    def __init__(self, lamps: Lamps) -> None:
        self.lamps = lamps
        self.notes: list[str] = []
        named = _named_segments(lamps)
        # For each lamp, its place in SEGMENTS. Outputs that are not named so are taken in that order.
        self.segments = np.resize(named or np.arange(len(SEGMENTS)), lamps.count)
        self.layout: str = lamps.device.chip.settings["layout"] or STRIP
        if named and not lamps.device.chip.settings["layout"]:
            self.layout, other = (DIGITS, MATRIX) if self._spells_figures() else (MATRIX, DIGITS)
            self.notes.append(f"Drawn as {self.layout}; the spec also takes layout={other}.")
        has_digits = not lamps.is_colour and lamps.in_a_chip % len(SEGMENTS) == 0
        if self.layout == DIGITS and not has_digits:
            self.notes.append("Drawn as a strip: layout=digits needs eight single LEDs for each digit.")
            self.layout = STRIP
        elif self.layout == MATRIX and not has_digits:
            side = math.ceil(math.sqrt(lamps.count))
            self.layout = f"{side}x{math.ceil(lamps.count / side)}"
        elif (grid := grid_of(self.layout)) and grid[0] * grid[1] != lamps.count:
            self.notes.append(f"layout={self.layout} has {grid[0] * grid[1]:,} places.")

    def places(self, room: int | None = None) -> Places:
        """What can be wrapped is at most `room` wide; by default as wide as suits a page."""
        room = room or max(_PAGE_WIDTHS.get(self.layout, 0), round(2 * math.isqrt(self.lamps.count), -1))
        return self._digits(room) if self.layout == DIGITS else self.dots(room)

    def dots(self, room: int) -> Places:
        """The same, but digits become matrices."""
        if self.layout == RING:
            return _ring(self.lamps.count)
        if grid := grid_of(self.layout):
            return _grid(self.lamps.count, *grid)
        return self._strip(room) if self.layout == STRIP else self._matrices(room)

    def _strip(self, room: int) -> Places:
        """Wrapped like text. Chips with several lamps stand a little apart."""
        lamps, each = np.arange(self.lamps.count), self.lamps.in_a_chip
        if each == 1:
            # Rows of a round length are easier to count along, but a long strip needs all the room.
            across = room - room % 10 if 10 <= room < self.lamps.count <= 20 * room else room
        else:
            across = (room + 1) // (each + 1) * each or min(room, _SIDE)
        rows, columns = np.divmod(lamps, across)
        firsts = lamps[::across] if rows[-1] else lamps[:0]
        labels = [(0.0, first // across + 0.5, self._chip_of(first)) for first in firsts.tolist()]
        return Places.of_dots(columns + (columns // each if each > 1 else 0), rows, *labels)

    def _digits(self, room: int) -> Places:
        """The first digit is the rightmost, as on the usual modules."""
        digits = np.arange(self.lamps.count) // len(SEGMENTS)
        across = min(_SIDE, int(digits[-1]) + 1)
        left, top, labels = self._modules(across * DIGIT_WIDTH, DIGIT_HEIGHT, room)
        x, y, widths, heights = _SEGMENT_BOXES[self.segments].T
        return Places(
            left + (across - 1 - digits % _SIDE) * DIGIT_WIDTH + x, top + y, widths, heights, labels
        )

    def _matrices(self, room: int) -> Places:
        """A digit is a row, which reads as its byte: DP, then A to G."""
        left, top, labels = self._modules(_SIDE, _SIDE + 1, room)
        rows = np.arange(self.lamps.count) // _SIDE % _SIDE
        columns = (self.segments + 1) % _SIDE if _named_segments(self.lamps) else self.segments
        return Places.of_dots(left + columns, top + rows, *labels)

    def _modules(
        self, width: int, height: int, room: int
    ) -> tuple[Indices, Indices, list[tuple[float, float, str]]]:
        """The corner of each lamp's module of 64. Data enters on the right, so the nearest comes last."""
        count = math.ceil(self.lamps.count / _SIDE**2)
        # Between two there is room for a label, and digits stay on one grid.
        pitch = width + (DIGIT_WIDTH if self.layout == DIGITS or count > 10 else 2) + 3 * (count > 100)
        rows, columns = np.divmod(np.arange(count)[::-1], max(1, (room + pitch - width) // pitch))
        left, top = columns * pitch, rows * height
        labels = [
            (float(left[module]), top[module].item() + 0.5, self._chip_of(module * _SIDE**2))
            for module in range(count if count > 1 else 0)
        ]
        modules = np.arange(self.lamps.count) // _SIDE**2
        return left[modules], top[modules], labels

    def _chip_of(self, lamp: int) -> str:
        return str(self.lamps.device.positions[lamp // self.lamps.in_a_chip])

    def _spells_figures(self) -> bool:
        """Whether the outputs show a figure at some time, and never anything but signs."""
        activity = self.lamps.device.activity
        weights = (0x40 >> self.segments).astype(np.uint8)
        shown: set[int] = set()
        for rows in activity.blocks():
            lit = (activity.palette.mA > 0)[activity.choices[rows]]
            signs = (lit * weights).reshape(-1, len(SEGMENTS)).sum(axis=1, dtype=np.intp)
            shown.update(np.flatnonzero(np.bincount(signs)).tolist())
        return shown <= {*_FIGURES, *_OTHER_SIGNS} and not shown.isdisjoint(_FIGURES)


def _named_segments(lamps: Lamps) -> list[int]:
    """Each output's place in SEGMENTS, if all are named like DIG0_A."""
    endings = [output.name.partition("_")[2] for output in lamps.device.chip.outputs]
    return [SEGMENTS.index(ending) for ending in endings] if set(endings) == set(SEGMENTS) else []


def _ring(count: int) -> Places:
    """Clockwise from the top."""
    radius = math.ceil(_RING_PITCH / 2 / math.sin(math.pi / max(2, count)))
    angles = np.arange(count) * 2 * math.pi / count
    x, y = radius * (1 + np.sin(angles)), radius * (1 - np.cos(angles))
    return Places(x + 0.5, y + 0.5, np.ones(count), np.ones(count))


def _grid(count: int, across: int, _: int, serpentine: bool) -> Places:
    """Row by row from the top left. Lamps that it has no place for make further rows."""
    rows, columns = np.divmod(np.arange(count), across)
    return Places.of_dots(np.where(serpentine & (rows % 2 == 1), across - 1 - columns, columns), rows)
