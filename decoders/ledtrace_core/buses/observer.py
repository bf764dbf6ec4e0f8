"""Where the edge-at-a-time engines put their results. These drop them; each host has its own."""

from ..findings import Remark
from ..limits import Limit

# Later than any tick.
NEVER = 2**62
ABSENT = 255  # the level of a pin that is not in the capture, as in sigrok


class Observer:
    hears_passes = False  # whether `timing` is also told of the intervals that keep their limit

    def remark(self, start: int, end: int, remark: Remark) -> None:
        """A finding, and the stretch that shows it."""

    def timing(self, limit: Limit, start: int, end: int, verdict: str) -> None:
        """One interval against one limit."""
