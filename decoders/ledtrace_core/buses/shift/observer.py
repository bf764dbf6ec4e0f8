"""What the shift engine tells its host."""

from ...drive import Drive
from ..observer import Observer

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .framer import Frame


class ShiftObserver(Observer):
    def first_change(self, pin: str) -> None:
        """A pin leaves the level that it began with."""

    def bit(self, tick: int, level: int) -> None:
        """An active clock edge, and the data that it read."""

    def frame(self, frame: "Frame") -> None:
        """A latch event."""

    def shown(self, tick: int, drives: "Sequence[Sequence[Drive]]", by_mode: bool) -> None:
        """What each output of each chip does from now on; `by_mode` if the chip's mode pins decide it."""
