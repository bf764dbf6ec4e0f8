"""Gather the blocks of a recording into whole signals, within the limits."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import AnalogSignal, Levels, Signal, Ticks
from ledtrace_core.levels import UNKNOWN

from .limits import ReadLimits
from .problems import Unreadable, quoted


class EdgeCollector:
    """Keeps each signal in arrays that grow in place, so that an edge never costs more than its 9 bytes."""

    def __init__(self, names: Iterable[str], limits: ReadLimits) -> None:
        self._stores = {name: (array("q"), array("B")) for name in names}
        self._limits = limits
        self._edges = 0

    def add(self, name: str, ticks: Ticks, levels: Levels) -> None:
        """Append a block that keeps a Signal's rules within itself. The seam is mended here."""
        if not len(ticks):
            return
        kept_ticks, kept_levels = self._stores[name]
        edges_before = max(len(kept_ticks) - 1, 0)
        if kept_ticks and kept_ticks[-1] == ticks[0]:
            kept_ticks.pop()
            kept_levels.pop()
        first = 1 if kept_levels and kept_levels[-1] == levels[0] else 0
        self._edges += len(kept_ticks) + len(ticks) - first - 1 - edges_before
        self._limits.check("edges", self._edges)
        kept_ticks.frombytes(np.ascontiguousarray(ticks[first:], np.int64).data.cast("B"))
        kept_levels.frombytes(np.ascontiguousarray(levels[first:], np.uint8).data)

    def add_values(self, name: str, ticks: Ticks, levels: Levels) -> None:
        """Append values in time order, repeats and all."""
        if len(ticks):
            block = Signal.from_values(ticks, levels)
            self.add(name, block.ticks, block.levels)

    def signals(self, start_tick: int, end_tick: int | None = None) -> dict[str, Signal]:
        signals = {}
        for name, (ticks, levels) in self._stores.items():
            if levels and levels[0] == UNKNOWN:
                ticks[0] = start_tick
            elif not ticks or ticks[0] > start_tick:
                ticks.insert(0, start_tick)
                levels.insert(0, UNKNOWN)
            count = len(ticks) if end_tick is None else bisect_right(ticks, end_tick, lo=1)
            signals[name] = Signal(
                np.frombuffer(ticks, np.int64, count), np.frombuffer(levels, np.uint8, count)
            )
        return signals


class VoltCollector:
    def __init__(self, names: Iterable[str], limits: ReadLimits) -> None:
        self._stores = {name: bytearray() for name in names}
        self._limits = limits
        self._samples = 0

    def add(self, name: str, volts: NDArray[np.floating]) -> None:
        self._samples += len(volts)
        self._limits.check("analog_samples", self._samples)
        with np.errstate(over="ignore"):
            self._stores[name] += np.ascontiguousarray(volts, np.float32).data

    def volts(self, name: str) -> NDArray[np.float32]:
        return np.frombuffer(self._stores[name], np.float32)


def analog_signal(name: str, ticks: Ticks, volts: NDArray[np.float32]) -> AnalogSignal:
    """Missing samples (NaN) are left out. Those beyond the instrument's range (infinite) are clipped."""
    is_finite = np.isfinite(volts)
    if not is_finite.any():
        raise Unreadable(f"the analog channel {quoted(name)} has no samples. Export it again")
    if not is_finite.all():
        present = ~np.isnan(volts)
        ticks, volts = ticks[present], volts[present].clip(volts[is_finite].min(), volts[is_finite].max())
    return AnalogSignal(ticks, volts)


def changes_in(values: NDArray[np.integer]) -> NDArray[np.intp]:
    """Index 0, and each index whose value differs from the one before."""
    changed = np.empty(len(values), np.bool_)
    changed[:1] = True
    np.not_equal(values[1:], values[:-1], out=changed[1:])
    return np.flatnonzero(changed)
