"""The shift-chain engine: which bits the latch took, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ledtrace.buses.bit_stream import BitStream
from ledtrace.buses.words import last_to_reach
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NEVER, Indices, edges_to, levels_at_sorted
from ledtrace.results.sent import Words
from ledtrace_core.buses.shift.findings import usual_chain
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.shift_chip import ShiftChip

# What holds the register: nothing, the clear pin, or an unknown clock or clear pin.
FREE, CLEARING, LOST = range(3)


@dataclass(frozen=True)
class Loads:
    """Instants at which the latch takes the register."""

    ticks: Ticks
    clocks: Indices  # all so far, one on this very tick included
    floors: Indices  # the bits clocked in before this many clocks are gone:
    cleared: Mask  # they read 0 if so, and are unknown if not

    def __len__(self) -> int:
        return len(self.ticks)

    def __getitem__(self, rows: slice | Mask | Indices) -> "Loads":
        return Loads(self.ticks[rows], self.clocks[rows], self.floors[rows], self.cleared[rows])


class ShiftBus:
    """Takes the chip's lines by pin, with z already resolved. `idle_ticks` is its `latch_idle_s`."""

    def __init__(self, chip: ShiftChip, lines: Mapping[str, Signal], idle_ticks: int | None = None) -> None:
        self.chip = chip
        self.lines = lines
        self.idle_ticks = idle_ticks
        self.clock_ticks = edges_to(lines["clk"], chip.clock_level)
        self.clock_of_change = np.searchsorted(self.clock_ticks, lines["data"].ticks[1:])
        self.bits = levels_at_sorted(lines["data"], self.clock_of_change, len(self.clock_ticks))
        self.stream = BitStream(self.bits, chip.bits, msb_first=chip.bit_order == "msb")
        self.frames = self._find_frames()
        self.frame_clocks = np.diff(self.frames.clocks, prepend=0)
        self.chain = chip.chain or self._usual_chain()

    def _find_frames(self) -> Loads:
        if self.idle_ticks is None:
            return self.loads_at(edges_to(self.lines["latch"], self.chip.latch_level))
        clk = self.lines["clk"]
        # The clock keeps its last level after the capture's end.
        rested = np.append(np.diff(clk.ticks[1:]) >= self.idle_ticks, True)[: clk.edge_count]
        after_clock = (clk.levels[1:] == LOW) & (clk.levels[:-1] == HIGH)
        rests = clk.ticks[1:][rested & after_clock]
        return replace(self.loads_at(rests), ticks=rests + self.idle_ticks)

    def _usual_chain(self) -> int:
        clocks = self.frame_clocks
        if clocks[1:].any():
            clocks = clocks[1:]  # the capture may begin in the middle of the first frame
        lengths, latches = np.unique(clocks, return_counts=True)
        return usual_chain(dict(zip(lengths.tolist(), latches.tolist(), strict=True)), self.chip.bits)

    @cached_property
    def _hold(self) -> Signal:
        """FREE, CLEARING or LOST over time, beginning LOST: nothing is known of earlier clocks."""
        clk, clear = self.lines["clk"], self.lines.get("clear")
        unknown = clk.levels == UNKNOWN
        ticks = clk.ticks[np.append(True, unknown[1:] | unknown[:-1])]
        if clear is not None:
            ticks = np.union1d(ticks, clear.ticks)
        states = np.where(clk.levels_at(ticks) == UNKNOWN, LOST, FREE)
        if clear is not None:
            level = clear.levels_at(ticks)
            states = np.where(level == LOW, CLEARING, np.where(level == UNKNOWN, LOST, states))
        return Signal.from_values(np.append(ticks[0] - 1, ticks), np.append(LOST, states).astype(np.uint8))

    def loads_at(self, ticks: Ticks) -> Loads:
        clocks = np.searchsorted(self.clock_ticks, ticks, side="right")
        hold = self._hold
        entry = np.searchsorted(hold.ticks, ticks, side="right") - 1
        free = hold.levels[entry] == FREE
        clocks_at_release = np.searchsorted(self.clock_ticks, hold.ticks)
        cause = hold.levels[np.where(free, entry - 1, entry)]
        return Loads(ticks, clocks, np.where(free, clocks_at_release[entry], clocks), cause == CLEARING)

    @cached_property
    def open_clocks(self) -> Ticks:
        """The clocks that found a transparent latch open. A clock comes before a latch edge on its tick."""
        if not self.chip.transparent:
            return self.clock_ticks[:0]
        latch = self.lines["latch"]
        first_clock_after = np.searchsorted(self.clock_ticks, latch.ticks[1:], side="right")
        is_open: Mask = levels_at_sorted(latch, first_clock_after, len(self.clock_ticks)) == HIGH
        return self.clock_ticks[is_open]

    @cached_property
    def updates(self) -> Loads:
        """Every instant at which the latched words may change."""
        latch = self.lines.get("latch")
        if latch is None:
            return self.frames
        lost = latch.ticks[1:][latch.levels[1:] == UNKNOWN]
        if not self.chip.transparent and not len(lost):
            return self.frames
        taken = self.frames.ticks
        if self.chip.transparent:
            hold_changes = self._hold.ticks[1:]
            while_open = hold_changes[latch.levels_at(hold_changes) == HIGH]
            taken = np.concatenate((latch.ticks[latch.levels == HIGH], self.open_clocks, while_open))
        loads = self.loads_at(np.union1d(taken, lost))
        unsure = np.isin(loads.ticks, lost)
        loads.floors[unsure] = loads.clocks[unsure]
        loads.cleared[unsure] = False
        return loads

    def words(self, loads: Loads, positions: Indices) -> tuple[Words, Mask]:
        """A row for each load and a column for each position: the words, and which of them are known."""
        if self.chip.first_chip_first:
            return self._relayed_words(loads, positions)
        width = self.chip.bits
        ends = loads.clocks[:, None] - positions * width
        kept = np.clip(ends - loads.floors[:, None], 0, width)
        known = self.stream.known(ends - kept, ends) & ((kept == width) | loads.cleared[:, None])
        return self.stream.words(ends, kept if loads.cleared.any() else None), known

    def _relayed_words(self, loads: Loads, positions: Indices) -> tuple[Words, Mask]:
        """A chip that a frame does not reach keeps the word of the last frame that did."""
        width, frames = self.chip.bits, self.frames
        begins = frames.clocks - self.frame_clocks
        aligned = frames.floors <= begins
        if len(frames) and not self._rested_before_first_clock():
            aligned[0] &= self.frame_clocks[0] == self.chain * width
        rows = np.searchsorted(frames.ticks, loads.ticks)
        source = last_to_reach(np.where(aligned, self.frame_clocks // width, NEVER), rows, positions)
        ends = np.minimum(begins[source] + (positions + 1) * width, len(self.bits))
        return self.stream.words(ends), (source >= 0) & aligned[source] & self.stream.known(
            ends - width, ends
        )

    def _rested_before_first_clock(self) -> bool:
        clk = self.lines["clk"]
        first_low = int(np.argmax(clk.levels != UNKNOWN))
        rest = np.diff(clk.ticks[first_low : first_low + 2], append=NEVER)[0]
        return bool(clk.levels[first_low] == LOW and rest >= (self.idle_ticks or 0))
