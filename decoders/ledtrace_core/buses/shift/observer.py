"""The events that the shift engine reports to its host."""

from ...drive import Drive
from ..observer import Observer

MYPY = False
if MYPY:
    from collections.abc import Sequence


class Frame:
    """A latch event. `clocks` has the clock ticks since the last one. `words[0]` is the nearest chip's.

    Each entry of `doubts` is a mask of the bits of that word which the capture does not prove.
    """

    def __init__(
        self, tick: int, clocks: "list[int]", words: "list[int | None]", doubts: "list[int]"
    ) -> None:
        self.tick = tick
        self.start = clocks[0] if clocks else tick
        self.clocks = clocks
        self.words = words
        self.doubts = doubts
        self.words_end = None  # type: int | None  # set if further clocks follow the last word
        self.writes = []  # type: list[tuple[int, int, int]]  # position, register and value
        self.register = None  # type: int | None  # that the words go to, if they do not name it themselves
        # For a transfer of command bytes: all of its bytes, and which of them made each write.
        self.values = None  # type: list[int | None] | None
        self.write_bytes = []  # type: list[int]


class ShiftObserver(Observer):
    def first_change(self, pin: str) -> None:
        """A pin changes for the first time."""

    def bit(self, tick: int, level: int) -> None:
        """An active clock edge, and the data that it read."""

    def start_frame(self, start: int, end: int) -> None:
        """The zeros that open a frame."""

    def frame(self, frame: Frame) -> None:
        """A latch event."""

    def shown(self, tick: int, drives: "Sequence[Sequence[Drive]]", by_mode: bool) -> None:
        """What each output of each chip does from now on. `by_mode` says that the mode pins decide it."""
