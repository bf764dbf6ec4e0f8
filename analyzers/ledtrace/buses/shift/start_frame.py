"""Frames that begin with a run of zeros. Each chip changes when its word arrives, or after the next zeros."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import Loads, among, blocks
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices, distinct, last_of_run, ranges
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.ledger import Claim
from ledtrace.results.spans import Spans
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.buses.shift.register import NO_DOUBT
from ledtrace_core.buses.shift.update import MOST_CHIPS_IN_TURN, Update, lag
from ledtrace_core.findings import NOTICE, WARNING, Remark
from ledtrace_core.levels import LOW
from ledtrace_core.traffic import APPLIED, BENIGN, CUT, UNEXPLAINED
from ledtrace_core.units import plural

_INSPECTED_FRAMES = 50
_NOT_ZERO = re.compile(b"[^\0]")


class StartFrame(Framing):
    """A load with a negative `ends` reads the words as they were sent, and not as the chips show them."""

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
        self._keys = np.append(-1, np.sort(positions * (total + 2) + ends))
        shown = arrivals = ends + lag(positions)  # type: ignore[arg-type]
        if self.chip.shows_after_zeros:
            zeros_ends = np.array([update.zeros_end(self.chain) for update in updates], np.intp)
            shown = zeros_ends.repeat(taken) + np.maximum(1, lag(positions))  # type: ignore[arg-type]
        # The same words in the same order, by the number of clocks after which they show.
        self._shown_keys = np.append(-1, np.sort(positions * (total + 2) + np.minimum(shown, total + 1)))
        pauses = self._pauses()
        self.updates = self._loads_after(self._changes(shown, positions, pauses))

        # A frame ends when its last word arrives, or at a pause or the next frame if that comes first.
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
            may_go_on = following == len(bits) and self._may_go_on(first - len(zeros))
            yield Update(self.chip, bits, starts, stop, may_go_on)
            first = following

    def _may_go_on(self, first_clock: int) -> bool:
        ticks = self.register.clocks[first_clock:]
        pauses = (np.diff(ticks[block.start : block.stop + 1]).max() for block in blocks(len(ticks) - 1))
        pause = max(pauses, default=0)
        return self.pauses.within_frame(self.axis.capture.end_tick - int(ticks[-1]), int(pause), at_end=True)

    def _uncertain_bits(self) -> tuple[Indices, Indices]:
        """The unknown bits, including those after an unknown clock; and the uncertain bits."""
        register = self.register
        resumed = np.searchsorted(register.clocks, register.hold.ticks[1:])
        resumed = resumed[(resumed > 0) & (resumed < len(register.bits))]
        return distinct(register.stream.unknown_at, resumed), register.doubted

    def _changes(self, arrivals: Indices, positions: Indices, pauses: Indices) -> Indices:
        """The numbers of clocks after which the outputs are updated."""
        found = [arrivals[arrivals <= len(self.register.clocks)]]
        for uncertain in self._uncertain_bits():
            update, first = np.unique(
                np.searchsorted(self._firsts, uncertain, side="right"), return_index=True
            )
            found.append(uncertain[first[update > 0]] + 1)
        changes = distinct(*found)
        if self.chain <= MOST_CHIPS_IN_TURN:
            return changes
        # On a long chain, keep only the last chip's change, and the last change before a pause or a new
        # frame.
        breaks = distinct(self._firsts, pauses)
        last_chip = np.sort(arrivals[positions == self.chain - 1])
        return np.asarray(changes[last_of_run(np.searchsorted(breaks, changes)) | among(changes, last_chip)])

    def _loads_after(self, clocks: Indices) -> Loads:
        """Any bit can move a frame's start, so an uncertain bit affects the words of all earlier starts."""
        begins = np.append(self._firsts, NEVER // 2)

        def first_sound_word(uncertain: Indices, otherwise: int) -> Indices:
            last = np.append(-1, uncertain)[np.searchsorted(uncertain, clocks)]
            sound = begins[np.searchsorted(self._firsts - self.chip.start_zeros, last, side="right")]
            return np.where(last < 0, otherwise, sound)

        unknown, doubted = self._uncertain_bits()
        floors, sure_from = first_sound_word(unknown, 0), first_sound_word(doubted, NO_DOUBT)
        never: Mask = np.zeros(len(clocks), np.bool_)
        return Loads(self.register.clocks[clocks - 1], clocks, clocks, floors, never, sure_from)

    def word_ends(self, loads: Loads, positions: Indices) -> Indices:
        """The end is 0 for a chip that has had no word yet."""
        bases = positions * (len(self.register.bits) + 2)
        keys, latest = (
            self._keys if (loads.ends < 0).any() else self._shown_keys,
            bases + loads.clocks[:, None],
        )
        # The search is fastest with rising keys, so it goes position by position.
        found = np.searchsorted(keys, latest.T, side="right").T - 1
        return np.asarray(np.maximum(self._keys[found] - bases, 0))

    @cached_property
    def _faults(self) -> list[list[Remark]]:
        """The findings of each update.

        A chip also accepts a shifted frame, so only other frames reveal the shift.
        """
        if self._words_begin_with_zeros():
            return [[shift_remarks.fixed_bits(0, self.chip.word_prefix)] for _ in self._updates]
        sizes = [update.stop - update.starts[0] for update in self._updates]
        votes = Counter(
            size for size, each in zip(sizes, self._updates, strict=True) if each.whole >= self.chain
        )
        usual = max(votes, key=lambda size: (votes[size], size % 8 == 0, -size), default=0)
        faults = [
            update.faults(self.chain, size == usual or not votes)
            for update, size in zip(self._updates, sizes, strict=True)
        ]
        for update, size, own in zip(self._updates, sizes, faults, strict=True):
            is_last = update is self._updates[-1]
            is_cut = is_last and size < usual + self.chip.start_zeros and self._may_go_on(update.starts[0])
            if size != usual and not is_cut and all(fault.rule == "end-clocks" for fault in own):
                own[:] = [shift_remarks.odd_frame(size, usual)]
        return faults

    def _words_begin_with_zeros(self) -> bool:
        """The chip reads leading zeros as part of the start frame.

        They show only if pauses mark the bytes.
        """
        clocks, zeros, offsets = self.register.clocks, self.chip.start_zeros, []
        for update in self._updates[:_INSPECTED_FRAMES]:
            first = update.starts[0]
            gaps = np.diff(clocks[: first + 1][-zeros - 10 :], prepend=self.lines["clk"].ticks[0])[
                first > zeros + 8 :
            ]
            is_marked = gaps.max() > 4 * np.diff(clocks[first - zeros : first + zeros]).max()
            offsets.append(is_marked and (len(gaps) - 1 - gaps.argmax()) % 8)
        return bool(self.chip.word_prefix) and len(offsets) > 0 and all(offsets)

    @cached_property
    def _lead_in(self) -> tuple[int, str, Remark | None]:
        """The number of clocks before the first start frame, their class, and any finding for them."""
        register, zeros = self.register, self.chip.start_zeros
        count = int(self._firsts[0]) - zeros if self._updates else 0
        if not count or (not register.bits[:count].any() and count % 8 == 0):
            return count, BENIGN, None
        pause = int(np.diff(register.clocks[count : self._updates[0].starts[-1] + 1]).max())
        silence = int(register.clocks[0] - self.lines["clk"].ticks[0])
        update = self._updates[0]
        longest = max(each.stop - each.starts[0] + zeros for each in self._updates)
        if (count <= longest or update.cut) and self.pauses.within_frame(silence, pause):
            return count, CUT, Remark("cut-off", NOTICE, "The capture begins in the middle of a frame.")
        if self.pauses.setup_clocks(
            register.clocks[: count + zeros].tolist(), register.bits[:count].tolist(), count
        ):
            return count, BENIGN, shift_remarks.SETUP_CLOCKS
        if self._words_begin_with_zeros():
            return count, UNEXPLAINED, None
        message = f"The capture begins with {plural(count, 'clock')} and no start frame of {zeros} zeros."
        return (
            count,
            UNEXPLAINED,
            Remark("frame-length", WARNING, f"{message} Look for a lost or extra clock.", "lead"),
        )

    def claims(self) -> Iterator[Claim]:
        clocks, (count, kind, _) = self.register.clocks, self._lead_in
        if count and kind != UNEXPLAINED:
            yield kind, Spans(clocks[:1], clocks[count - 1 : count])
        stops = np.array([update.stop for update in self._updates], np.intp)
        spans = Spans(clocks[np.append(count, stops)[:-1]], clocks[stops - 1])
        is_sound = np.array(
            [all(fault.severity == NOTICE for fault in own) for own in self._faults], np.bool_
        )
        is_cut = np.array([update.cut and update.whole < self.chain for update in self._updates], np.bool_)
        yield APPLIED, spans[is_sound & ~is_cut]
        yield CUT, spans[is_sound & is_cut]

    def boundaries(self) -> Ticks:
        stops = [self._lead_in[0], *(update.stop for update in self._updates)]
        return np.asarray(self.register.clocks[[stop - 1 for stop in stops if stop]])

    def findings(self) -> Iterator[Occurrences]:
        clocks, lead_in = self.register.clocks, self._lead_in[2]
        yield from group_remarks([(int(clocks[0]), lead_in)] if lead_in else [])
        yield from group_remarks(
            (int(clocks[max(update.starts[0], update.stop - 1)]), fault)
            for update, faults in zip(self._updates, self._faults, strict=True)
            for fault in faults
        )
        yield from group_remarks(
            (int(clocks[update.stop - 1]), notice)
            for update, faults in zip(self._updates, self._faults, strict=True)
            if not faults and (notice := update.lookalike_notice(self.chain))
        )

    def why_silent(self) -> str:
        clocks = plural(len(self.register.clocks), "clock")
        if self._updates:
            return f"The capture ends after {clocks}, before its first frame does. Record for longer."
        return (
            f"The {clocks} include no start frame of {self.chip.start_zeros} zeros with a word after it, so "
            "nothing was sent. Check that the firmware sends one, and which signal each pin is on."
        )


def _next_one(bits: bytes, first: int) -> int:
    found = _NOT_ZERO.search(bits, first)
    return found.start() if found else len(bits)


def _word_starts(bits: bytes, first: int, stop: int, width: int) -> Sequence[int]:
    """Words follow each other directly, unless there are zeros between them, which a waiting chip skips."""
    if LOW not in bits[first:stop:width]:
        return range(first, stop, width)
    starts = []
    while first < stop:
        starts.append(first)
        first = _next_one(bits, first + width)
    return starts
