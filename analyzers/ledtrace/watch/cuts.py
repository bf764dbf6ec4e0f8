"""Chooses where one window of a device's traffic ends and the next begins."""

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Signal, Ticks
from ledtrace.results.spans import Spans
from ledtrace.watch.edges import edges_between
from ledtrace.watch.sizes import WindowSizes
from ledtrace_core.traffic import APPLIED, CUT, OTHER


class Cuts:
    """A cut is the first tick of a window. `most_edges` is how many edges may wait to be judged."""

    def __init__(self, device: Device, sizes: WindowSizes, most_edges: int) -> None:
        self.ledger, self.sizes = device.ledger, sizes
        self.end = device.axis.capture.end_tick
        self.lines = list(device.lines.values())
        self.busiest = max(
            (device.lines[pin.key] for pin in device.chip.pins if not pin.optional),
            key=lambda line: line.edge_count,
        )
        self.places: Ticks = self.ledger.boundaries[self.ledger.boundaries < self.end] + 1
        tick_s = device.axis.need_timebase().tick_s
        self.patience = round(sizes.patience_s / tick_s)
        self._lookahead = round(sizes.lookahead_s / tick_s)
        frames = self.ledger.claimed[APPLIED][-3:]  # type: ignore[index]
        spans = zip(frames.starts.tolist(), frames.ends.tolist(), strict=True)
        frame_edges = min((edges_between([self.busiest], *span) for span in spans), default=0)
        if len(self.ledger.ticks) > most_edges // 8:  # finding the cause takes far more memory for each edge
            most_edges //= 3
        self.most_edges = max(most_edges, 2 * (sizes.context_frames + 1) * frame_edges)
        # The last tick that has enough context after it.
        self.latest = max(self.context_start(self.end + 1), self.end - self._lookahead)

    def context_start(self, tick: int) -> int:
        """Where the context before a tick starts: between two frames, unless that takes too many edges."""
        by_edges = _edges_before(self.busiest, tick, self.sizes.context_edges)
        row = min(
            int(np.searchsorted(self.places, tick, "right")) - 1 - self.sizes.context_frames,
            int(np.searchsorted(self.places, by_edges, "right")) - 1,
        )
        start = int(self.places[row]) if row >= 0 else 0
        if edges_between([self.busiest], start, tick) <= self.most_edges // 2 + self.sizes.context_edges:
            return start
        return by_edges

    def is_full(self, previous: int, share: float) -> bool:
        return edges_between(self.lines, previous, self.end + 1) > share * self.most_edges

    def next_cut(self, previous: int) -> int:
        """Return `previous` if there is no place to cut yet.

        A fault and its symptoms must be in one window, so the best cut lies between two healthy frames.
        """
        places = self.places[(self.places > previous) & (self.places <= self.latest)]
        if self.latest > previous and self._is_idle_at(self.latest):
            places = np.append(places, self.latest)
        cut = int(places[~self.ledger.gaps.contain(places)].max(initial=previous))
        if self.latest - cut > self.patience or self.is_full(cut, 0.25):
            cut = int(places.max(initial=cut))
        if self.is_full(cut, 0.75):  # no frame ends, as with noise or a dead latch line
            cut = max(cut, *(_edges_before(line, self.end, self.sizes.context_edges) for line in self.lines))
        return cut

    def _is_idle_at(self, tick: int) -> bool:
        """Whether no traffic has begun between the last frame and this tick."""
        since = int(self.places[self.places <= tick].max(initial=0))
        if self.end - tick < self._lookahead:
            return False
        if Spans(np.array([since]), np.array([tick])).with_any(self.ledger.ticks)[0]:
            return False
        for kind, spans in self.ledger.claimed.items():
            has_begun = (spans.starts >= since) & (spans.starts <= tick)
            # Later traffic may still change the class of what is cut off, or of what has not been latched.
            if (has_begun & ((spans.ends >= tick) | (kind in (CUT, OTHER)))).any():
                return False
        return True


def _edges_before(line: Signal, tick: int, count: int) -> int:
    """The tick that lies `count` edges before this one; 0 if there are fewer."""
    return int(line.ticks[max(0, int(np.searchsorted(line.ticks, tick)) - count)])
