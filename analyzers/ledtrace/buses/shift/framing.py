"""The base class for each way of ending a frame."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

import numpy as np

from ledtrace.buses.shift.cover import Cover
from ledtrace.buses.shift.register import Loads, ShiftRegister
from ledtrace.capture import Mask, Signal, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, Indices, edges_to
from ledtrace.capture.axis import Axis
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import NO_INTERVALS, Intervals
from ledtrace.results.ledger import Claim
from ledtrace.results.sent import Words
from ledtrace.results.spans import Spans
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.buses.shift.pauses import Pauses
from ledtrace_core.buses.shift.register import NO_DOUBT
from ledtrace_core.levels import HIGH
from ledtrace_core.shift_chip import ShiftChip
from ledtrace_core.units import plural


class Framing(ABC):
    frames: Loads
    frame_clocks: Indices
    chain: int
    updates: Loads  # every instant at which the displayed words may change
    open_clocks: Ticks = NO_TICKS  # the clocks that came while a transparent latch was open
    latches: Ticks = NO_TICKS  # the latching edges of a latch pin
    raced: Ticks = NO_TICKS  # the latch edges that share a sample with a clock or a clear
    lagging: Ticks = NO_TICKS  # the latch edges that are tied to the clock, and so miss its last bit
    update_registers: Indices | None = None  # the register of each update, if its words do not name one
    last_command_clocks = 0  # the clocks after the last frame that are a mode switch

    def __init__(self, chip: ShiftChip, lines: Mapping[str, Signal], cover: Cover, axis: Axis) -> None:
        self.chip = chip
        self.lines = lines
        self.cover = cover
        self.axis = axis
        self.pauses = Pauses(chip, axis.timebase)
        self.register = ShiftRegister(chip, lines)
        self.given_chain: int | None = chip.settings["chain"]
        self._find_frames()

    @abstractmethod
    def _find_frames(self) -> None: ...

    @abstractmethod
    def findings(self) -> Iterator[Occurrences]:
        """The findings for the frames that are not well formed."""

    @abstractmethod
    def claims(self) -> Iterator[Claim]: ...

    def boundaries(self) -> Ticks:
        return self.frames.ticks

    def whole_frames(self) -> Indices:
        """The frames that hold a complete word for each chip, and nothing else."""
        return np.flatnonzero(self.frame_clocks == self.chain * self.chip.bits)

    def first_own_ticks(self) -> Ticks:
        """On shared lines: when the chain's own bits begin in each frame. NEVER if it has none."""
        own = np.minimum(self.frame_clocks, self.chain * self.chip.bits)
        ticks = np.full(len(own), NEVER)
        ticks[own > 0] = self.register.clocks[(self.frames.clocks - own)[own > 0]]
        return ticks

    def deselected(self) -> Spans:
        """For a chip with a select line: the stretches in which that is high and the clock runs."""
        select = self.lines["latch"]
        spans = Spans(select.ticks + 1, np.append(select.ticks[1:] - 1, self.axis.capture.end_tick))
        return spans[
            (select.levels == HIGH) & spans.with_any(edges_to(self.lines["clk"], self.chip.clock_level))
        ]

    def foreign(self) -> Spans:
        """The stretches of `deselected` that count as traffic for other chips."""
        return self.deselected()

    def read_waits(self) -> Intervals:
        """From the last clock of each read command to the next clock edge."""
        return NO_INTERVALS

    def word_ends(self, loads: Loads, positions: Indices) -> Indices:
        """A row for each load and a column for each position: the clock count at the end of that word."""
        return loads.ends[:, None] - positions * self.chip.bits

    def words(self, loads: Loads, positions: Indices) -> tuple[Words, Mask]:
        """Those words, and which of them are known."""
        return self.register.words(loads, self.word_ends(loads, positions))

    def doubts(self, loads: Loads, positions: Indices) -> Words:
        return self.register.doubts(loads, self.word_ends(loads, positions))

    def has_doubts(self) -> bool:
        return len(self.register.doubted) > 0 or any(
            (loads.sure_from != NO_DOUBT).any() for loads in (self.frames, self.updates)
        )

    def why_silent(self) -> str:
        """The message for a capture that has clocks but no frame."""
        clocks = plural(len(self.register.clocks), "clock")
        return f"No latch follows the {clocks}, so nothing was sent. Check which signal each pin is on."

    def _chain_of(self, clocks: Indices, votes: Mask) -> int:
        """A frame that the capture may have cut has no vote, unless there is no other."""
        if self.given_chain:
            return self.given_chain
        lengths, counts = np.unique(clocks[votes] if clocks[votes].any() else clocks, return_counts=True)
        return shift_remarks.usual_chain(dict(zip(lengths.tolist(), counts.tolist(), strict=True)), self.chip)
