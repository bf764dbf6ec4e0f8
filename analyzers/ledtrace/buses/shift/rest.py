"""Frames that end when the clock is idle for long enough."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.lengths import Lengths
from ledtrace.buses.shift.register import Loads, blocks
from ledtrace.buses.words import last_to_reach
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace.results.findings import Occurrences
from ledtrace.results.ledger import Claim
from ledtrace.results.sent import Words
from ledtrace_core.buses.shift.register import NO_DOUBT
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.units import format_duration, plural


class Rest(Framing):
    def _find_frames(self) -> None:
        self.axis.need_timebase()
        falls, ends = self._rests(LOW)
        sure = np.minimum(ends, self.axis.capture.end_tick) - falls >= self.pauses.must_latch
        frames = replace(self.register.loads_at(falls), ticks=np.minimum(falls + self.pauses.latch, ends))
        clocks = np.diff(frames.clocks, prepend=0)
        is_cut = ~sure & (ends == NEVER)
        self.chain = self._chain_of(
            clocks * (~is_cut | (len(frames) == 1)), sure & (np.arange(len(frames)) > 0)
        )
        # The clock is assumed to keep its level after the end, so a frame that looks complete still latches.
        if len(frames) == 1 and not self.given_chain:
            kept = ~is_cut | ((clocks > 0) & (clocks % self.chip.bits == 0) & (not self.idles_high()))
        else:
            kept = ~is_cut | (clocks == self.chain * self.chip.bits)
        self._began_idle = self._rested_before_first_clock()
        # If an idle period may be too short to latch, its frame and the start of the next one are uncertain.
        doubted = ~sure | np.append(not (self._began_idle or self.given_chain), ~sure[:-1])
        frames = replace(frames, sure_from=np.maximum.accumulate(np.where(doubted, frames.clocks, NO_DOUBT)))
        self.frames = self.updates = frames[kept]
        self.frame_clocks = clocks[kept]
        self.lengths = Lengths(self, np.zeros(len(self.frames), np.bool_))

    def _rests(self, level: int) -> tuple[Ticks, Ticks]:
        """The start and end of each period in which the clock may stay at a level for the latch time."""
        clk = self.lines["clk"]
        ticks = clk.ticks[1:]
        found = [
            np.flatnonzero(np.diff(ticks[block.start : block.stop + 1]) >= self.pauses.may_latch)
            + block.start
            for block in blocks(len(ticks))
        ]
        changes = np.concatenate([*found, np.array([len(ticks) - 1])[: len(ticks)]])
        changes = changes[(clk.levels[changes + 1] == level) & (clk.levels[changes] == HIGH - level)]
        following = np.minimum(changes + 1, len(ticks) - 1)
        return ticks[changes], np.where(following > changes, ticks[following], NEVER)

    def idles_high(self) -> bool:
        rises, ends = self._rests(HIGH)
        return bool((np.minimum(ends, self.axis.capture.end_tick) - rises >= self.pauses.may_latch).any())

    def _rested_before_first_clock(self) -> bool:
        clk = self.lines["clk"]
        first_known = int(clk.levels[0] == UNKNOWN)
        ticks = clk.ticks[first_known : first_known + 2].tolist()
        return (
            len(ticks) > 1
            and clk.levels[first_known] == LOW
            and ticks[1] - ticks[0] >= self.pauses.must_latch
        )

    def word_ends(self, loads: Loads, positions: Indices) -> Indices:
        """A chip that a frame does not reach keeps the word of the last frame that did; 0 if none."""
        if not self.chip.first_chip_first or not len(self.frames):
            return super().word_ends(loads, positions)
        width, frames = self.chip.bits, self.frames
        begins = frames.clocks - self.frame_clocks
        aligned = frames.floors <= begins
        aligned[0] &= self._began_idle or self.frame_clocks[0] == self.chain * width
        rows = np.searchsorted(frames.ticks, loads.ticks)
        source = last_to_reach(np.where(aligned, self.frame_clocks // width, NEVER), rows, positions)
        return np.where((source >= 0) & aligned[source], begins[source] + (positions + 1) * width, 0)

    def words(self, loads: Loads, positions: Indices) -> tuple[Words, Mask]:
        return self.register.words(self._whole(loads), self.word_ends(loads, positions))

    def doubts(self, loads: Loads, positions: Indices) -> Words:
        return self.register.doubts(self._whole(loads), self.word_ends(loads, positions))

    def _whole(self, loads: Loads) -> Loads:
        """A chip that has kept its word does not lose it when the clock becomes unknown."""
        return replace(loads, floors=np.zeros(len(loads), np.intp)) if self.chip.first_chip_first else loads

    def claims(self) -> Iterator[Claim]:
        return self.lengths.claims()

    def findings(self) -> Iterator[Occurrences]:
        return self.lengths.findings()

    def why_silent(self) -> str:
        assert self.chip.latch_idle_s is not None
        rest, clocks = format_duration(self.chip.latch_idle_s), plural(len(self.register.clocks), "clock")
        if self.idles_high():
            return (
                f"The clock idles high, and the chip latches only after it has been low for {rest}, "
                "so nothing ever shows. Let the clock idle low: SPI mode 0. "
                "If the probe is ahead of an inverting level shifter, set invert=clk,data."
            )
        return (
            f"The clock is never low for {rest} after any of its {clocks}, so nothing was latched. "
            "Pause between frames, or record for longer."
        )
