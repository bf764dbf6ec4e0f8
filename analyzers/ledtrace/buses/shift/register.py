"""What a chain's shift register holds at any time, as far as the capture shows it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ledtrace.buses.bit_stream import BitStream
from ledtrace.capture import Levels, Mask, Signal, Ticks
from ledtrace.capture.arrays import Indices, distinct, edges_to
from ledtrace.results.sent import Words
from ledtrace_core.buses.shift.register import CLEARING, FREE, LOST, NO_DOUBT
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.shift_chip import ShiftChip

# Edges in a block: enough to hide Python's overhead, and few enough to need little memory.
BLOCK = 1 << 17
_PERIODS_FOR_MEDIAN = 10_000


def blocks(count: int) -> Iterator[slice]:
    return (slice(first, min(count, first + BLOCK)) for first in range(0, count, BLOCK))


def among(ticks: Ticks, events: Ticks) -> Mask:
    """Which ticks are among the sorted `events`."""
    if not len(events):
        return np.zeros(len(ticks), np.bool_)
    return np.asarray(events[np.minimum(np.searchsorted(events, ticks), len(events) - 1)] == ticks)


def levels_seen(line: Signal, clocks: Ticks, just_before: bool = False) -> Levels:
    """A line's level on each clock's tick, or just before it."""
    levels, changes = np.empty(len(clocks), np.uint8), line.ticks[1:]
    for block in blocks(len(clocks)):
        ticks = clocks[block] - just_before
        first, stop = np.searchsorted(changes, ticks[[0, -1]], side="right")
        seen_from = np.searchsorted(ticks, changes[first:stop])
        levels[block] = line.levels[first : stop + 1].repeat(np.diff(seen_from, prepend=0, append=len(ticks)))
    return levels


@dataclass(frozen=True, eq=False)
class Loads:
    """Instants at which the latch takes the register."""

    ticks: Ticks
    clocks: Indices  # the number of clocks so far, including one on this tick
    ends: Indices  # the number of clocks whose bits it takes
    floors: Indices  # the bits before this clock are gone
    cleared: Mask  # if so, those bits read as 0; otherwise they are unknown
    sure_from: Indices  # the position of the bits before this clock is uncertain

    def __len__(self) -> int:
        return len(self.ticks)

    def __getitem__(self, rows: slice | Mask | Indices) -> "Loads":
        return Loads(*(getattr(self, column.name)[rows] for column in fields(self)))


class ShiftRegister:
    """Takes the chip's lines by pin, with z already resolved."""

    def __init__(self, chip: ShiftChip, lines: Mapping[str, Signal]) -> None:
        self.chip = chip
        self.lines = lines
        self.clocks = edges_to(lines["clk"], chip.clock_level)
        if chip.selects:
            before, after = (levels_seen(lines["latch"], self.clocks, early) for early in (True, False))
            self.clocks = self.clocks[(before != HIGH) | (after != HIGH)]
        self.bits = np.empty(len(self.clocks), np.uint8)
        # For each change of the data, the first clock that reads it.
        self.clock_of_change: Indices = np.full(
            lines["data"].edge_count, len(self.clocks), np.int32 if len(self.clocks) < 2**31 else np.int64
        )
        self.doubted = self._read_bits()  # the bits that changed in the same sample as their clock
        self.stream = self._stream(self.bits)
        # Two rows: the first clock of each run in which the chip loads its own data, and the clock after it.
        self.overwritten = np.empty((2, 0), np.int64)

    def _read_bits(self) -> Indices:
        data, first, doubted = self.lines["data"], 0, [np.empty(0, np.intp)]
        for block in blocks(len(self.clocks)):
            clocks = self.clocks[block]
            stop = int(np.searchsorted(data.ticks[1:], clocks[-1], side="right"))
            changes = data.ticks[1:][first:stop]
            read_by = np.searchsorted(clocks, changes)
            self.clock_of_change[first:stop] = read_by + block.start
            self.bits[block] = data.levels[first : stop + 1].repeat(
                np.diff(read_by, prepend=0, append=len(clocks))
            )
            doubted.append(read_by[clocks[read_by] == changes] + block.start)
            first = stop
        holds = self.hold.ticks[1:]
        with_clear = np.searchsorted(self.clocks, holds[among(holds, self.clocks)])
        return distinct(np.concatenate(doubted), with_clear) if len(with_clear) else np.concatenate(doubted)

    def _stream(self, levels: Levels) -> BitStream:
        return BitStream(levels, self.chip.bits, msb_first=self.chip.bit_order == "msb")

    @cached_property
    def _doubt_stream(self) -> BitStream:
        flags = np.zeros(len(self.bits), np.uint8)
        flags[self.doubted] = HIGH
        return self._stream(flags)

    @cached_property
    def usual_period(self) -> int:
        """The median clock period in ticks; 0 if there are fewer than two clocks."""
        periods = np.sort(np.diff(self.clocks[:_PERIODS_FOR_MEDIAN]))
        return int(periods[len(periods) // 2]) if len(periods) else 0

    @cached_property
    def hold(self) -> Signal:
        """The register's state over time. It begins as LOST, because earlier clocks are unknown."""
        clk, clear = self.lines["clk"], self.lines.get("clear")
        ticks = clk.ticks[:1]
        if clk.levels.max() > HIGH:
            unknown = clk.levels == UNKNOWN
            ticks = clk.ticks[np.append(True, unknown[1:] | unknown[:-1])]
        if clear is not None:
            ticks = distinct(ticks, clear.ticks)
        states = np.where(clk.levels_at(ticks) == UNKNOWN, LOST, FREE)
        if clear is not None:
            level = clear.levels_at(ticks)
            states = np.where(level == LOW, CLEARING, np.where(level == UNKNOWN, LOST, states))
        return Signal.from_values(np.append(ticks[0] - 1, ticks), np.append(LOST, states).astype(np.uint8))

    def loads_at(self, ticks: Ticks) -> Loads:
        clocks, hold = np.searchsorted(self.clocks, ticks, side="right"), self.hold
        entry = np.searchsorted(hold.ticks, ticks, side="right") - 1
        free = hold.levels[entry] == FREE
        floors = np.where(free, np.searchsorted(self.clocks, hold.ticks)[entry], clocks)
        if self.overwritten.size:
            starts, ends = self.overwritten
            floors = np.maximum(
                floors, np.minimum(np.append(0, ends)[np.searchsorted(starts, clocks)], clocks)
            )
        cleared = hold.levels[np.where(free, entry - 1, entry)] == CLEARING
        return Loads(ticks, clocks, clocks.copy(), floors, cleared, np.full(len(ticks), NO_DOUBT))

    def words(self, loads: Loads, ends: Indices) -> tuple[Words, Mask]:
        """`ends` has a row for each load. Returns the words that end there, and which of them are known."""
        kept = self._kept(loads, ends)
        known = self.stream.known(ends - kept, ends) & ((kept == self.chip.bits) | loads.cleared[:, None])
        return self.stream.words(ends, kept if loads.cleared.any() else None), known

    def doubts(self, loads: Loads, ends: Indices) -> Words:
        """For the same words, masks of the bits that the capture does not prove."""
        doubts = self._doubt_stream.words(ends, self._kept(loads, ends))
        doubts[ends - self.chip.bits < loads.sure_from[:, None]] = (1 << self.chip.bits) - 1
        return doubts

    def _kept(self, loads: Loads, ends: Indices) -> Indices:
        return np.asarray(np.clip(ends - loads.floors[:, None], 0, self.chip.bits))
