"""Frames that a run of zeros begins, in which each chip changes as soon as its word has reached it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import Loads, among, blocks
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NEVER, Indices, distinct, last_of_run, ranges
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace_core.buses.shift.register import NO_DOUBT
from ledtrace_core.buses.shift.update import MOST_CHIPS_IN_TURN, Update, lag
from ledtrace_core.levels import LOW
from ledtrace_core.units import plural

_NOT_ZERO = re.compile(b"[^\0]")


class StartFrame(Framing):
    """A load's `ends` is negative where it asks for the words as sent, and not as they have arrived."""

    def _find_frames(self) -> None:
        width, total = self.chip.bits, len(self.register.bits)
        self._updates = updates = list(self._parse())
        self._firsts = np.array([update.starts[0] for update in updates], np.intp)
        is_cut = np.array([update.cut for update in updates], np.bool_)
        counts = np.array([update.apparent_chain() for update in updates], np.intp)
        self.chain = self._chain_of(counts * width, ~is_cut)
        complete = [len(update.starts) - (update.starts[-1] + width > total) for update in updates]
        taken = np.minimum(np.array(complete, np.intp), self.chain)
        starts = chain.from_iterable(each.starts[:count] for each, count in zip(updates, taken, strict=True))
        ends, positions = np.fromiter(starts, np.intp) + width, ranges(np.zeros_like(taken), taken, 1)
        # Sorted by position and then by time, so that one search finds any chip's latest word.
        self._keys = np.append(-1, np.sort(positions * (total + 1) + ends))
        arrivals = ends + lag(positions)  # type: ignore[arg-type]
        pauses = self._pauses()
        self.updates = self._loads_after(self._changes(arrivals, positions, pauses))

        # A frame ends when its last word arrives; at the latest with a pause, or with the next frame.
        framed = (taken == self.chain) | ((taken > 0) & ~is_cut)
        last = np.cumsum(taken)[framed] - 1
        paused = np.append(pauses, total)[np.searchsorted(pauses, ends[last])]
        latest = np.minimum(paused, np.append(self._firsts, total)[1:][framed])
        frames = self._loads_after(np.minimum(arrivals[last], latest))
        self.frames, self.frame_clocks = replace(frames, ends=-frames.ends), taken[framed] * width

    def _pauses(self) -> Indices:
        """The numbers of clocks after which the clock stalls."""
        clocks, found = self.register.clocks, [np.empty(0, np.intp)]
        for block in blocks(len(clocks)):
            periods = np.diff(clocks[block.start : block.stop + 1])
            found.append(np.flatnonzero(periods > self.pauses.stall) + block.start + 1)
        return np.concatenate(found)

    def _parse(self) -> Iterator[Update]:
        bits, zeros = self.register.bits.tobytes(), bytes(self.chip.start_zeros)
        first = _next_one(bits, bits.find(zeros)) if zeros in bits else len(bits)
        while first < len(bits):
            run = bits.find(zeros, first)
            following = len(bits) if run < 0 else _next_one(bits, run)
            starts = _word_starts(bits, first, len(bits) if run < 0 else run, self.chip.bits)
            stop = following - len(zeros) if following < len(bits) else len(bits)
            yield Update(self.chip, bits, starts, stop, run < 0 and self._may_go_on(first - len(zeros)))
            first = following

    def _may_go_on(self, first_clock: int) -> bool:
        ticks = self.register.clocks[first_clock:]
        pause = max(np.diff(ticks[block.start : block.stop + 1]).max() for block in blocks(len(ticks) - 1))
        return self.pauses.within_frame(self.axis.capture.end_tick - int(ticks[-1]), int(pause))

    def _spoilt(self) -> tuple[Indices, Indices]:
        """The unknown bits, with those that follow an unknown clock; and the doubted ones."""
        register = self.register
        resumed = np.searchsorted(register.clocks, register.hold.ticks[1:])
        resumed = resumed[(resumed > 0) & (resumed < len(register.bits))]
        return distinct(register.stream.unknown_at, resumed), register.doubted

    def _changes(self, arrivals: Indices, positions: Indices, pauses: Indices) -> Indices:
        """The numbers of clocks after which the outputs are given anew."""
        found = [arrivals[arrivals <= len(self.register.clocks)]]
        for spoilt in self._spoilt():
            update, first = np.unique(np.searchsorted(self._firsts, spoilt, side="right"), return_index=True)
            found.append(spoilt[first[update > 0]] + 1)
        changes = distinct(*found)
        if self.chain <= MOST_CHIPS_IN_TURN:
            return changes
        # On a long chain: only the last before a pause or a new frame, and the last chip's own.
        breaks = distinct(self._firsts, pauses)
        last_chip = np.sort(arrivals[positions == self.chain - 1])
        return np.asarray(changes[last_of_run(np.searchsorted(breaks, changes)) | among(changes, last_chip)])

    def _loads_after(self, clocks: Indices) -> Loads:
        """Any bit may move a frame's start, so one bad bit spoils all that came since that of the word."""
        begins = np.append(self._firsts, NEVER // 2)

        def first_sound_word(spoilt: Indices, otherwise: int) -> Indices:
            last = np.append(-1, spoilt)[np.searchsorted(spoilt, clocks)]
            sound = begins[np.searchsorted(self._firsts - self.chip.start_zeros, last, side="right")]
            return np.where(last < 0, otherwise, sound)

        unknown, doubted = self._spoilt()
        floors, sure_from = first_sound_word(unknown, 0), first_sound_word(doubted, NO_DOUBT)
        never: Mask = np.zeros(len(clocks), np.bool_)
        return Loads(self.register.clocks[clocks - 1], clocks, clocks, floors, never, sure_from)

    def word_ends(self, loads: Loads, positions: Indices) -> Indices:
        """0 for a chip that has had no word."""
        bases = positions * (len(self.register.bits) + 1)
        lags = np.where(loads.ends[:, None] < 0, 0, lag(positions))  # type: ignore[arg-type]
        latest = bases + np.maximum(loads.clocks[:, None] - lags, 0)
        # Position by position the keys rise, which is the order in which a search is quickest.
        found = np.searchsorted(self._keys, latest.T, side="right").T - 1
        return np.asarray(np.maximum(self._keys[found] - bases, 0))

    def findings(self) -> Iterator[Occurrences]:
        clocks = self.register.clocks
        yield from group_remarks(
            (int(clocks[max(update.starts[0], update.stop - 1)]), fault)
            for update in self._updates
            for fault in update.faults(self.chain)
        )

    def why_silent(self) -> str:
        clocks = plural(len(self.register.clocks), "clock")
        if self._updates:
            return f"The capture ends after {clocks}, before its first frame does. Record for longer."
        return (
            f"The {clocks} hold no start frame of {self.chip.start_zeros} zeros with a word after it, "
            "so nothing was sent. Check that the firmware sends one, and which signal each pin is on."
        )


def _next_one(bits: bytes, first: int) -> int:
    found = _NOT_ZERO.search(bits, first)
    return found.start() if found else len(bits)


def _word_starts(bits: bytes, first: int, stop: int, width: int) -> Sequence[int]:
    """Words abut unless zeros lie between them, which a chip that waits for its word skips."""
    if LOW not in bits[first:stop:width]:
        return range(first, stop, width)
    starts = []
    while first < stop:
        starts.append(first)
        first = _next_one(bits, first + width)
    return starts
