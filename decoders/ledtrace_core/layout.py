"""The `layout` option: how a device's LEDs are arranged. It changes only how they are drawn."""

import re

from .errors import SpecError, suggestion
from .options import Option

STRIP, RING, DIGITS, MATRIX = _SHAPES = ("strip", "ring", "digits", "matrix")
# The 8x8 modules for the MAX7219, under the names that the MD_MAX72XX library gives them.
MATRIX_MODULES = ("fc16", "parola", "generic", "icstation")
DIGIT_BOARDS = (
    "tm1637-clock",
    "tm1637-4digit",
    "tm1637-6digit",
    "tm1638-led-key",
    "adafruit-7seg",
    "adafruit-7seg-large",
    "adafruit-14seg",
)
DOT_BOARDS = ("adafruit-8x8", "adafruit-8x8-bicolor", "adafruit-16x8", "adafruit-8x16", "adafruit-bargraph")

_NAMES = _SHAPES + MATRIX_MODULES + DIGIT_BOARDS + DOT_BOARDS
_SIZE = "([1-9][0-9]{0,3})x([1-9][0-9]{0,3})"
_BASE = re.compile("(?:{}|{})(?=-|$)".format(_SIZE, "|".join(sorted(_NAMES, key=len, reverse=True))))
_TILES = re.compile("tiles{}$".format(_SIZE))
_ROTATIONS = ("rot90", "rot180", "rot270")
_ORIENTATIONS = ("flipx", "flipy") + _ROTATIONS


class LayoutSpec:
    """A shape or a module, and its modifiers, such as `32x8-columns-serpentine` or `fc16-rot180`."""

    def __init__(self, text: str) -> None:
        base = _BASE.match(text)
        if base is None:
            hint = suggestion(text, _NAMES) or " The modules are {}.".format(
                ", ".join(_NAMES[len(_SHAPES) :])
            )
            message = "{!r} is not {}, a grid such as 16x16 or 16x16-serpentine, or a module.{}"
            raise SpecError(message.format(text, ", ".join(_SHAPES), hint))
        self.base = base.group(0)
        self.grid = (int(base.group(1)), int(base.group(2))) if base.group(1) else None
        self.tiles = None  # type: tuple[int, int] | None  # modules across and down
        self.modifiers = []  # type: list[str]
        for word in text[base.end() :].split("-")[1:]:
            self._add(word)
        turns = [count for count, word in enumerate(_ROTATIONS, 1) if word in self.modifiers]
        if len(turns) > 1:
            raise SpecError("{!r} has more than one rotation. Keep one.".format(text))
        self.quarter_turns = sum(turns)

    def _add(self, word: str) -> None:
        tiles, allowed = _TILES.match(word), self._allowed()
        if ("tiles2x2" if tiles else word) not in allowed:
            takes = ", ".join(allowed) or "none"
            raise SpecError("{!r} is not a modifier of {}, which takes {}.".format(word, self.base, takes))
        if word in self.modifiers or (tiles and self.tiles):
            raise SpecError("{!r} repeats a modifier. Remove it.".format(word))
        self.modifiers.append(word)
        if tiles:
            self.tiles = int(tiles.group(1)), int(tiles.group(2))

    def _allowed(self) -> "tuple[str, ...]":
        if self.base == STRIP:
            return ()
        if self.base in DIGIT_BOARDS:
            return ("reverse",)
        if self.base == DIGITS:
            return ("flipx", "reverse")
        if self.base == RING:
            return _ORIENTATIONS
        of_dots = ("columns",) + _ORIENTATIONS + ("tiles2x2", "reverse")
        return ("serpentine",) + of_dots if self.grid else of_dots


class Layout(Option):
    def parse(self, text: str) -> str:
        layout = text.strip().lower().replace("×", "x")
        LayoutSpec(layout)
        return layout


LAYOUT = Layout("layout", "", "How the LEDs are drawn")
