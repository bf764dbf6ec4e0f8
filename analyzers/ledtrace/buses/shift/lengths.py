"""Classifies each frame that ends with a latch pulse or an idle clock, by its number of clocks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import blocks
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NO_TICKS
from ledtrace.results.findings import Occurrences
from ledtrace.results.ledger import Claim
from ledtrace.results.spans import Spans
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.findings import Remark
from ledtrace_core.traffic import APPLIED, BENIGN, CUT, OTHER

# If more than this share of the frames have the wrong length, the fault is in the firmware and not noise.
_HABITUAL_SHARE = 0.2


class Lengths:
    """`exempt` marks the frames that count as complete however few clocks they have."""

    def __init__(self, bus: Framing, exempt: Mask) -> None:
        self.bus, chip = bus, bus.chip
        self.clocks = bus.frame_clocks.copy()
        self.whole = bus.chain * chip.bits
        self.early = (bus.frames.clocks == 0) & ~exempt  # latches before any clock
        self.setup = self._setup_clocks()
        first = np.flatnonzero(self.clocks)[:1]
        self.clocks[first] -= self.setup
        self.cut = np.zeros(len(self.clocks), np.bool_)
        if len(self.clocks) and self.clocks[0] < self.whole and not exempt[0] and not self.setup:
            begins = bus.register.clocks[0] if self.clocks[0] else bus.frames.ticks[0]
            self.cut[0] = bus.pauses.within_frame(int(begins - bus.lines["clk"].ticks[0]), self.longest_pause)
        self.early &= ~self.cut
        self.short = (self.clocks > 0) & (self.clocks < self.whole) & ~exempt & ~self.cut
        self.long = (self.clocks > self.whole) & ~exempt & (not chip.shared)
        self.empty = self._stray_latches() & ~exempt
        misfits = np.flatnonzero(self.short | self.long)
        is_split = len(misfits) == 2 and misfits[1] - misfits[0] == 1  # caused by one stray latch pulse
        self.habitual = bool(not is_split and len(misfits) > _HABITUAL_SHARE * np.count_nonzero(self.clocks))
        self.habitual |= len(misfits) > 0 and not (self.clocks == self.whole).any()
        self.waiting = NO_TICKS  # the clocks after the last latch
        if self.clocks.any():
            self.waiting = bus.register.clocks[bus.frames.clocks[-1] + bus.last_command_clocks :]

    def _setup_clocks(self) -> int:
        bus, sizes = self.bus, self.clocks[self.clocks > 0]
        if not len(sizes):
            return 0
        extra = int(sizes[0]) - self.whole * bus.chip.has_latch()
        ticks = bus.register.clocks[: sizes[0] if 0 < extra < bus.chip.bits else 0].tolist()
        is_running = len(ticks) > 1 and bus.pauses.within_frame(
            ticks[0] - bus.lines["clk"].ticks[0], ticks[1] - ticks[0]
        )
        may_be_cut = is_running and not bus.chip.has_latch()
        return extra * (
            bus.pauses.setup_clocks(ticks, bus.register.bits[:extra].tolist(), extra) and not may_be_cut
        )

    def _stray_latches(self) -> Mask:
        """Some drivers pulse the latch twice for every frame, so only more than the usual repeats count."""
        framed = np.flatnonzero(self.bus.frame_clocks)
        is_empty = (self.bus.frame_clocks == 0) & (self.bus.frames.clocks > 0) & self.bus.chip.has_latch()
        if not is_empty.any():
            return np.asarray(is_empty)
        usual = (
            np.sort(np.diff(framed, append=len(is_empty)))[(len(framed) - 1) // 2] if len(framed) > 1 else 1
        )
        rows, usual = np.arange(len(is_empty)), min(usual, 2)
        last_framed = np.append(-usual, framed)[np.searchsorted(framed, rows, "right")]
        return np.asarray(is_empty & (rows - last_framed >= usual))

    @cached_property
    def longest_pause(self) -> int:
        """The longest gap between two clocks of a frame, or from a frame's last clock to its latch pulse."""
        bus = self.bus
        frames, clocks = bus.frames[bus.frame_clocks > 0], bus.register.clocks
        longest = int((frames.ticks - clocks[frames.clocks - 1]).max(initial=0)) * bus.chip.has_latch()
        for block in blocks(len(clocks) - 1):
            pauses = np.diff(clocks[block.start : block.stop + 1])
            for counts in (frames.clocks, frames.clocks - bus.frame_clocks[bus.frame_clocks > 0]):
                first, stop = np.searchsorted(counts, [block.start, block.stop], side="right")
                pauses[counts[first:stop] - 1 - block.start] = 0  # ignore the gaps before and after a frame
            # The first frame and the unlatched clocks are the ones being judged, so their gaps do not count.
            pauses[: max(0, (frames.clocks[0] if len(frames) > 1 else self.setup) - block.start)] = 0
            if len(frames):
                pauses[max(0, frames.clocks[-1] - block.start) :] = 0
            longest = max(longest, int(pauses.max()))
        return longest

    @cached_property
    def _ends_in_frame(self) -> bool:
        if not 0 < len(self.waiting) <= self.whole:
            return False
        return self.bus.pauses.within_frame(
            self.bus.axis.capture.end_tick - int(self.waiting[-1]), self.longest_pause, at_end=True
        )

    def claims(self) -> Iterator[Claim]:
        bus, clocks, ends = self.bus, self.bus.register.clocks, self.bus.frames.ticks
        own = np.minimum(self.clocks, self.whole) if bus.chip.shared else self.clocks
        starts = ends.copy()
        starts[own > 0] = clocks[(bus.frames.clocks - own)[own > 0]]
        frames = Spans(starts, np.maximum(ends - (not bus.chip.has_latch()), starts))
        is_whole = (self.clocks > 0) | (
            (bus.frames.clocks > 0) & bus.chip.has_latch() & (bus.frame_clocks == 0)
        )
        is_whole |= (bus.frames.clocks == 0) & ~self.early
        yield APPLIED, frames[is_whole & ~(self.cut | self.short | self.long | self.empty)]
        yield CUT, frames[self.cut]
        yield BENIGN, Spans(clocks[: bool(self.setup)], clocks[self.setup - 1 : self.setup])
        if bus.chip.shared:
            foreign = np.flatnonzero(self.clocks > own)
            yield (
                OTHER,
                Spans(np.append(-1, ends)[foreign] + 1, clocks[(bus.frames.clocks - own)[foreign] - 1]),
            )
            yield OTHER, Spans(self.waiting[:1], self.waiting[-1:])
        elif self._ends_in_frame:
            yield CUT, Spans(self.waiting[:1], self.waiting[-1:])

    def findings(self) -> Iterator[Occurrences]:
        bus, ticks = self.bus, self.bus.frames.ticks
        every = Occurrences(ticks, np.arange(len(ticks)), self._describe, np.abs(self.clocks - self.whole))
        yield every.where(self.cut & (self.clocks > 0))
        if self.short.any() and self._looks_shared(self.short | self.long):
            yield replace(every, badness=-self.clocks).where(self.short | self.long)
        else:
            yield from (every.where(self.short), every.where(self.long))
        yield Occurrences.alike(ticks[self.empty], shift_remarks.EMPTY_LATCH)
        yield Occurrences.alike(bus.register.clocks[: bool(self.setup)], shift_remarks.SETUP_CLOCKS)
        if not bus.chip.shared:
            remark = shift_remarks.unlatched(bus.chip, len(self.waiting), bus.chain, self._ends_in_frame)
            yield Occurrences.alike(self.waiting[:1], remark)

    def _looks_shared(self, misfits: Mask) -> bool:
        """Whether the shortest frame could be the chain's own, and every other frame has whole bytes more."""
        bus, clocks = self.bus, self.clocks[misfits]
        if bus.given_chain or not bus.chip.may_share() or clocks.min() % bus.chip.bits:
            return False
        return bool(self.habitual and not ((clocks - clocks.min()) % 8).any())

    def _describe(self, row: int) -> Remark:
        bus = self.bus
        return shift_remarks.frame_length(
            bus.chip, int(self.clocks[row]), bus.chain, self.cut[row], self.habitual
        )
