"""Frames that end with a pulse on a latch pin."""

from ...findings import NOTICE, Remark
from ...levels import HIGH, LOW, UNKNOWN
from ...traffic import APPLIED
from ..observer import NEVER
from . import findings as shift_remarks
from . import modes
from .echo import Echo
from .framing import Framing
from .observer import Frame
from .register_chip import RegisterChip
from .register_file import RegisterFile

MYPY = False
if MYPY:
    from .framing import Levels


class LatchPin(Framing):
    def begin(self, tick: int, levels: "Levels") -> None:
        chip = self.chip
        self._echo = Echo(self.register, self.observer)
        self._registers = RegisterFile(chip, self.observer) if isinstance(chip, RegisterChip) else None
        self._open_clocks = []  # type: list[int]
        self._last_latch = -NEVER
        self._reported_tied = False
        # Latch pulses with no clock, since the last frame and before it.
        self._repeats = self._usual_repeats = 0
        self._tied_open = chip.transparent and levels["latch"] == HIGH  # open since the start of the capture
        self._covered = self.outputs.overruled is not None
        # The last writes through a transparent latch.
        self._open_writes = []  # type: list[tuple[int, int, int]]
        switch = chip.mode_switch if "oe" in levels else None
        self._modes = modes.Modes(switch, chip.bits) if switch else None
        self._is_blocked = False  # the chip ignores the present latch pulse
        self._blocked = []  # type: list[tuple[int, int]]  # the tick and clock count of such pulses
        if self._tied_open:
            self._take_open(tick, False)

    def follow(self, tick: int, before: "Levels", now: "Levels", clocked: bool, hold_changed: bool) -> None:
        chip, was, level = self.chip, before["latch"], now["latch"]
        if clocked and "dout" in before:
            self._echo.clock(tick, before["dout"])
        if self._modes:
            was, level = self._follow_modes(self._modes, tick, before, level, clocked)
        if level == was != HIGH:
            return
        if clocked and chip.selects and level != was:  # the chip may or may not have taken this clock
            self.register.sure_from = len(self.register.bits)
        latches = level == chip.latch_level == HIGH - was
        # A clock or a clear in the same sample as the latch may have come before it or after it.
        raced = latches and (clocked or now.get("clear") == LOW != before.get("clear"))
        if chip.transparent:
            self._follow_open(tick, was, level, clocked, hold_changed, raced)
        if level == UNKNOWN != was:
            self._take(Frame(tick, [], [None] * self.chain, [0] * self.chain))
        if latches:
            self._latch(tick, raced)
        elif level != was:
            self.timer.flush()

    def finish(self, tick: int) -> None:
        self._report_open_clocks()
        self._echo.compare(self.chain)
        self._drop_command_clocks()
        self.report_unlatched(tick)
        if self._modes and self._modes.modes[-1] != modes.NORMAL:
            self.observer.remark(tick, tick, modes.LEFT_IN_SPECIAL_MODE)
        if self._registers:
            self._registers.finish(tick)

    def _follow_modes(
        self, tracker: modes.Modes, tick: int, before: "Levels", level: int, clocked: bool
    ) -> "tuple[int, int]":
        """Returns the latch pin's levels before and now, without the pulses that the chip ignores."""
        count, was = len(self.register.bits), before["latch"]
        if clocked:
            tracker.clock(count - 1, before["oe"], was)
            if tracker.is_reading:
                self.register.floor = count
            while (
                self._blocked and count >= self._blocked[0][1] + tracker.switch.clocks - tracker.switch.common
            ):
                since, clocks = self._blocked.pop(0)
                if tracker.is_lost_latch(clocks):
                    self.observer.remark(since, since, modes.BLOCKED_LATCH)
        was_blocked = self._is_blocked
        if level != was:
            self._is_blocked = (was, level) == (LOW, HIGH) and tracker.blocks_latch(count)
            self._blocked += [(tick, count)] * self._is_blocked
        return LOW if was_blocked else was, LOW if self._is_blocked else level

    def _drop_command_clocks(self) -> None:
        count = len(self.register.bits)
        dropped = self._modes.command_clocks(count - len(self.clocks), count) if self._modes else 0
        if dropped:
            self.observer.traffic(self.clocks[0], self.clocks[dropped - 1], APPLIED)
            del self.clocks[:dropped]

    def _take_open(self, tick: int, unsure: bool) -> None:
        frame = Frame(tick, [], *self._read(unsure=unsure))
        self._take(frame)
        self._open_writes = frame.writes

    def _follow_open(
        self, tick: int, was: int, level: int, clocked: bool, hold_changed: bool, raced: bool
    ) -> None:
        found_open, covered = clocked and was == HIGH, self.outputs.overruled is not None
        if found_open and not covered:
            self._open_clocks.append(tick)
        if level != HIGH or len(self._open_clocks) == self.chip.bits:
            self._report_open_clocks()
        if found_open or (level == HIGH and (was != HIGH or hold_changed)):
            self._take_open(tick, raced)
        self._tied_open = self._tied_open and level == HIGH
        # With the latch tied open, the firmware ends a frame by turning the outputs on.
        if self._tied_open and self._covered and not covered and self.clocks:
            self._end_frame(tick)
        self._covered = covered

    def _latch(self, tick: int, raced: bool) -> None:
        clocks, sample = self.clocks, self.pauses.sample
        # Sampling can put either of two tied edges one sample after the other.
        with_last = len(clocks) > 0 and clocks[0] - self._last_latch <= sample
        with_this = len(clocks) > 0 and tick - clocks[-1] <= sample
        tied = self.chip.tied_clocks and 0 < len(clocks) <= with_last + with_this
        lags = tied and with_this
        self.timer.latch(tick, lags)
        if lags and not self._reported_tied:
            self._reported_tied = True
            self.observer.remark(tick, tick, shift_remarks.tied_clocks())
        if tick - self._last_latch < self.pauses.flicker and self.outputs.overruled is None:
            self.observer.remark(tick, tick, shift_remarks.latch_flicker(self.chip))
        self._last_latch = tick
        self._end_frame(tick, sample > 0 if lags else raced, tied, lags)

    def _end_frame(self, tick: int, unsure: bool = False, tied: bool = False, lags: bool = False) -> None:
        self._drop_command_clocks()
        clocks, self.clocks, chain = self.clocks, [], self.chain
        self.infer_chain(len(clocks), clocks[0] if clocks else tick, tick, votes=not self.is_first)
        self.timer.own_bits(clocks[-self.chain * self.chip.bits :][0] if clocks else NEVER)
        fault = None if tied else self._length_fault(clocks, tick)
        self.last_frame = clocks + [tick] if clocks else self.last_frame
        # A register keeps what a bad frame wrote, even after the next good frame.
        unsure = unsure or bool(self._registers and clocks and fault and fault.severity != NOTICE)
        frame = Frame(tick, clocks, *self._read(lags, unsure))
        # A transparent latch has shown its words since it opened, but perhaps for too few chips.
        if not self.chip.transparent or self.chain != chain:
            self._take(frame)
        else:
            frame.writes = self._open_writes
        count = len(self.register.bits)
        if self._modes and self._modes.latches_status(count - self.chain * self.chip.bits, count):
            self.observer.remark(frame.start, tick, modes.STATUS_LATCHED)
        if self.chain_known:
            self._echo.compare(self.chain)
        self.announce(frame, fault)

    def _read(self, lag: int = 0, unsure: bool = False) -> "tuple[list[int | None], list[int]]":
        register, ends = self.register, self.register.ends(self.chain, lag)
        doubts = (
            [(1 << register.width) - 1] * self.chain if unsure else list(map(register.doubts_before, ends))
        )
        return list(map(register.word_before, ends)), doubts

    def _take(self, frame: Frame) -> None:
        if self._registers:
            frame.register = self._modes.modes[-1] if self._modes else None
            self.outputs.load(frame.start, self._registers.execute(frame, len(self.register.bits)))
        else:
            self.load(frame.start, frame.words, frame.doubts)

    def _length_fault(self, ticks: "list[int]", tick: int) -> "Remark | None":
        register, clocks = self.register, len(ticks)
        excess = clocks - self.chain * self.chip.bits
        self._repeats, self._usual_repeats = (
            (0, self._repeats) if clocks else (self._repeats + 1, self._usual_repeats)
        )
        # After a clear the rest of the chain holds zeros, so a short frame is whole.
        after_clear = register.cleared and register.floor >= len(register.bits) - clocks
        if excess == 0 or (self.chip.shared if excess > 0 else after_clear):
            return None
        if not register.bits:
            return shift_remarks.early_latch(is_harmless=True)
        if not clocks:
            return (
                None
                if self._repeats <= min(self._usual_repeats, 1) or self._reported_tied
                else shift_remarks.EMPTY_LATCH
            )
        if clocks == len(register.bits) and self.pauses.setup_clocks(ticks, register.bits, excess):
            self.observer.remark(ticks[0], ticks[excess - 1], shift_remarks.SETUP_CLOCKS)
            return None
        cut = self.is_first and self.pauses.within_frame(
            ticks[0] - self.start_tick, self.longest_pause(ticks + [tick])
        )
        return shift_remarks.frame_length(self.chip, clocks, self.chain, cut, "chain" in self.chip.given)

    def _report_open_clocks(self) -> None:
        if self._open_clocks:
            self.observer.remark(self._open_clocks[0], self._open_clocks[-1], shift_remarks.latch_open())
            self._open_clocks = []
