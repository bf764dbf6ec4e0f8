"""The callbacks through which the I2C engine reports to its host."""

from ...drive import Drive
from ...findings import Remark
from ..observer import Observer

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .segment import Clock, Segment


class I2cObserver(Observer):
    def opened(self, segment: "Segment") -> None:
        """A START or a repeated START."""

    def byte(self, segment: "Segment", clocks: "Sequence[Clock]") -> None:
        """The segment's latest byte and its nine clocks, before any model gets it."""

    def closed(self, segment: "Segment") -> None:
        """The segment has ended."""

    def access(self, tick: int, address: int, register: int, value: "int | None", read: bool) -> None:
        """A register took a value, or was read back."""

    def drive(self, tick: int, address: int, output: int, drive: Drive) -> None:
        """An output changed. The tick may be in the past."""

    def state(self, tick: int, address: int, name: str, fault: "Remark | None", grace_s: float) -> None:
        """A model's faulty state begins or, with None, ends."""
