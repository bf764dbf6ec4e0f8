"""The bits between two resets, for all the frames of a capture."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ledtrace.buses.pixel.pulses import Pulses
from ledtrace.capture.arrays import distinct
from ledtrace_core.buses.pixel.frame import Frame, Pause
from ledtrace_core.buses.pixel.ruler import LowRuler

_FRAMES_AT_A_TIME = 1 << 12


class FrameTable:
    """Keeps columns, and builds each Frame on demand.

    An object for a short frame is larger than its edges.
    """

    def __init__(self, pulses: Pulses, ruler: LowRuler) -> None:
        self.pulses = pulses
        self.ruler = ruler
        paused = [
            np.flatnonzero(pulses.lows(block) >= ruler.pause) + block.start for block in pulses.blocks()
        ]
        burst_lasts = distinct(pulses.last_in_view, *paused)
        stays_in_view = ~np.isin(burst_lasts, pulses.last_in_view)
        lows = pulses.rises[np.minimum(burst_lasts + 1, len(pulses) - 1)] - pulses.falls[burst_lasts]
        lows[~stays_in_view] = [pulses.low_after(last) for last in pulses.last_in_view.tolist()]
        is_pause = stays_in_view & (lows < ruler.reset)

        self.stops = burst_lasts[~is_pause] + 1  # the number of bits up to each frame's end
        self.firsts = np.append(0, self.stops)[:-1]
        self.tails = lows[~is_pause]
        self.follows = np.append(False, stays_in_view[~is_pause])[:-1]
        self.leads = np.append(0, self.tails)[:-1]
        self.leads[~self.follows] = [pulses.low_before(bit) for bit in self.firsts[~self.follows].tolist()]

        self._pauses: dict[int, list[Pause]] = defaultdict(list)  # by their frame's first bit
        lasts = burst_lasts[is_pause]
        firsts = self.firsts[np.searchsorted(self.stops, lasts, side="right")]
        columns = firsts, lasts + 1 - firsts, pulses.falls[lasts], lows[is_pause]
        for first, bits, fall, low in zip(*(column.tolist() for column in columns), strict=True):
            self._pauses[first].append(Pause(bits, fall, low))

    def __iter__(self) -> Iterator[Frame]:
        for index in range(0, len(self.stops), _FRAMES_AT_A_TIME):
            block = slice(index, index + _FRAMES_AT_A_TIME)
            firsts, stops = self.firsts[block], self.stops[block]
            starts, ends = self.pulses.rises[firsts], self.pulses.falls[stops - 1]
            columns = firsts, stops, starts, ends, self.leads[block], self.tails[block], self.follows[block]
            for first, stop, start, end, lead, tail, follows in zip(
                *(column.tolist() for column in columns), strict=True
            ):
                frame = Frame(first, start, lead, follows, self.ruler)
                frame.pauses = self._pauses.get(first, frame.pauses)
                frame.close(stop - first, end, tail, self.ruler)
                yield frame
