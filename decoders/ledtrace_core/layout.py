"""How a device's LEDs are arranged. It changes only how they are drawn."""

import re

from .errors import SpecError
from .options import Option

_SHAPES = ("strip", "ring", "digits", "matrix")
_GRID = re.compile(r"[1-9][0-9]{0,3}x[1-9][0-9]{0,3}(-serpentine)?$")


class Layout(Option):
    def parse(self, text: str) -> str:
        layout = text.strip().lower()
        if layout not in _SHAPES and not _GRID.match(layout):
            raise SpecError(
                "{!r} is not one of {}, 16x16 or 16x16-serpentine.".format(text, ", ".join(_SHAPES))
            )
        return layout


LAYOUT = Layout("layout", "", "How the LEDs are drawn")
