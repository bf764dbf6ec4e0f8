"""The intervals of a shift chain. On the same tick, data comes first, then the clock, then the latch."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import among, blocks
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import (
    NEVER,
    NO_TICKS,
    Indices,
    edges,
    edges_to,
    first_of_run,
    is_edge,
    last_of_run,
    opposite,
)
from ledtrace.results.intervals import Intervals, pulses
from ledtrace_core.buses.shift import races
from ledtrace_core.buses.shift.measures import BIT_MEASURES
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.limits import Limit


class ShiftIntervals:
    def __init__(self, bus: Framing) -> None:
        self.bus = bus
        self.clocks = bus.register.clocks
        self.latches = bus.latches if bus.chip.has_latch() else bus.frames.ticks

    def parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """Two edges in one sample may have come in either order, so both rules are undecided."""
        measure, sampled = limit.measure, self.bus.pauses.sample > 0
        for found in self.measure(measure):
            yield limit, found.where(found.lengths > 0 if sampled and measure in races.REVERSED else None)
        for own, other in races.REVERSED.items():
            if sampled and measure in (own, other) and len(ticks := self.raced(own)):
                yield races.tentative(limit), Intervals(ticks, np.zeros_like(ticks))

    def raced(self, measure: str) -> Ticks:
        """The ticks at which a measure has a length of 0."""
        if measure == "data-setup" and not len(self.bus.register.doubted):
            return NO_TICKS
        return np.concatenate(
            [NO_TICKS, *(found.starts[found.lengths == 0] for found in self.measure(measure))]
        )

    def measure(self, name: str) -> Iterator[Intervals]:
        """The intervals come in blocks, so that they need little memory however long the capture is."""
        latch_levels = self.bus.chip.latch_pulse_levels()
        measures: dict[str, Callable[[], Iterable[Intervals]]] = {
            "clk-period": self._periods,
            "clk-high": lambda: self._pulses("clk", HIGH),
            "clk-low": lambda: self._pulses("clk", LOW),
            "data-setup": lambda: self._to_next_clock(*self._data_edges()),
            "data-hold": lambda: self._from_last_clock(*self._data_edges()),
            "data-width": lambda: self._pulses("data", None),
            "clk-to-latch": self._clk_to_latch,
            "latch-to-clk": lambda: self._to_next_clock(self.latches, self._clocks_by(self.latches)),
            "latch-width": lambda: self._pulses("latch", None if latch_levels[1:] else latch_levels[0]),
            "oe-width": lambda: self._pulses("oe", LOW),
            "blank-width": lambda: self._pulses("oe", HIGH),
            "clear-width": lambda: self._pulses("clear", LOW),
            "latch-to-oe": lambda: _delays(self.latches, self._edges_to("oe", LOW)),
            "select-to-clk": self._select_to_clk,
            "out-delay": self._out_delay,
            "read-wait": lambda: [self.bus.read_waits()],
        }
        for found in measures[name]() if name in measures else ():
            yield found.where(self.is_own(found, name) if name in BIT_MEASURES else None)

    def is_own(self, found: Intervals, measure: str) -> Mask | None:
        """On shared lines, which intervals belong to the bits that a latch takes.

        None if the lines are not shared.
        """
        if not (self.bus.chip.shared or self.bus.chip.selects):
            return None
        ends = found.starts + found.lengths
        first_clocks = self._first_own_clocks[np.searchsorted(self.bus.frames.ticks, ends)]
        return np.asarray((ends if measure == "data-setup" else found.starts) >= first_clocks)

    @cached_property
    def _first_own_clocks(self) -> Ticks:
        return np.append(self.bus.first_own_ticks(), NEVER)

    def _clocks_by(self, ticks: Ticks) -> Indices:
        return np.searchsorted(self.clocks, ticks, side="right")

    def _edges_to(self, pin: str, level: int) -> Ticks:
        return edges_to(self.bus.lines[pin], level) if pin in self.bus.lines else NO_TICKS

    def _periods(self) -> Iterator[Intervals]:
        for block in blocks(len(self.clocks) - 1):
            yield Intervals.between(self.clocks[block], self.clocks[1:][block])

    def _pulses(self, pin: str, level: int | None) -> Iterator[Intervals]:
        if line := self.bus.lines.get(pin):
            for block in blocks(line.edge_count - 1):
                entries = slice(block.start, block.stop + 2)
                yield pulses(Signal(line.ticks[entries], line.levels[entries]), level)

    def _data_edges(self) -> tuple[Ticks, Indices]:
        """Each data edge, and the first clock that reads its new level."""
        data, read_by = self.bus.lines["data"], self.bus.register.clock_of_change
        return (
            (data.ticks[1:], read_by) if data.levels.max() <= HIGH else (edges(data), read_by[is_edge(data)])
        )

    def _clk_to_latch(self) -> Iterator[Intervals]:
        lagging = self.bus.lagging
        for found in self._from_last_clock(self.latches, self._clocks_by(self.latches)):
            yield found.where(~among(found.starts + found.lengths, lagging))

    def _select_to_clk(self) -> Iterator[Intervals]:
        selects = self._edges_to("latch", LOW)
        return self._to_next_clock(selects, np.searchsorted(self.clocks, selects))

    def _to_next_clock(self, ticks: Ticks, next_clock: Indices) -> Iterator[Intervals]:
        """If several events lie between two clocks, only the last one is measured."""
        wanted = last_of_run(next_clock)
        for block in blocks(len(ticks)):
            keep = wanted[block] & (next_clock[block] < len(self.clocks))
            yield Intervals.between(ticks[block][keep], self.clocks[next_clock[block][keep]])

    def _from_last_clock(self, ticks: Ticks, next_clock: Indices) -> Iterator[Intervals]:
        """If several events lie between two clocks, only the first one is measured."""
        wanted = first_of_run(next_clock)
        for block in blocks(len(ticks)):
            keep = wanted[block] & (next_clock[block] > 0)
            yield Intervals.between(self.clocks[next_clock[block][keep] - 1], ticks[block][keep])

    def _out_delay(self) -> Iterator[Intervals]:
        lines = self.bus.lines
        pairs = [
            (edges_to(lines[pin], level), edges_to(lines[pin + "_out"], level))
            for pin in ("clk", "latch")
            for level in (LOW, HIGH)
            if pin + "_out" in lines
        ]
        if "dout" in lines:  # it changes on the clock edge that does not shift
            pairs.append((edges_to(lines["clk"], opposite(self.bus.chip.clock_level)), edges(lines["dout"])))
        if len(pairs) == 1:
            yield from _delays(*pairs[0])
        else:  # to be in time order, they must be merged
            yield Intervals.joined([found for pair in pairs for found in _delays(*pair)])


def _delays(causes: Ticks, effects: Ticks) -> Iterator[Intervals]:
    """The delay of each effect from the last cause at or before it."""
    for block in blocks(len(effects)):
        cause = np.searchsorted(causes, effects[block], side="right") - 1
        yield Intervals.between(causes[cause[cause >= 0]], effects[block][cause >= 0])
