"""Frames that end when the clock is idle for long enough."""

from ...findings import Remark
from ...levels import HIGH, LOW, UNKNOWN
from ..observer import NEVER
from . import findings as shift_remarks
from .framing import Framing
from .observer import Frame

MYPY = False
if MYPY:
    from .framing import Levels


class Rest(Framing):
    def begin(self, tick: int, levels: "Levels") -> None:
        self._since = NEVER  # the fall that began the present idle period
        self._first_known_clk = NEVER if levels["clk"] == UNKNOWN else tick  # type: int | None
        self._began_idle = False  # the clock was idle at first, so the first frame is complete
        self._sure_start = True
        self._last_change = tick
        self._idled_high = False
        self._words = []  # type: list[int | None]
        self._doubts = []  # type: list[int]

    def follow(self, tick: int, before: "Levels", now: "Levels", clocked: bool, hold_changed: bool) -> None:
        was, level = before["clk"], now["clk"]
        if level == was:
            return
        if (was, level) == (HIGH, LOW) and self.clocks and tick - self._last_change >= self.pauses.may_latch:
            self._idled_high = True
        self._last_change = tick
        self._since = tick if (was, level) == (HIGH, LOW) else NEVER
        self.due = min(NEVER, self._since + self.pauses.may_latch)
        if self._first_known_clk == NEVER:
            self._first_known_clk = tick
        elif self._first_known_clk is not None:
            self._began_idle = was == LOW and tick - self._first_known_clk >= self.pauses.must_latch
            self._first_known_clk = None

    def wake(self, tick: int, clk: int) -> None:
        sure = tick - self._since >= self.pauses.must_latch
        if sure or clk != LOW:
            self._latch(min(tick, self._since + self.pauses.latch), sure)

    def finish(self, tick: int) -> None:
        """The clock is assumed to keep its level after the end, so a complete frame still latches."""
        if self.due == NEVER:
            self.report_unlatched(tick)
            return
        sure, clocks = tick - self._since >= self.pauses.must_latch, len(self.clocks)
        if self.infers and self.is_first:
            looks_whole = clocks > 0 and clocks % self.chip.bits == 0 and not self._idled_high
        else:
            looks_whole = clocks == self.chain * self.chip.bits
        if sure or looks_whole:
            self._latch(self._since + self.pauses.latch, sure)
        self.report_unlatched(tick)

    def _latch(self, tick: int, sure: bool) -> None:
        clocks, self.clocks, self.due = self.clocks, [], NEVER
        self.infer_chain(len(clocks), clocks[0] if clocks else tick, tick, votes=sure and not self.is_first)
        start_seen = self._began_idle or not self.is_first
        self._relay(len(clocks), start_seen)
        if not (sure and self._sure_start) or (self.infers and not start_seen):
            self._doubts = [(1 << self.chip.bits) - 1] * len(self._doubts)
        self._sure_start = sure
        words = (self._words + [None] * self.chain)[: self.chain]
        frame = Frame(tick, clocks, words, (self._doubts + [0] * self.chain)[: self.chain])
        self.announce(frame, self._length_fault(clocks))
        self.last_frame = clocks
        self.load(frame.start, frame.words, frame.doubts)
        self.outputs.show(tick)

    def _length_fault(self, clocks: "list[int]") -> "Remark | None":
        if len(clocks) in (0, self.chain * self.chip.bits):
            return None
        cut = self.is_first and self.pauses.within_frame(
            clocks[0] - self.start_tick, self.longest_pause(clocks)
        )
        if self.is_first and not cut and self.pauses.setup_clocks(clocks, self.register.bits, len(clocks)):
            return shift_remarks.SETUP_CLOCKS
        return shift_remarks.frame_length(self.chip, len(clocks), self.chain, cut, habitual=False)

    def _relay(self, clocks: int, start_seen: bool) -> None:
        """A chip that a frame does not reach keeps the word of the last frame that did."""
        register, width = self.register, self.chip.bits
        begin = len(register.bits) - clocks
        if not self.chip.first_chip_first:
            ends = register.ends(self.chain)
        elif (start_seen or clocks == self.chain * width) and register.floor <= begin:
            ends = range(begin + width, begin + clocks + 1, width)
        else:
            self._words, self._doubts = [], []
            return
        self._words[: len(ends)] = map(register.word_before, ends)
        self._doubts[: len(ends)] = map(register.doubts_before, ends)
