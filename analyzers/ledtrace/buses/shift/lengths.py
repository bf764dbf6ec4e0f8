"""Frames whose clocks do not fit the chain, each with the likeliest cause that the lines show."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.glitches import Glitches, find_glitches
from ledtrace.buses.shift.register import blocks
from ledtrace.capture import Mask
from ledtrace.results.findings import Occurrences
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.findings import Remark
from ledtrace_core.timebase import format_tick

# With more frames than this of another length than the chain's, they are the rule and not a mishap.
_MOST_MISHAPS = 0.2


class Lengths:
    """`exempt` are the frames that are whole however few their clocks."""

    def __init__(self, bus: Framing, exempt: Mask) -> None:
        self.bus = bus
        self.clocks = bus.frame_clocks
        self.whole = bus.chain * bus.chip.bits
        self.short = (self.clocks > 0) & (self.clocks < self.whole) & ~exempt
        self.long = (self.clocks > self.whole) & ~exempt & (not bus.chip.shared)
        self.habitual = (self.short | self.long).sum() > _MOST_MISHAPS * np.count_nonzero(self.clocks)

    def findings(self, first_is_cut: bool) -> list[Occurrences]:
        rows = np.arange(len(self.clocks))
        every = Occurrences(self.bus.frames.ticks, rows, self._describe, np.abs(self.clocks - self.whole))
        cut = self.short & (rows == 0) & first_is_cut
        short, found = self.short & ~cut, [replace(every, describe=self._describe_cut).where(cut)]
        if short.any() and self._looks_shared(short | self.long):
            return [*found, replace(every, badness=-self.clocks).where(short | self.long)]
        return [*found, every.where(short), every.where(self.long)]

    def _looks_shared(self, misfits: Mask) -> bool:
        """The shortest frame could be the chain's own, and every other that and some bytes."""
        bus, clocks = self.bus, self.clocks[misfits]
        if bus.given_chain or not bus.chip.may_share() or clocks.min() % bus.chip.bits:
            return False
        return bool(self.habitual and not ((clocks - clocks.min()) % 8).any())

    def _describe_cut(self, row: int) -> Remark:
        return shift_remarks.frame_length(self.bus.chip, int(self.clocks[row]), self.bus.chain, cut=True)

    def _describe(self, row: int) -> Remark:
        bus, clocks = self.bus, int(self.clocks[row])
        usual = shift_remarks.length_advice(bus.chip, clocks, bus.chain, bool(self.habitual))
        advice = self._glitch(row) or usual
        return shift_remarks.frame_length(bus.chip, clocks, bus.chain, advice=advice)

    @cached_property
    def _glitches(self) -> dict[str, Glitches]:
        return find_glitches(self.bus)

    def _glitch(self, row: int) -> str:
        for pin, glitches in self._glitches.items():
            own = glitches[(glitches.first_frames <= row) & (row <= glitches.last_frames)]
            if own.explains.any() or (pin == "latch" and len(own)):
                line = "clock" if pin == "clk" else pin
                time = format_tick(int(own.starts[0]), self.bus.axis.timebase)
                return f"The {line} has a glitch at {time}: look for ringing or crosstalk."
        return ""


def longest_pause(bus: Framing) -> int:
    """Between two clocks of any frame, or before the first latch."""
    frames, clocks = bus.frames[bus.frame_clocks > 0], bus.register.clocks
    longest = int(frames.ticks[0] - clocks[frames.clocks[0] - 1])
    for block in blocks(frames.clocks[-1] - 1):
        pauses = np.diff(clocks[block.start : block.stop + 1])
        first, stop = np.searchsorted(frames.clocks, [block.start, block.stop], side="right")
        pauses[frames.clocks[first:stop] - 1 - block.start] = 0  # those between frames
        longest = max(longest, int(pauses.max()))
    return longest
