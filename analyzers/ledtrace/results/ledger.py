"""Accounts for all the traffic on a device's lines. Whatever no claim covers is unexplained."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ledtrace.capture import Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, distinct, first_of_run, last_of_run, ranges
from ledtrace.capture.axis import Axis
from ledtrace.results.spans import NOWHERE, Spans
from ledtrace_core.traffic import APPLIED, BENIGN, CLASSES, OTHER, UNEXPLAINED

# In place of a pin: data changes that no clock reads. No frame or transfer of the device accounts for them.
UNREAD = "unread"


@dataclass(frozen=True)
class TrafficCount:
    """`count` is in frames or transfers, and `time_s` is the start of the first."""

    device: str
    kind: str
    count: int
    time_s: float | None


# A class of traffic, and a span for each frame or transfer that is positively known to be of that class.
Claim = tuple[str, Spans]


class Ledger:
    """`edges` has the rising ticks to account for, by pin.

    `boundaries` are the ends of frames or transfers.
    """

    def __init__(self, edges: Mapping[str, Ticks], claims: Iterable[Claim], boundaries: Ticks) -> None:
        self.boundaries = boundaries
        self.claimed = dict.fromkeys(CLASSES[:-1], NOWHERE)
        for kind, spans in claims:
            self.claimed[kind] = self.claimed[kind] | spans if len(self.claimed[kind]) else spans
        self._all = NOWHERE
        for spans in filter(len, self.claimed.values()):
            self._all = self._all | spans if len(self._all) else spans
        foreign = self.claimed[OTHER] | self.claimed[BENIGN]
        self.remainder = {
            pin: _outside(ticks, foreign if pin == UNREAD else self._all) for pin, ticks in edges.items()
        }

    @cached_property
    def ticks(self) -> Ticks:
        """Of every unexplained edge."""
        return distinct(NO_TICKS, *self.remainder.values())

    @cached_property
    def runs(self) -> Spans:
        """Each stretch of unexplained edges that no claim interrupts."""
        between = np.searchsorted(self._all.starts, self.ticks, "right")
        return Spans(self.ticks[first_of_run(between)], self.ticks[last_of_run(between)])

    @cached_property
    def gaps(self) -> Spans:
        """The same runs, each widened up to the claims around it."""
        before = np.append(-NEVER, self._all.ends)[np.searchsorted(self._all.ends, self.runs.starts)]
        after = np.append(self._all.starts, NEVER)[np.searchsorted(self._all.starts, self.runs.ends, "right")]
        return Spans(before + 1, after - 1)

    def frames_around(self, starts: Ticks, ends: Ticks) -> Spans:
        """From the boundary before each span to the boundary after it."""
        before = np.append(-NEVER, self.boundaries)[np.searchsorted(self.boundaries, starts)]
        after = np.append(self.boundaries, NEVER)[np.searchsorted(self.boundaries, ends, "right")]
        return Spans.merged(before + 1, after)

    def next_applied(self, ticks: Ticks) -> Ticks:
        """The end of the first applied frame or transfer that ends after each tick."""
        ends = self.claimed[APPLIED].ends
        return np.asarray(np.append(ends, NEVER)[np.searchsorted(ends, ticks, "right")])

    def counts(self, device: str, axis: Axis) -> list[TrafficCount]:
        """A row for each class that occurs in the reported window."""
        pieces = np.searchsorted(self.boundaries, self.ticks) + np.searchsorted(
            self.runs.starts, self.ticks, "right"
        )
        starts = {kind: spans.starts for kind, spans in self.claimed.items()}
        starts[UNEXPLAINED] = self.ticks[first_of_run(pieces)]
        inside = {kind: ticks[axis.in_window(ticks)] for kind, ticks in starts.items()}
        return [
            TrafficCount(device, kind, len(ticks), axis.time_s(ticks[0]))
            for kind, ticks in inside.items()
            if len(ticks)
        ]


def _outside(ticks: Ticks, spans: Spans) -> Ticks:
    """The cost follows the spans and the remainder, not the ticks."""
    firsts = np.append(0, np.searchsorted(ticks, spans.ends, "right"))
    stops = np.append(np.searchsorted(ticks, spans.starts), len(ticks))
    is_gap = stops > firsts
    return np.asarray(ticks[ranges(firsts[is_gap], (stops - firsts)[is_gap], 1)])
