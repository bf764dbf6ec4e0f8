"""Where each lamp is drawn. Lengths are in pitches, the distance between neighbours; y runs downwards."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices
from ledtrace.picture.boards import AS_MATRIX, boards_for
from ledtrace.picture.lamps import Lamps
from ledtrace.picture.modules import Module
from ledtrace.picture.segments import BOXES, DIGIT_WIDTH, SEVEN, Lengths
from ledtrace_core.layout import DIGITS, MATRIX, RING, STRIP, LayoutSpec
from ledtrace_core.units import plural

Label = tuple[float, float, str]

_SIDE = 8  # digits in a display, and rows and columns in a matrix
_DOT = 0.8
_PAGE_WIDTHS = {STRIP: 50, MATRIX: 40, DIGITS: 51}
_PAGE_WIDTH_OF_ONE_DISPLAY = 128
# Far enough apart that no two neighbours round to the same place on a grid.
_RING_PITCH = 1.42
# What a display of digits is likely to show, with segment A as the highest of seven bits.
_NUMERALS = bytes.fromhex("7E 30 6D 79 33 5B 5F 1F 70 72 7B 73")
_OTHER_SIGNS = bytes.fromhex(
    "00 7F 01 08 77 4E 0D 3D 4F 6F 47 5E 37 17 3C 38 0E 06 15 76 1D 67 05 0F 3E 1C 3B 63"
)


@dataclass(frozen=True)
class Places:
    """Place i is a box with round ends, centred on `x[i]`, `y[i]`. It shows the lamps in `lamps[i]`.

    A label ends to the left of its position. For digits, `segments` names each place's segment, and
    `corners` has the x and y of its digit's top left corner.
    """

    lamps: Indices
    x: Lengths
    y: Lengths
    widths: Lengths
    heights: Lengths
    labels: list[Label] = field(default_factory=list)
    segments: list[str] = field(default_factory=list)
    corners: tuple[Lengths, Lengths] | None = None

    @classmethod
    def of_dots(
        cls, lamps: Indices, x: Lengths | Indices, y: Lengths | Indices, labels: list[Label]
    ) -> "Places":
        sizes = np.full(len(lamps), _DOT)
        return cls(lamps, np.add(x, 0.5), np.add(y, 0.5), sizes, sizes, labels)

    @classmethod
    def of_segments(
        cls, lamps: Indices, x: Lengths, y: Lengths, labels: list[Label], segments: list[str]
    ) -> "Places":
        owners = np.arange(len(segments)).repeat([len(BOXES[segment]) for segment in segments])
        across, down, widths, heights = np.array([box for segment in segments for box in BOXES[segment]]).T
        x, y, names = x[owners], y[owners], [segments[owner] for owner in owners.tolist()]
        return cls(lamps[owners], x + across, y + down, widths, heights, labels, names, (x, y))

    @property
    def size(self) -> tuple[float, float]:
        return float(self.x.max()) + 0.5, float(self.y.max()) + 0.5


class Arrangement:
    """A device's layout. `notes` say where it is a guess, or does not fit the device.

    `shape` is STRIP, RING, DIGITS, or MATRIX for anything else that is made of dots.
    """

    def __init__(self, lamps: Lamps) -> None:
        self.lamps = lamps
        self.notes: list[str] = []
        self._chip = lamps.device.chip
        self._boards = boards_for(self._chip)
        self._rows = _rows_of(lamps)
        self.layout = self._choose_layout()
        self._module = self._build_module()
        self.shape = DIGITS if self._module is not None and self._module.segments else MATRIX
        if self.layout.base in (STRIP, RING):
            self.shape = self.layout.base
        if hidden := self._lit_but_not_drawn():
            self.notes.append(
                f"The capture lights {plural(hidden, 'output')} that this layout does not show."
            )

    @cached_property
    def is_drawn(self) -> Mask:
        """For each lamp, whether the layout has an LED for it."""
        if self._module is None:
            return np.ones(self.lamps.count, np.bool_)
        return np.isin(np.arange(self.lamps.count) % self._module.lamp_count, self._module.lamps)

    def places(self, room: int | None = None) -> Places:
        """Whatever can wrap is at most `room` wide. The default width fits a page."""
        is_one_display = self._module is not None and not self._module.apart
        page = _PAGE_WIDTH_OF_ONE_DISPLAY if is_one_display else _PAGE_WIDTHS.get(self.shape, 0)
        room = room or max(page, round(2 * math.isqrt(self.lamps.count), -1))
        return self._strip(room) if self._module is None else self._tiled(self._module, room)

    def dots(self, room: int) -> Places:
        """Like `places`, but each digit becomes a row of dots."""
        if self._module is None:
            return self._strip(room)
        return self._tiled(self._module.as_dots(), room)

    def _choose_layout(self) -> LayoutSpec:
        text = self._chip.settings["layout"]
        if text and not (misfit := self._misfit(LayoutSpec(text).base)):
            return LayoutSpec(text)
        is_display = bool(self._chip.scan_slots or _segment_order(self.lamps)) and self._rows is not None
        shape = (DIGITS if self._shows_numerals() else MATRIX) if is_display else STRIP
        if text:
            self.notes.append(f"Drawn as {'' if shape == DIGITS else 'a '}{shape}: {misfit}.")
        elif is_display:
            others = [MATRIX if shape == DIGITS else DIGITS, *self._boards]
            others += AS_MATRIX if shape == MATRIX and _segment_order(self.lamps) else ()
            self.notes.append(f"Drawn as {shape}. For another board, set layout= to {_either(others)}.")
        return LayoutSpec(shape)

    def _misfit(self, base: str) -> str:
        """Why this shape or module cannot draw the device; empty if it can."""
        if base == DIGITS or base in AS_MATRIX:
            unit = "digit" if base == DIGITS else "row"
            return f"layout={base} needs eight single LEDs for each {unit}" * (self._rows is None)
        if base in (STRIP, RING, MATRIX, *self._boards) or base[0].isdigit():
            return ""
        return f"layout={base} is not a board for the {self._chip.id.upper()}"

    def _build_module(self) -> Module | None:
        layout, count = self.layout, self.lamps.count
        if layout.base == STRIP:
            return None
        if layout.base == RING:
            return _ring(count).oriented(layout)
        if layout.base == MATRIX and self._rows is None:
            side = math.ceil(math.sqrt(count))
            self.layout = layout = LayoutSpec(
                "-".join([f"{side}x{math.ceil(count / side)}", *layout.modifiers])
            )
        elif layout.grid and (room := math.prod(layout.grid + (layout.tiles or ()))) != count:
            self.notes.append(f"layout={self._chip.settings['layout']} has {room:,} places.")
        if layout.grid:
            return Module.of_grid(layout, count).oriented(layout)
        if layout.base in self._boards:
            module = self._boards[layout.base]
        elif layout.base in AS_MATRIX:
            module = replace(self._plain(MATRIX).oriented(LayoutSpec(AS_MATRIX[layout.base])), apart=False)
        else:
            module = self._plain(layout.base)
        return (module.transposed() if "columns" in layout.modifiers else module).oriented(layout)

    def _plain(self, shape: str) -> Module:
        """A display on no particular board. With a MAX7219 or shift registers it starts on the right."""
        assert self._rows is not None
        rows, is_named = self._rows, bool(_segment_order(self.lamps))
        from_right = is_named or not self._chip.scan_slots
        if shape == DIGITS:
            digits = [dict(zip(SEVEN, row, strict=False)) for row in rows.tolist()]
            module = Module.of_digits(digits, rows.size)
            module = module.mirrored() if from_right else module
        else:  # a row of named segments reads as its byte: DP, then A to G
            module = Module.of_rows(np.roll(rows, 1, axis=1) if is_named else rows, rows.size)
        return replace(module, first_on_right=from_right, apart=True)

    def _strip(self, room: int) -> Places:
        """Wrap like text, with a gap between chips that have several lamps."""
        lamps, each = np.arange(self.lamps.count), self.lamps.in_a_chip
        if each == 1:
            # Rows of a round length are easier to count along, but a long strip needs all the room.
            across = room - room % 10 if 10 <= room < self.lamps.count <= 20 * room else room
        else:
            across = (room + 1) // (each + 1) * each or min(room, _SIDE)
        rows, columns = np.divmod(lamps, across)
        firsts = lamps[::across] if rows[-1] else lamps[:0]
        labels = [(0.0, first // across + 0.5, self._chip_of(first)) for first in firsts.tolist()]
        return Places.of_dots(lamps[:, None], columns + (columns // each if each > 1 else 0), rows, labels)

    def _tiled(self, module: Module, room: int) -> Places:
        """Repeat the module along the chain."""
        count = math.ceil(self.lamps.count / module.lamp_count)
        left, top, labels = self._corners(module, count, room)
        lamps = module.lamps + module.lamp_count * np.arange(count)[:, None, None]
        exists = (lamps < self.lamps.count).all(axis=2)
        x, y = (left[:, None] + module.x)[exists], (top[:, None] + module.y)[exists]
        if module.segments:
            segments = np.tile(module.segments, (count, 1))[exists].tolist()
            return Places.of_segments(lamps[exists], x, y, labels, segments)
        places = Places.of_dots(lamps[exists], x, y, labels)
        sizes = np.ones(len(x))
        return replace(places, widths=sizes, heights=sizes) if self.shape == RING else places

    def _corners(self, module: Module, count: int, room: int) -> tuple[Lengths, Lengths, list[Label]]:
        """The left and the top of each module, and the labels. Without `tiles`, modules wrap like text."""
        is_fixed = bool(self.layout.tiles or self.layout.grid)
        gap = 0
        if (module.apart or module.segments) and not is_fixed:  # with room for a label
            gap = (DIGIT_WIDTH if module.segments or count > 10 else 2) + 3 * (count > 100)
        across = (
            (self.layout.tiles or (1,))[0] if is_fixed else max(1, int((room + gap) // (module.width + gap)))
        )
        is_backwards = module.first_on_right != ("reverse" in self.layout.modifiers)
        rows, columns = np.divmod(np.arange(count)[:: -1 if is_backwards else 1], across)
        left = columns * float(module.width + gap)
        top = rows * float(module.height + (not is_fixed and not module.segments))
        has_label = np.full(count, count > 1) if gap else (columns == 0) & (rows.any() and not is_fixed)
        labels = [
            (float(left[each]), float(top[each]) + 0.5, self._chip_of(each * module.lamp_count))
            for each in np.flatnonzero(has_label).tolist()
        ]
        return left, top, labels

    def _chip_of(self, lamp: int) -> str:
        return str(self.lamps.device.positions[lamp // self.lamps.in_a_chip])

    def _shows_numerals(self) -> bool:
        """Whether the outputs show a numeral at some time, and never anything but characters."""
        assert self._rows is not None
        activity, weights = self.lamps.device.activity, 0x40 >> np.arange(7, dtype=np.uint8)
        shown: set[int] = set()
        for rows in activity.blocks():
            lit = (activity.palette.mA > 0)[activity.choices[rows]].reshape(-1, self._rows.size)
            signs = (lit[:, self._rows[:, :7]] * weights).sum(axis=2, dtype=np.intp)
            shown.update(np.flatnonzero(np.bincount(signs.ravel())).tolist())
        return shown <= {*_NUMERALS, *_OTHER_SIGNS} and not shown.isdisjoint(_NUMERALS)

    def _lit_but_not_drawn(self) -> int:
        activity, hidden = self.lamps.device.activity, np.flatnonzero(~self.is_drawn)
        was_lit = np.zeros(len(hidden), np.bool_)
        for rows in activity.blocks() if len(hidden) else ():
            was_lit |= (activity.palette.mA > 0)[activity.choices[rows, hidden]].any(axis=0)
        return int(was_lit.sum())


def _rows_of(lamps: Lamps) -> Indices | None:
    """The lamps of one module, with a row for each digit; None if they do not form rows of eight or more."""
    slots = np.array(lamps.device.chip.scan_slots)
    if lamps.is_colour:
        return None
    if order := _segment_order(lamps):
        return np.arange(0, lamps.in_a_chip, len(SEVEN))[:, None] + np.argsort(
            np.reshape(order, (-1, len(SEVEN)))
        )
    if len(slots):
        sizes = set(np.unique(slots, return_counts=True)[1].tolist())
        if len(sizes) == 1 and min(sizes) >= len(SEVEN):
            return np.argsort(slots, kind="stable").reshape(-1, min(sizes))
    elif lamps.in_a_chip % _SIDE == 0:
        return np.arange(min(lamps.count, _SIDE**2)).reshape(-1, _SIDE)
    return None


def _segment_order(lamps: Lamps) -> list[int]:
    """Each output's index in SEVEN, if all are named like DIG0_A."""
    endings = [output.name.partition("_")[2] for output in lamps.device.chip.outputs]
    is_named = set(endings) == set(SEVEN) and len(endings) % len(SEVEN) == 0
    return [SEVEN.index(ending) for ending in endings] if is_named else []


def _ring(count: int) -> Module:
    """Clockwise from the top."""
    radius = math.ceil(_RING_PITCH / 2 / math.sin(math.pi / max(2, count)))
    angles = np.arange(count) * 2 * math.pi / count
    x, y = radius * (1 + np.sin(angles)), radius * (1 - np.cos(angles))
    return Module(np.arange(count)[:, None], x, y, 2 * radius + 1, 2 * radius + 1, count)


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
