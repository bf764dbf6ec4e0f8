"""The intervals of a shift chain. On one tick, data comes before the clock, the clock before the latch."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ledtrace.buses.shift.engine import ShiftBus
from ledtrace.capture import Ticks
from ledtrace.capture.arrays import Indices, edges, edges_to, first_of_run, is_edge, last_of_run, opposite
from ledtrace.results.intervals import NO_INTERVALS, Intervals, pulses
from ledtrace_core.levels import HIGH, LOW


class ShiftIntervals:
    def __init__(self, bus: ShiftBus) -> None:
        self.bus = bus

    def measure(self, name: str) -> Intervals:
        clocks = self.bus.clock_ticks
        measures: dict[str, Callable[[], Intervals]] = {
            "clk-period": lambda: Intervals.between(clocks[:-1], clocks[1:]),
            "clk-high": lambda: self._pulses("clk", HIGH),
            "clk-low": lambda: self._pulses("clk", LOW),
            "data-setup": self._data_setup,
            "data-hold": self._data_hold,
            "data-width": lambda: self._pulses("data", None),
            "clk-to-latch": self._clk_to_latch,
            "latch-to-clk": self._latch_to_clk,
            "latch-width": self._latch_width,
            "oe-width": lambda: self._pulses("oe", LOW),
            "clear-width": lambda: self._pulses("clear", LOW),
            "out-delay": self._out_delay,
        }
        return measures[name]() if name in measures else NO_INTERVALS

    def _pulses(self, pin: str, level: int | None) -> Intervals:
        return pulses(self.bus.lines[pin], level) if pin in self.bus.lines else NO_INTERVALS

    @cached_property
    def _data_edges(self) -> tuple[Ticks, Indices]:
        """Each data edge, and the first clock that reads its new level."""
        data = self.bus.lines["data"]
        if data.levels.max() <= HIGH:
            return data.ticks[1:], self.bus.clock_of_change
        return edges(data), self.bus.clock_of_change[is_edge(data)]

    def _data_setup(self) -> Intervals:
        return self._to_next_clock(*self._data_edges)

    def _data_hold(self) -> Intervals:
        return self._from_last_clock(*self._data_edges)

    def _clk_to_latch(self) -> Intervals:
        return self._from_last_clock(self.bus.frames.ticks, self.bus.frames.clocks)

    def _latch_to_clk(self) -> Intervals:
        return self._to_next_clock(self.bus.frames.ticks, self.bus.frames.clocks)

    def _to_next_clock(self, ticks: Ticks, next_clock: Indices) -> Intervals:
        """Of several events between two clocks, only the last is measured."""
        keep = last_of_run(next_clock) & (next_clock < len(self.bus.clock_ticks))
        return Intervals.between(ticks[keep], self.bus.clock_ticks[next_clock[keep]])

    def _from_last_clock(self, ticks: Ticks, next_clock: Indices) -> Intervals:
        """Of several events between two clocks, only the first is measured."""
        keep = first_of_run(next_clock) & (next_clock > 0)
        return Intervals.between(self.bus.clock_ticks[next_clock[keep] - 1], ticks[keep])

    def _latch_width(self) -> Intervals:
        return Intervals.joined(
            [self._pulses("latch", level) for level in self.bus.chip.latch_pulse_levels()]
        )

    def _out_delay(self) -> Intervals:
        lines = self.bus.lines
        delays = [
            _delays(edges_to(lines[pin], level), edges_to(lines[pin + "_out"], level))
            for pin in ("clk", "latch")
            for level in (LOW, HIGH)
            if pin + "_out" in lines
        ]
        if "dout" in lines:  # it changes on the clock edge that does not shift
            launching = edges_to(lines["clk"], opposite(self.bus.chip.clock_level))
            delays.append(_delays(launching, edges(lines["dout"])))
        return Intervals.joined(delays)


def _delays(causes: Ticks, effects: Ticks) -> Intervals:
    """From the last cause at or before each effect."""
    cause = np.searchsorted(causes, effects, side="right") - 1
    return Intervals.between(causes[cause[cause >= 0]], effects[cause >= 0])
