"""Detects that a state of the I2C lines has lasted longer than a given time."""

from ...levels import HIGH, LOW
from ..observer import NEVER
from .framer import I2cFramer, Watch
from .model import SCL_LOW, SDA_LOW, SDA_STILL

MYPY = False
if MYPY:
    from collections.abc import Callable


class LineWatch(Watch):
    """Calls `notify(state, since, tick, holds)` when a state lasts over `ticks`, and when it ends."""

    def __init__(
        self, framer: I2cFramer, ticks: int, notify: "Callable[[str, int, int, bool], None]"
    ) -> None:
        self.framer = framer
        self.ticks = ticks
        self.notify = notify
        self.holding = set()  # type: set[str]
        framer.watches.append(self)

    def look(self, tick: int, scl: int, sda: int) -> int:
        framer = self.framer
        ending = (scl != framer.scl, sda != framer.sda, sda == LOW and framer.sda == HIGH)
        events = []
        for rank, (state, since) in enumerate(self._states()):
            known_at = since + self.ticks
            if state not in self.holding and known_at + ending[rank] <= tick:
                self.holding.add(state)
                events.append((known_at, rank, state, since, True))
            if state in self.holding and ending[rank]:
                self.holding.remove(state)
                events.append((tick, rank, state, since, False))
        for at, _, state, since, holds in sorted(events):
            self.notify(state, since, at, holds)
        # A state that holds may end on any edge, and one that begins now cannot count sooner than this.
        return tick if self.holding else min(tick + self.ticks, self.next_begin(tick))

    def next_begin(self, tick: int) -> int:
        begins = [since + self.ticks for state, since in self._states() if state not in self.holding]
        return max(tick, min(begins, default=NEVER))

    def _states(self) -> "tuple[tuple[str, int], ...]":
        framer = self.framer
        return (
            (SCL_LOW, framer.scl_since if framer.scl == LOW else NEVER),
            (SDA_LOW, framer.sda_since if framer.sda == LOW else NEVER),
            (SDA_STILL, framer.sda_fall),
        )
