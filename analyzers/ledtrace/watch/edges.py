"""Turns raw samples into edges, and cuts and joins the lines that hold them."""

from collections.abc import Iterable, Mapping

import numpy as np

from ledtrace.capture import Signal, Ticks
from ledtrace.results.spans import Spans

Lines = Mapping[str, Signal]


class EdgeFinder:
    """Reads samples of `unit_size` bytes each. Channel D0 is the lowest bit of the first byte."""

    def __init__(self, unit_size: int) -> None:
        self.unit_size = unit_size
        self.count = 0  # of the samples so far
        self.first = b""  # the first sample
        self._last = b""
        self.leftover = b""  # the start of a sample whose other bytes have not come yet

    def first_level(self, channel: int) -> int:
        return self.first[channel // 8] >> channel % 8 & 1

    def feed(self, data: bytes, channels: Iterable[int]) -> dict[int, Ticks]:
        """Return the ticks of the new edges, for each of these channels that has any."""
        data, size = self.leftover + data, self.unit_size
        whole = len(data) - len(data) % size
        data, self.leftover = data[:whole], data[whole:]
        if not data:
            return {}
        self.first = self.first or data[:size]
        samples = np.frombuffer((self._last or self.first) + data, np.uint8).reshape(-1, size)
        toggled = [samples[1:, byte] ^ samples[:-1, byte] for byte in range(size)]
        any_toggled = [int(np.bitwise_or.reduce(each)) for each in toggled]
        found = {}
        for channel in channels:
            byte, mask = channel // 8, 1 << channel % 8
            if any_toggled[byte] & mask:
                found[channel] = np.flatnonzero((toggled[byte] & mask) != 0)
                found[channel] += self.count
        self._last = data[-size:]
        self.count += whole // size
        return found


def alternating(ticks: Ticks, first_level: int) -> Signal:
    """A line whose level starts at `first_level` and toggles on each further tick."""
    levels = np.empty(len(ticks), np.uint8)
    levels[::2], levels[1::2] = first_level, 1 - first_level
    return Signal(ticks, levels)


def edges_between(lines: Iterable[Signal], first: int, stop: int) -> int:
    return sum(int(np.diff(np.searchsorted(line.ticks[1:], (first, stop)))[0]) for line in lines)


def only_within(line: Signal, spans: Spans) -> Signal:
    """The line as it is within the spans. Between two spans it keeps its level, and no time is removed."""
    firsts = np.searchsorted(line.ticks, spans.starts.clip(0), "right") - 1
    stops = np.searchsorted(line.ticks, spans.ends, "right")
    level = first_level = int(line.levels[firsts[0]])
    parts = [line.ticks[:1]]
    for start, first, stop in zip(spans.starts.tolist(), firsts.tolist(), stops.tolist(), strict=True):
        if line.levels[first] != level:
            parts.append(np.array([start]))
        parts.append(line.ticks[first + 1 : stop])
        level = int(line.levels[stop - 1])
    return alternating(np.concatenate(parts), first_level)
