"""Frames that end with a pulse on a latch pin."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ledtrace.buses.shift.cover import LATCH_SHOWS
from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.lengths import Lengths
from ledtrace.buses.shift.modes import ModeHistory
from ledtrace.buses.shift.register import Loads, among, levels_seen
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, distinct, edges_to
from ledtrace.results.findings import Occurrences
from ledtrace.results.ledger import Claim
from ledtrace.results.spans import NOWHERE
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.buses.shift.register import NO_DOUBT
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.shift_chip import RegisterChip
from ledtrace_core.traffic import APPLIED


class LatchPin(Framing):
    def _find_frames(self) -> None:
        switch = self.chip.mode_switch if "oe" in self.lines else None
        self._modes = ModeHistory(switch, self.register) if switch else None
        self._latch = self._modes.latch if self._modes else self.lines["latch"]
        latch, clocks = self._latch, self.register.clocks
        self.latches = edges_to(latch, self.chip.latch_level)
        if self.chip.transparent:
            # On the same tick, the clock comes before the latch edge.
            self.open_clocks = clocks[levels_seen(latch, clocks, just_before=True) == HIGH]
        self.frames = self._loads_at(np.concatenate((self._reveals(), self.latches)))
        self.frame_clocks = np.diff(self.frames.clocks, prepend=0)
        self._commands = NOWHERE
        if self._modes:
            counts, self._commands = self._modes.command_clocks(self.frames)
            self.frame_clocks, self.last_command_clocks = self.frame_clocks - counts[:-1], int(counts[-1])
        self.tied, self.lags = self._find_tied()
        self.lagging = self.frames.ticks[self.lags]
        self.frames.ends[self.lags] -= 1
        self.frames.sure_from[self.lags] = NEVER if self.pauses.sample else NO_DOUBT
        self.chain = self._chain_of(self.frame_clocks, np.arange(len(self.frames)) > 0)
        self.updates = self._find_updates()
        if self._modes:
            self.update_registers = self._modes.registers(self.updates.clocks)
        frames, clocks = self.frames, self.frame_clocks
        self.raced = frames.ticks[frames.sure_from == NEVER]  # in the same sample as a clock or a clear
        # After a clear the rest of the chain holds zeros, so a short frame is whole.
        after_clear = (
            frames.cleared
            & (frames.floors >= frames.clocks - clocks)
            & (clocks < self.chain * self.chip.bits)
        )
        after_tied = np.append(False, self.tied)[:-1]
        self.lengths = Lengths(self, self.tied | after_clear | ((clocks == 0) & after_tied))
        # A register keeps what a bad frame wrote, even after the next good frame.
        if isinstance(self.chip, RegisterChip):
            misfits = frames.ticks[self.lengths.short | self.lengths.long]
            frames.sure_from[among(frames.ticks, misfits)] = NEVER
            self.updates.sure_from[among(self.updates.ticks, misfits)] = NEVER

    def _reveals(self) -> Ticks:
        """With the latch tied open, the firmware ends a frame by turning the outputs on."""
        latch, cover = self._latch, self.cover
        if not self.chip.transparent or latch.levels[0] != HIGH:
            return NO_TICKS
        shows = cover.choices == LATCH_SHOWS
        ticks = cover.ticks[1:][shows[1:] & ~shows[:-1]]
        ticks = ticks[ticks < (latch.ticks[1] if latch.edge_count else NEVER)]
        clocks_since = np.diff(np.searchsorted(self.register.clocks, ticks, side="right"), prepend=0)
        return np.asarray(ticks[clocks_since > 0])

    def _loads_at(self, ticks: Ticks) -> Loads:
        loads, clocks, latch = self.register.loads_at(ticks), self.register.clocks, self.lines["latch"]
        if self.chip.selects:  # the chip may or may not have taken a clock on an edge of its select
            raced = latch.ticks[1:][among(latch.ticks[1:], clocks)]
            floors = np.append(NO_DOUBT, np.searchsorted(clocks, raced, side="right"))
            loads = replace(loads, sure_from=floors[np.searchsorted(raced, ticks, side="right")])
        # A clock or a clear in the same sample as the latch may have come before it or after it.
        rivals = among(ticks, clocks)
        if clear := self.lines.get("clear"):
            rivals |= among(ticks, clear.ticks[1:][clear.levels[1:] == LOW])
        loads.sure_from[rivals & among(ticks, self.latches)] = NEVER
        return loads

    def _find_tied(self) -> tuple[Mask, Mask]:
        """The frames whose clocks all come with a latch pulse, and those that miss their last bit."""
        frames, counts, clocks = self.frames, self.frame_clocks, self.register.clocks
        if not self.chip.tied_clocks or not counts.any():
            return np.zeros(len(frames), np.bool_), np.zeros(len(frames), np.bool_)
        # Sampling can put either of two tied edges one sample after the other.
        first = clocks[np.minimum(frames.clocks - counts, len(clocks) - 1)]
        with_last = np.append(False, first[1:] - frames.ticks[:-1] <= self.pauses.sample)
        with_this = frames.ticks - clocks[frames.clocks - 1] <= self.pauses.sample
        tied = (counts > 0) & (counts <= with_last.astype(np.intp) + with_this)
        return tied, tied & with_this

    def _find_updates(self) -> Loads:
        latch = self._latch
        lost = latch.ticks[1:][latch.levels[1:] == UNKNOWN]
        if not self.chip.transparent and not len(lost):
            return self.frames
        taken = self.frames.ticks
        if self.chip.transparent:
            hold_changes = self.register.hold.ticks[1:]
            while_open = hold_changes[latch.levels_at(hold_changes) == HIGH]
            taken = np.concatenate((latch.ticks[latch.levels == HIGH], self.open_clocks, while_open))
        loads = self._loads_at(distinct(taken, lost))
        lagging, unsure = among(loads.ticks, self.lagging), among(loads.ticks, lost)
        loads.ends[lagging], loads.sure_from[lagging] = (
            self.frames.ends[self.lags],
            self.frames.sure_from[self.lags],
        )
        loads.floors[unsure] = loads.clocks[unsure]
        loads.cleared[unsure] = False
        return loads

    def claims(self) -> Iterator[Claim]:
        yield from self.lengths.claims()
        yield APPLIED, self._commands

    def findings(self) -> Iterator[Occurrences]:
        yield from self.lengths.findings()
        if self._modes:
            yield from self._modes.findings(self.frames, self.chain * self.chip.bits)
        yield Occurrences.alike(self.lagging, shift_remarks.tied_clocks())
        yield Occurrences.alike(self._lit(self.open_clocks), shift_remarks.latch_open())
        if self.pauses.flicker:
            hasty = self.latches[1:][np.diff(self.latches) < self.pauses.flicker]
            yield Occurrences.alike(self._lit(hasty), shift_remarks.latch_flicker(self.chip))

    def _lit(self, ticks: Ticks) -> Ticks:
        return np.asarray(ticks[self.cover.choices_at(ticks) == LATCH_SHOWS])
