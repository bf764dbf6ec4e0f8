"""The shift engine that takes one edge at a time: a chain of chips, followed through a capture."""

import math

from ...levels import HIGH, LOW, UNKNOWN
from ...timebase import Timebase
from ..gauges import Gauges
from ..observer import ABSENT, NEVER
from . import findings as shift_remarks
from .chip import ShiftChip
from .echo import Echo
from .framer import ShiftFramer
from .intervals import ShiftTimer
from .observer import ShiftObserver
from .outputs import ShiftOutputs
from .register import ShiftRegister

MYPY = False
if MYPY:
    from collections.abc import Sequence


_OUTPUT_PINS = ("dout", "clk_out", "latch_out")


class ShiftFollower:
    """Levels are those of the chip's pins in their order, with z already resolved."""

    def __init__(
        self,
        chip: ShiftChip,
        timebase: "Timebase | None",
        observer: ShiftObserver,
        tick: int,
        levels: "Sequence[int]",
    ) -> None:
        self.chip = chip
        self.observer = observer
        wired = [(pin.key, index) for index, pin in enumerate(chip.pins) if levels[index] != ABSENT]
        self._wired = sorted(wired, key=lambda pair: pair[0] in _OUTPUT_PINS)
        self._levels = {pin: levels[index] for pin, index in wired}
        self._unchanged = set(self._levels)
        self._gauges = Gauges(chip, timebase, observer)
        self._timer = ShiftTimer(chip, self._gauges)
        self._register = ShiftRegister(chip)
        self._framer = ShiftFramer(chip, self._register)
        self._echo = Echo(self._register, observer)
        self._outputs = ShiftOutputs(chip, list(self._levels), timebase, observer)
        self._idle_ticks = NEVER
        if timebase and chip.latch_idle_s:
            self._idle_ticks = math.ceil(chip.latch_idle_s / timebase.tick_s)
        self._rest_ends = NEVER
        self._first_known_clk = NEVER if self._levels["clk"] == UNKNOWN else tick  # type: int | None
        self._open_clocks = []  # type: list[int]
        self._stale = True  # the outputs may have changed
        if self._framer.chain_known:
            self._timer.chain_known()
        self._register.follow(self._levels["clk"], self._levels.get("clear"))
        self._outputs.control(tick, self._levels)
        if chip.transparent and self._levels["latch"] == HIGH:
            self._load(tick, self._register.words(self._framer.chain))
        self._show(tick)

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        """Take the pins' levels, changed or not. Returns the tick by which to be called again."""
        if tick >= self._rest_ends:
            self._latch_by_rest()
        before = self._levels
        changed = [(pin, levels[index]) for pin, index in self._wired if levels[index] != before[pin]]
        if changed:
            self._levels = now = dict(before, **dict(changed))
            for pin, level in changed:
                self._change(tick, pin, before[pin], level)
            hold_changed = self._register.follow(now["clk"], now.get("clear"))
            clocked = now["clk"] == self.chip.clock_level == HIGH - before["clk"]
            if clocked:
                self._clock(tick, before)
            if "latch" in now:
                self._follow_latch(tick, before["latch"], clocked, hold_changed)
            self._show(tick)
        return self._rest_ends

    def finish(self, tick: int) -> None:
        """The capture's last tick. The clock keeps its level after it, and so may still latch."""
        if self._rest_ends < NEVER:
            self._latch_by_rest()
        self._report_open_clocks()
        self._check_chain()

    def _change(self, tick: int, pin: str, before: int, level: int) -> None:
        self._timer.change(tick, pin, before, level)
        if pin in self._unchanged:
            self._unchanged.remove(pin)
            self.observer.first_change(pin)
        if pin in self._outputs.pins:
            self._outputs.control(tick, self._levels)
            self._stale = True
        if level == UNKNOWN and pin in ("clk", "latch", "clear"):
            self.observer.remark(tick, tick, shift_remarks.unknown_level(pin))
        if pin == "clk" and self._idle_ticks != NEVER:
            self._follow_rest(tick, before, level)

    def _clock(self, tick: int, before: "dict[str, int]") -> None:
        data = self._levels["data"]
        self._timer.clock(tick)
        self._register.shift(data)
        self._framer.clocks.append(tick)
        self.observer.bit(tick, data)
        if data == UNKNOWN:
            self.observer.remark(tick, tick, shift_remarks.unknown_level("data"))
        if "dout" in before:
            self._echo.clock(tick, before["dout"])

    def _follow_latch(self, tick: int, before: int, clocked: bool, hold_changed: bool) -> None:
        chip, level = self.chip, self._levels["latch"]
        found_open = chip.transparent and clocked and before == HIGH
        if found_open and self._outputs.overruled is None:
            self._open_clocks.append(tick)
        if level != HIGH or len(self._open_clocks) == chip.bits:
            self._report_open_clocks()
        if level == UNKNOWN != before:
            self._load(tick, [None] * self._framer.chain)
        elif found_open or (chip.transparent and level == HIGH and (before != HIGH or hold_changed)):
            self._load(tick, self._register.words(self._framer.chain))
        if level == chip.latch_level == HIGH - before:
            self._latch(tick)

    def _follow_rest(self, tick: int, before: int, level: int) -> None:
        self._rest_ends = tick + self._idle_ticks if (before, level) == (HIGH, LOW) else NEVER
        if self._first_known_clk == NEVER:
            self._first_known_clk = tick
        elif self._first_known_clk is not None:
            self._framer.rested = before == LOW and tick - self._first_known_clk >= self._idle_ticks
            self._first_known_clk = None

    def _latch_by_rest(self) -> None:
        tick, self._rest_ends = self._rest_ends, NEVER
        self._latch(tick)
        self._show(tick)

    def _latch(self, tick: int) -> None:
        self._timer.latch(tick)
        chain = self._framer.chain
        frame = self._framer.latch(tick)
        self.observer.frame(frame)
        for remark in frame.remarks:
            self.observer.remark(frame.start, tick, remark)
        if self._framer.chain != chain:
            self._gauges.refit()
        if self._framer.chain_known:
            self._check_chain()
        # A transparent latch has shown its words since it opened, but perhaps for too few chips.
        if not self.chip.transparent or self._framer.chain != chain:
            self._load(frame.start, frame.words)

    def _check_chain(self) -> None:
        self._timer.chain_known()
        self._echo.compare(self._framer.chain)

    def _load(self, since: int, words: "Sequence[int | None]") -> None:
        self._outputs.load(since, words)
        self._stale = True

    def _show(self, tick: int) -> None:
        if self._stale and self.chip.outputs:
            self._stale = False
            self._outputs.show(tick)

    def _report_open_clocks(self) -> None:
        if self._open_clocks:
            self.observer.remark(self._open_clocks[0], self._open_clocks[-1], shift_remarks.latch_open())
            self._open_clocks = []
