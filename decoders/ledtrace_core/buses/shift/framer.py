"""What each latch of a shift chain takes, and how long the chain seems from the frames so far."""

from collections import Counter

from ...findings import Remark
from . import findings as shift_remarks
from .chip import ShiftChip
from .outputs import at_position
from .register import ShiftRegister


class Frame:
    """A latch event. `clocks` holds the ticks of those since the last; `words[0]` is the nearest chip's."""

    def __init__(self, tick: int, clocks: "list[int]", words: "list[int | None]") -> None:
        self.tick = tick
        self.start = clocks[0] if clocks else tick
        self.clocks = clocks
        self.words = words
        self.remarks = []  # type: list[Remark]


class ShiftFramer:
    def __init__(self, chip: ShiftChip, register: ShiftRegister) -> None:
        self.chip = chip
        self.register = register
        self.clocks = []  # type: list[int]
        self.chain = chip.chain or 1
        self.chain_known = chip.chain is not None
        self.rested = False  # the clock began with a rest, so the first frame is seen from its start
        self._infers = chip.chain is None
        self._is_first = True
        self._latches_by_clocks = Counter()  # type: Counter[int]
        self._relayed = []  # type: list[int | None]

    def latch(self, tick: int) -> Frame:
        clocks, self.clocks = self.clocks, []
        inferred = self._infer(len(clocks)) if self._infers and clocks else None
        words = self._relay(len(clocks)) if self.chip.first_chip_first else self.register.words(self.chain)
        frame = Frame(tick, clocks, words)
        if clocks:
            found = [inferred, self._length_fault(len(clocks))] + self._code_faults(words)
            frame.remarks = [remark for remark in found if remark]
        self._is_first = False
        return frame

    def _infer(self, clocks: int) -> "Remark | None":
        """The first frame counts only until there is another: the capture may begin in its middle."""
        if not self._is_first:
            self._latches_by_clocks[clocks] += 1
        self.chain = shift_remarks.usual_chain(self._latches_by_clocks or {clocks: 1}, self.chip.bits)
        self.chain_known = not self._is_first or clocks == self.chain * self.chip.bits
        if self.chain == self.chip.chain:
            return None
        self.chip.chain = self.chain
        return shift_remarks.chain_inferred(self.chain, self.chip.bits)

    def _relay(self, clocks: int) -> "list[int | None]":
        """A chip that a frame does not reach keeps the word of the last frame that did."""
        register, width = self.register, self.chip.bits
        begin = len(register.bits) - clocks
        start_seen = self.rested or not self._is_first or clocks == self.chain * width
        if start_seen and register.floor <= begin:
            ends = range(begin + width, begin + clocks + 1, width)
            self._relayed[: len(ends)] = map(register.word_before, ends)
        else:
            self._relayed = []
        return (self._relayed + [None] * self.chain)[: self.chain]

    def _length_fault(self, clocks: int) -> "Remark | None":
        register, excess = self.register, clocks - self.chain * self.chip.bits
        # After a clear the rest of the chain holds zeros, so a short frame is whole.
        after_clear = register.cleared and register.floor >= len(register.bits) - clocks
        if excess == 0 or (excess < 0 and after_clear):
            return None
        return shift_remarks.frame_length(self.chip, clocks, self.chain, self._is_first)

    def _code_faults(self, words: "list[int | None]") -> "list[Remark | None]":
        faults = (
            (position, self.chip.code_fault(output, output.code(word)))
            for position, word in enumerate(words)
            if word is not None
            for output in self.chip.outputs
        )
        return [at_position(fault, position, self.chain) for position, fault in faults if fault]
