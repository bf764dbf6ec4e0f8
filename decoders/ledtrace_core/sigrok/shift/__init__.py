"""The decoder rows of a shift chain, and the function that connects its engine to a view."""

from ...buses.shift.engine import ShiftFollower
from ...shift_chip import ShiftChip
from ...timebase import Timebase
from ..canvas import Canvas
from ..rows import plain_row
from .view import ShiftView

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from ..rows import Row


def rows(chip: "type[ShiftChip]") -> "list[Row]":
    return [plain_row("word", "Word"), plain_row("frame", "Frame")]


def packet_kind(chip: "type[ShiftChip]") -> str:
    return chip.id


def follow(
    chip: ShiftChip, timebase: "Timebase | None", canvas: Canvas, tick: int, levels: "Sequence[int]"
) -> "tuple[ShiftFollower, ShiftView]":
    view = ShiftView(chip, timebase, canvas, levels)
    return ShiftFollower(chip, timebase, view, tick, levels), view
