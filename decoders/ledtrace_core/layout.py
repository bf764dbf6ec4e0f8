"""How a device's LEDs are arranged. It changes only how they are drawn."""

import re

from .errors import SpecError
from .options import Option

STRIP, RING, DIGITS, MATRIX = _SHAPES = ("strip", "ring", "digits", "matrix")
_GRID = re.compile(r"([1-9][0-9]{0,3})x([1-9][0-9]{0,3})(-serpentine)?$")


def grid_of(layout: str) -> "tuple[int, int, bool] | None":
    """A grid's columns and rows, and whether every other row runs backwards."""
    match = _GRID.match(layout)
    return (int(match.group(1)), int(match.group(2)), bool(match.group(3))) if match else None


class Layout(Option):
    def parse(self, text: str) -> str:
        layout = text.strip().lower().replace("×", "x")
        if layout not in _SHAPES and not grid_of(layout):
            raise SpecError(
                "{!r} is not one of {}, 16x16 or 16x16-serpentine.".format(text, ", ".join(_SHAPES))
            )
        return layout


LAYOUT = Layout("layout", "", "How the LEDs are drawn")
