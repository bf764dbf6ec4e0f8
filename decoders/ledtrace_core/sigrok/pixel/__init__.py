"""The decoder rows of a strip of pixels, and the function that connects its engine to a view."""

from ...buses.observer import NEVER
from ...buses.pixel.engine import PixelFollower
from ...pixel_chip import PixelChip
from ...timebase import Timebase
from ..canvas import Canvas
from ..rows import plain_row
from .view import PixelView

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from ..rows import Row


class _Idle:
    """Replaces the engine if the sample rate is missing, or too low to read a bit."""

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        return NEVER

    def finish(self, tick: int) -> None:
        pass


def rows(chip: "type[PixelChip]") -> "list[Row]":
    """Includes a row for each rule that the default edition lacks but another edition has."""
    usual = [limit.rule for limit in chip.limits]
    further = [limit.rule for limit in chip.every_rule() if limit.rule not in usual]
    own = [plain_row("word", "Word"), ("frames", "Frames", [("frame", "Frame"), ("latch", "Reset")])]
    return own + [(rule + "-violations", rule, [(rule, rule + " violation")]) for rule in further]


def packet_kind(chip: "type[PixelChip]") -> str:
    return chip.id


def follow(
    chip: PixelChip, timebase: "Timebase | None", canvas: Canvas, tick: int, levels: "Sequence[int]"
) -> "tuple[PixelFollower | _Idle, PixelView]":
    view = PixelView(chip, timebase, canvas)
    if timebase is None or view.unreadable:
        return _Idle(), view
    return PixelFollower(chip, timebase, view, tick, levels), view
