"""Gather the blocks of a recording into whole signals, within the limits."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ledtrace.capture import AnalogSignal, Levels, Signal, Ticks
from ledtrace_core.levels import UNKNOWN

from .problems import Unreadable, quoted
from .request import GLIMPSED_EDGES, ReadLimits, Request

_OVERLOAD_V = 1e30  # SCPI instruments write 9.9E+37 for a sample out of range


class GrowingArray:
    """An array that grows in place.

    Joining a list of blocks would need twice the memory, and `array.array` holds the GIL while it copies.
    """

    def __init__(self, dtype: DTypeLike) -> None:
        self._values = np.empty(0, dtype)
        self.count = 0

    def last(self) -> int:
        return int(self._values[self.count - 1])

    def extend(self, values: NDArray[Any]) -> None:
        end = self.count + len(values)
        if end > len(self._values):
            self._resize(end + end // 4)
        self._values[self.count : end] = values
        self.count = end

    def finished(self) -> NDArray[Any]:
        """Return the values, and leave this array empty."""
        self._resize(self.count)
        values, self._values, self.count = self._values, np.empty(0, self._values.dtype), 0
        return values

    def _resize(self, size: int) -> None:
        self._values.flags.writeable = False  # then NumPy does not spend time on zeroing the new part
        self._values.resize(size, refcheck=False)  # no view of it leaves this class
        self._values.flags.writeable = True


class EdgeCollector:
    def __init__(self, names: Iterable[str], request: Request) -> None:
        self._stores = {name: (GrowingArray(np.int64), GrowingArray(np.uint8)) for name in names}
        for ticks, levels in self._stores.values():  # a signal is unknown until its first value
            ticks.extend(np.array([np.iinfo(np.int64).min]))
            levels.extend(np.array([UNKNOWN]))
        self._limits, self._glimpsed = request.limits, request.glimpsed
        self._edges = -len(self._stores.keys() - self._glimpsed)  # a signal's first value is not an edge

    def is_full(self, name: str) -> bool:
        return name in self._glimpsed and self._stores[name][0].count > GLIMPSED_EDGES + 2

    def add(self, name: str, ticks: Ticks, levels: Levels) -> None:
        """Append a block that is a valid Signal by itself.

        A repeated tick or level at its start is merged.
        """
        if not len(ticks) or self.is_full(name):
            return
        kept_ticks, kept_levels = self._stores[name]
        counts = name not in self._glimpsed
        if kept_ticks.last() == ticks[0]:
            kept_ticks.count -= 1
            kept_levels.count -= 1
            self._edges -= counts
        first = 1 if kept_levels.last() == levels[0] else 0
        self._edges += (len(ticks) - first) * counts
        self._limits.check("edges", self._edges)
        kept_ticks.extend(ticks[first:])
        kept_levels.extend(levels[first:])

    def add_values(self, name: str, ticks: Ticks, levels: Levels) -> None:
        """Append values in time order. They may repeat a tick or a level."""
        if len(ticks):
            block = Signal.from_values(ticks, levels)
            self.add(name, block.ticks, block.levels)

    def finished(self, start_tick: int, end_tick: int | None = None) -> dict[str, Signal]:
        signals = {}
        for name, stores in self._stores.items():
            ticks, levels = (store.finished() for store in stores)
            first = np.searchsorted(ticks, start_tick, side="right") - 1
            last = None if end_tick is None else np.searchsorted(ticks, end_tick, side="right")
            ticks[first] = start_tick
            signals[name] = Signal(ticks[first:last], levels[first:last])
        return signals


class VoltCollector:
    def __init__(self, names: Iterable[str], limits: ReadLimits) -> None:
        self._stores = {name: GrowingArray(np.float32) for name in names}
        self._limits = limits
        self._samples = 0

    def add(self, name: str, volts: NDArray[np.floating]) -> None:
        self._samples += len(volts)
        self._limits.check("analog_samples", self._samples)
        with np.errstate(over="ignore"):  # a value too large for float32 counts as out of range
            self._stores[name].extend(volts)

    def finished(self, name: str) -> NDArray[np.float32]:
        return self._stores[name].finished()


def analog_signal(name: str, ticks: Ticks, volts: NDArray[np.float32]) -> AnalogSignal:
    """Missing samples (NaN) are left out. Those beyond the instrument's range are clipped."""
    in_range = (volts > -_OVERLOAD_V) & (volts < _OVERLOAD_V)  # abs() would copy every sample
    if not in_range.any():
        raise Unreadable(f"the analog channel {quoted(name)} has no samples. Export it again")
    if not in_range.all():
        present = ~np.isnan(volts)
        ticks, volts = ticks[present], volts[present].clip(volts[in_range].min(), volts[in_range].max())
    return AnalogSignal(ticks, volts)


def changes_in(values: NDArray[np.integer]) -> NDArray[np.intp]:
    """Index 0, and each index whose value differs from the one before."""
    changed = np.empty(len(values), np.bool_)
    changed[:1] = True
    np.not_equal(values[1:], values[:-1], out=changed[1:])
    return np.flatnonzero(changed)
