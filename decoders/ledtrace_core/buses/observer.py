"""Where the edge-at-a-time engines put their results. These drop them; each host has its own."""

from ..drive import Drive
from ..findings import Remark
from ..limits import Limit

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .i2c_framer import Clock, Segment
    from .shift_framer import Frame

# Later than any tick.
NEVER = 2**62


class Observer:
    hears_passes = False  # whether `timing` is also told of the intervals that keep their limit

    def remark(self, start: int, end: int, remark: Remark) -> None:
        """A finding, and the stretch that shows it."""

    def timing(self, limit: Limit, start: int, end: int, verdict: str) -> None:
        """One interval against one limit."""


class I2cObserver(Observer):
    def opened(self, segment: "Segment") -> None:
        """A START or a repeated START."""

    def byte(self, segment: "Segment", clocks: "Sequence[Clock]") -> None:
        """The segment's latest byte and its nine clocks, before any model hears of it."""

    def closed(self, segment: "Segment") -> None:
        """The segment has ended."""

    def access(self, tick: int, address: int, register: int, value: "int | None", read: bool) -> None:
        """A register took a value, or was read back."""

    def drive(self, tick: int, address: int, output: int, drive: Drive) -> None:
        """An output changed. The tick may be in the past."""


class ShiftObserver(Observer):
    def first_change(self, pin: str) -> None:
        """A pin leaves the level that it began with."""

    def bit(self, tick: int, level: int) -> None:
        """An active clock edge, and the data that it read."""

    def frame(self, frame: "Frame") -> None:
        """A latch event."""

    def shown(self, tick: int, drives: "Sequence[Sequence[Drive]]", by_mode: bool) -> None:
        """What each output of each chip does from now on; `by_mode` if the chip's mode pins decide it."""
