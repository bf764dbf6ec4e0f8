"""The receiver of an edge-at-a-time engine's results. The base class drops them; each host has its own."""

from collections import namedtuple

from ..findings import Remark
from ..limits import Limit

# Later than any tick.
NEVER = 2**62
ABSENT = 255  # the level of a pin that is not in the capture, as in sigrok

MYPY = False
if MYPY:
    from typing import Any  # novermin (only mypy runs this)

# One limit's undecided intervals in a transfer or frame. `facts` recur, so their text can be cached:
# the limit, how many are undecided, the worst length; of all near it, the count, the runs and the sum.
Doubts = namedtuple("Doubts", "start end facts")


class Observer:
    hears_passes = False  # whether `timing` is called for every interval, and not only for violations
    gauges = None  # type: Any  # those that report to it

    def remark(self, start: int, end: int, remark: Remark) -> None:
        """A finding, and the ticks where it is shown."""

    def traffic(self, start: int, end: int, kind: str) -> None:
        """The class of a frame, of a transfer, or of what lies between two. It follows their findings."""

    def timing(self, limit: Limit, start: int, end: int, verdict: str) -> None:
        """One interval against one limit."""

    def run(self, limit: Limit, start: int, end: int, count: int) -> None:
        """Intervals in a row that violate a limit together, though each alone is undecided."""

    def gathering(self, tick: int) -> None:
        """The gauges hold intervals back until they are flushed."""

    def undecided(self, doubts: "list[Doubts]") -> None:
        """What a transfer or frame leaves undecided."""
