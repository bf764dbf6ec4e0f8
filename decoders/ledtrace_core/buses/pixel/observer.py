"""The events that the pixel engine reports to its host."""

from ...drive import Drive
from ..observer import Observer
from .frame import Frame

MYPY = False
if MYPY:
    from collections.abc import Sequence


class PixelObserver(Observer):
    def bit(self, start: int, end: int, code: int) -> None:
        """A bit, from its rise to the next rise, or to its fall if it ends a frame.

        `code` may include DOUBT.
        """

    def word(self, start: int, end: int, position: int, word: int, drives: "Sequence[Drive]") -> None:
        """One pixel's word, and the currents that it sets. The position may lie past the end of the strip."""

    def latched(self, tick: int, frame: Frame, words: "list[int | None]") -> None:
        """The pixels latch a frame, and then hold these words."""

    def lit(self, tick: int, drives: "Sequence[Sequence[Drive]]") -> None:
        """What each output of each pixel does from now on."""
