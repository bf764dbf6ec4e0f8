"""The base class for each way of ending a frame. It holds the parts of the engine and the chain's length."""

from collections import Counter

from ...findings import NOTICE, Remark
from ...timebase import Timebase
from ...traffic import APPLIED, BENIGN, CUT, UNEXPLAINED
from ..observer import NEVER
from . import findings as shift_remarks
from .chip import ShiftChip
from .intervals import ShiftTimer
from .observer import Frame, ShiftObserver
from .outputs import ShiftOutputs
from .pauses import Pauses
from .register import ShiftRegister

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence

    Levels = Mapping[str, int]


class Framing:
    def __init__(
        self,
        chip: ShiftChip,
        timebase: "Timebase | None",
        observer: ShiftObserver,
        tick: int,
        levels: "Levels",
    ) -> None:
        self.chip = chip
        self.observer = observer
        self.start_tick = tick
        self.pauses = Pauses(chip, timebase)
        self.timer = ShiftTimer(chip, timebase, observer)
        self.register = ShiftRegister(chip)
        self.outputs = ShiftOutputs(chip, levels, timebase, observer)
        self.clocks = []  # type: list[int]  # the ticks of the clocks since the last frame
        self.last_frame = []  # type: list[int]  # the ticks of its clocks and of its latch pulse
        self.chain = chip.chain or 1
        self.chain_known = chip.chain is not None
        self.infers = chip.chain is None
        self.is_first = True
        self.due = NEVER  # from this tick on, `wake` is called before every step
        self._frames_by_clocks = Counter()  # type: Counter[int]
        self.register.follow(levels["clk"], levels.get("clear"))
        self.outputs.control(tick, levels)
        if self.chain_known:
            self.timer.chain_known()
        self.begin(tick, levels)
        self.outputs.show(tick)

    def begin(self, tick: int, levels: "Levels") -> None:
        raise NotImplementedError

    def follow(self, tick: int, before: "Levels", now: "Levels", clocked: bool, hold_changed: bool) -> None:
        """Called when the pins have changed, after the register has taken any clock."""
        raise NotImplementedError

    def wake(self, tick: int, clk: int) -> None:
        """Called when time has passed up to `tick`, at which the clock has this level."""

    def finish(self, tick: int) -> None:
        raise NotImplementedError

    def infer_chain(self, clocks: int, start: int, end: int, votes: bool) -> None:
        """A frame that the capture may have cut has no vote. It counts only until there is another frame."""
        if not self.infers or not clocks:
            return
        if votes:
            self._frames_by_clocks[clocks] += 1
        self.chain = shift_remarks.usual_chain(self._frames_by_clocks or {clocks: 1}, self.chip)
        self.chain_known = bool(self._frames_by_clocks) or clocks == self.chain * self.chip.bits
        if self.chain != self.chip.chain:
            self.chip.chain = self.chain
            self.timer.gauges.refit()
            self.observer.remark(start, end, shift_remarks.chain_inferred(self.chain, self.chip))

    def announce(self, frame: Frame, length_fault: "Remark | None") -> None:
        self.is_first = False
        if self.chain_known:
            self.timer.chain_known()
        self.timer.flush()
        self.observer.frame(frame)
        if length_fault:
            self.observer.remark(frame.start, frame.tick, length_fault)
        if frame.clocks and self.chip.has_code_faults():
            self._check_codes(frame)
        if frame.words_end is None:  # a start frame's class is known only once the next one begins
            self.classify(frame.start, frame.tick, [length_fault] if length_fault else [])

    def classify(self, start: int, end: int, faults: "Sequence[Remark]") -> None:
        kind = UNEXPLAINED if any(fault.severity != NOTICE for fault in faults) else APPLIED
        if faults and kind == APPLIED:
            kind = BENIGN if faults[0].rule == "power-up" else CUT
        self.observer.traffic(start, end, kind)

    def report_unlatched(self, tick: int) -> None:
        """Report the clocks that are left at the end of the capture."""
        clocks = self.clocks
        if clocks and not self.is_first and not self.chip.shared:
            is_cut = len(clocks) <= self.chain * self.chip.bits
            is_cut = is_cut and self.pauses.within_frame(tick - clocks[-1], self.longest_pause(clocks), True)
            fault = shift_remarks.unlatched(self.chip, len(clocks), self.chain, is_cut)
            self.observer.remark(clocks[0], clocks[-1], fault)
            self.classify(clocks[0], clocks[-1], [fault])

    def longest_pause(self, ticks: "Sequence[int]") -> int:
        """The longest gap between these ticks, or within the last frame."""
        gaps = (
            each[index + 1] - each[index]
            for each in (ticks, self.last_frame)
            for index in range(len(each) - 1)
        )
        return max(gaps, default=0)

    def load(self, since: int, words: "Sequence[int | None]", doubts: "Sequence[int]") -> None:
        self.outputs.load(since, list(map(self.chip.doubted_drives, words, doubts)))

    def _check_codes(self, frame: Frame) -> None:
        for position, word in enumerate(frame.words):
            for output in self.chip.outputs:
                fault = None if word is None else self.chip.code_fault(output, output.code(word))
                if fault:
                    self.observer.remark(
                        frame.start, frame.tick, shift_remarks.at_position(fault, position, self.chain)
                    )
