"""What the pixel engine tells its host."""

from ...drive import Drive
from ..observer import Observer
from .frame import Frame

MYPY = False
if MYPY:
    from collections.abc import Sequence


class PixelObserver(Observer):
    def bit(self, start: int, end: int, code: int) -> None:
        """From its rise to the next, or to its fall if it is a frame's last. `code` may include DOUBT."""

    def word(self, start: int, end: int, position: int, word: int, drives: "Sequence[Drive]") -> None:
        """A pixel's bits, and what they ask for. The position may lie past the strip's end."""

    def latched(self, tick: int, frame: Frame, words: "list[int | None]") -> None:
        """The pixels take a frame, and then hold these words."""

    def lit(self, tick: int, drives: "Sequence[Sequence[Drive]]") -> None:
        """What each output of each pixel does from now on."""
