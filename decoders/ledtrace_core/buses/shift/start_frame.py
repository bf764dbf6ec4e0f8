"""Frames that begin with a run of zeros. Each chip changes when its word arrives, or after the next zeros."""

from bisect import bisect_right

from ...levels import LOW, UNKNOWN
from ...traffic import CUT
from ..observer import NEVER
from .framing import Framing
from .observer import Frame
from .update import MOST_CHIPS_IN_TURN, Update, lag, show_lag

MYPY = False
if MYPY:
    from collections.abc import Mapping

    from .framing import Levels

    Word = tuple["int | None", int]  # its value, and the first bit of its start frame


class StartFrame(Framing):
    """Bits are parsed as they arrive, and replayed to the chips as soon as the chain's length is known."""

    def begin(self, tick: int, levels: "Levels") -> None:
        self._zeros = self._word_end = self._played = 0
        self._starts = []  # type: list[int]  # the first bit of each word since the last start frame
        self._playing = self._starts
        # The updates that wait to be replayed, by their first bit.
        self._begun = {}  # type: dict[int, list[int]]
        # The words that wait to be replayed, by their last bit.
        self._complete = {}  # type: dict[int, tuple[int, Word]]
        self._arriving = {}  # type: dict[int, list[tuple[int, Word]]]
        self._showing = {}  # type: dict[int, list[tuple[int, Word]]]  # by the clock on which they show
        # Words that wait for the zeros that make the chips show them.
        self._waiting = []  # type: list[tuple[int, Word]]
        self._zeros_played = 0
        self._reported_lookalike = False
        self._sent = {}  # type: dict[int, Word]
        self._held = {}  # type: dict[int, Word]
        self._unknown = []  # type: list[int]
        self._unshown = None  # type: int | None  # the clock of the last change
        self._framed = False

    def follow(self, tick: int, before: "Levels", now: "Levels", clocked: bool, hold_changed: bool) -> None:
        if not clocked:
            return
        clock = len(self.clocks) - 1
        if now["data"] == UNKNOWN or self.register.floor == clock > 0:
            self._unknown.append(clock)
        self._parse(clock, now["data"])
        if self.chain_known:
            self._play_all()
        waits = self._unshown is not None or not (self.chain_known and self._framed)
        self.due = min(NEVER, tick + self.pauses.stall + 1) if waits else NEVER

    def wake(self, tick: int, clk: int) -> None:
        self.due = NEVER
        self._guess_chain(len(self.clocks), votes=False)
        if self.chain_known:
            self._play_all()
            self._show()
            # If a frame has all its words, report it now, and do not wait for end clocks after the pause.
            last = self._playing[self.chain - 1 : self.chain]
            if last and not self._framed and last[0] + self.chip.bits <= len(self.clocks):
                self._frame(len(self.clocks) - 1, self.chain)

    def finish(self, tick: int) -> None:
        self.wake(tick, LOW)
        if self._playing:
            ticks = self.clocks[self._playing[0] - self.chip.start_zeros :]
            pause = max(ticks[index + 1] - ticks[index] for index in range(len(ticks) - 1))
            may_go_on = self.pauses.within_frame(tick - ticks[-1], pause, True)
            self._close(len(self.clocks), len(self.clocks), may_go_on)

    def _parse(self, clock: int, level: int) -> None:
        zeros = self.chip.start_zeros
        if level != LOW and self._zeros >= zeros:
            self._guess_chain(clock - zeros, votes=True)
            self._starts = self._begun[clock] = []
            self.observer.start_frame(self.clocks[clock - zeros], self.clocks[clock])
        if level != LOW and clock >= self._word_end and (self._starts or self._zeros >= zeros):
            self._starts.append(clock)
            self._word_end = clock + self.chip.bits
        self._zeros = self._zeros + 1 if level == LOW else 0
        if clock + 1 == self._word_end:
            word = self.register.word_before(clock + 1), self._starts[0] - zeros
            self._complete[clock] = len(self._starts) - 1, word

    def _guess_chain(self, stop: int, votes: bool) -> None:
        if self.infers and self._starts:
            count = Update(self.chip, self.register.bits, self._starts, stop, False).apparent_chain()
            self.infer_chain(
                count * self.chip.bits, self.clocks[self._starts[0]], self.clocks[stop - 1], votes
            )

    def _play_all(self) -> None:
        for clock in range(self._played, len(self.clocks)):
            self._play(clock)
        self._played = len(self.clocks)

    def _play(self, clock: int) -> None:
        if clock in self._begun:
            self._show()
            if self._playing:
                self._close(clock - self.chip.start_zeros, clock, False)
            self._playing, self._framed = self._begun.pop(clock), False
        if self._is_first_uncertain(self._unknown, clock) or self._is_first_uncertain(
            self.register.doubted, clock
        ):
            self._unshown = clock
        self._zeros_played = self._zeros_played + 1 if self.register.bits[clock] == LOW else 0
        if clock in self._complete:
            position, word = self._complete.pop(clock)
            self._sent[position] = word
            self._arriving.setdefault(clock + lag(position), []).append((position, word))
            self._waiting += [(position, word)] * self.chip.shows_after_zeros
            if position < self.chain:
                self._zeros_played = 0
        arrived = self._arriving.pop(clock, [])
        for position, word in arrived:
            is_current = word[1] + self.chip.start_zeros == self._playing[0]
            if position == self.chain - 1 and is_current and not self._framed:
                self._frame(clock, self.chain)
        self._hold(clock, self._released(clock) if self.chip.shows_after_zeros else arrived)

    def _released(self, clock: int) -> "list[tuple[int, Word]]":
        """The words that chips with `shows_after_zeros` show on this clock."""
        begins_frame = bool(self._playing) and clock == self._playing[0]
        if begins_frame or self._zeros_played == self.chip.start_zeros:
            for position, word in self._waiting:
                shown_at = clock - begins_frame + show_lag(position)
                self._showing.setdefault(shown_at, []).append((position, word))
            self._waiting = []
        return self._showing.pop(clock, [])

    def _hold(self, clock: int, words: "list[tuple[int, Word]]") -> None:
        is_last = False
        for position, word in words:
            self._held[position] = word
            is_last = is_last or position == self.chain - 1
            if position < self.chain:
                self._unshown = clock
        if is_last or self.chain <= MOST_CHIPS_IN_TURN:
            self._show()

    def _is_first_uncertain(self, uncertain: "list[int]", clock: int) -> bool:
        """Whether this clock is in the list, and is the first one there from the present update."""
        place = bisect_right(uncertain, clock) - 1
        if place < 0 or uncertain[place] != clock or not self._playing:
            return False
        return place == 0 or uncertain[place - 1] < self._playing[0]

    def _close(self, stop: int, clocks: int, may_go_on: bool) -> None:
        """`clocks` is the number of clocks before the first word of the next update."""
        starts, width = self._playing, self.chip.bits
        update = Update(self.chip, self.register.bits, starts, stop, may_go_on)
        cut = update.cut
        taken = min(self.chain, len(starts) - (starts[-1] + width > clocks))
        if not self._framed and taken and (taken == self.chain or not cut):
            last = starts[taken - 1] + width - 1
            arrival = min(last + lag(taken - 1), clocks - 1)
            while last < arrival and self.clocks[last + 1] - self.clocks[last] <= self.pauses.stall:
                last += 1
            self._frame(last, taken)
        faults = update.faults(self.chain)
        span = self.clocks[starts[0]], self.clocks[max(starts[0], stop - 1)]
        for fault in faults:
            self.observer.remark(span[0], span[1], fault)
        notice = None if faults or self._reported_lookalike else update.lookalike_notice(self.chain)
        if notice:
            self._reported_lookalike = True
            self.observer.remark(span[0], span[1], notice)
        if cut and taken < self.chain:
            self.observer.traffic(span[0], span[1], CUT)
        else:
            self.classify(span[0], span[1], faults)

    def _frame(self, clock: int, taken: int) -> None:
        self._framed, starts, width = True, self._playing[:taken], self.chip.bits
        ticks = [tick for start in starts for tick in self.clocks[start : start + width]]
        frame = Frame(self.clocks[clock], ticks, *self._read(self._sent, clock))
        following = self.clocks[min(starts[-1] + width, len(self.clocks) - 1)]
        frame.words_end = min(following, 2 * ticks[-1] - ticks[-2])
        self.announce(frame, None)

    def _show(self) -> None:
        if self._unshown is not None:
            clock, self._unshown = self._unshown, None
            self.load(self.clocks[clock], *self._read(self._held, clock))
            self.outputs.show(self.clocks[clock])

    def _read(self, words: "Mapping[int, Word]", clock: int) -> "tuple[list[int | None], list[int]]":
        """Any bit can move a frame's start, so an uncertain bit affects the words of all earlier starts."""
        unknown, doubted = (_last(uncertain, clock) for uncertain in (self._unknown, self.register.doubted))
        entries = [words.get(position, (None, 0)) for position in range(self.chain)]
        return (
            [word if first > unknown else None for word, first in entries],
            [0 if first > doubted else (1 << self.chip.bits) - 1 for _, first in entries],
        )


def _last(clocks: "list[int]", until: int) -> int:
    place = bisect_right(clocks, until)
    return clocks[place - 1] if place else -1
