"""Frames whose clocks do not fit the chain, each with the likeliest cause that the lines show."""

from dataclasses import replace

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import GLITCH_PARTS, blocks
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
        advice = self._clock_glitch(row) if self.long[row] else self._latch_glitch(row)
        advice = advice or shift_remarks.length_advice(bus.chip, clocks, bus.chain, bool(self.habitual))
        return shift_remarks.frame_length(bus.chip, clocks, bus.chain, advice=advice)

    def _clock_glitch(self, row: int) -> str:
        register, ticks = self.bus.register, self.bus.lines["clk"].ticks
        stop = self.bus.frames.clocks[row]
        first, last = np.searchsorted(ticks, register.clocks[[stop - self.clocks[row], stop - 1]])
        edges = ticks[first : last + 2]
        brief = np.flatnonzero(np.diff(edges) * GLITCH_PARTS < register.usual_period)
        if not 0 < len(brief) <= 2 * (self.clocks[row] - self.whole):
            return ""
        return f"The clock has a glitch at {self._time(edges[brief[0]])}: look for ringing or crosstalk."

    def _latch_glitch(self, row: int) -> str:
        """Either of the latches that bound the frame may be the false one."""
        latch, ticks = self.bus.lines.get("latch"), self.bus.frames.ticks
        if latch is None or not (self.clocks == self.whole).any():
            return ""
        pulses = np.concatenate(([0], np.diff(latch.ticks), [0]))
        entries = np.searchsorted(latch.ticks, ticks, side="right")
        widths = np.minimum(pulses[entries - 1], pulses[entries])
        usual = np.median(widths[self.clocks == self.whole])
        for own in (row, max(0, row - 1)):
            if 0 < widths[own] * GLITCH_PARTS < usual:
                return f"The latch has a glitch at {self._time(ticks[own])}: look for ringing or crosstalk."
        return ""

    def _time(self, tick: int) -> str:
        return format_tick(int(tick), self.bus.axis.timebase)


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
