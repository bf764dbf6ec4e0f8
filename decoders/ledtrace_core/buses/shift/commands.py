"""Transfers of command and data bytes, each of which lasts as long as the chip is selected."""

from ...levels import HIGH, LOW, UNKNOWN
from ..observer import NEVER
from .command_chip import BYTE, CommandChip, Transfer, judge_first, judge_last, judge_transfer
from .framing import Framing
from .observer import Frame
from .register_file import RegisterFile

MYPY = False
if MYPY:
    from .framing import Levels

_EVERY_BIT = (1 << BYTE) - 1


class Commands(Framing):
    chip = None  # type: CommandChip  # type: ignore[assignment]

    def begin(self, tick: int, levels: "Levels") -> None:
        self._decoder = self.chip.command_decoder()
        self._registers = RegisterFile(self.chip, self.observer)
        self._selected_at = tick
        self._is_start_seen = levels["latch"] == HIGH
        self._was_unknown = False  # the select line, during this transfer
        self._after_command = NEVER  # the first clock edge after the command byte

    def follow(self, tick: int, before: "Levels", now: "Levels", clocked: bool, hold_changed: bool) -> None:
        was, level = before["latch"], now["latch"]
        if was == HIGH != level:
            self._selected_at, self._was_unknown, self._after_command = tick, False, NEVER
        self._was_unknown = self._was_unknown or level == UNKNOWN
        if len(self.clocks) == BYTE and not clocked and now["clk"] != before["clk"]:
            self._after_command = min(tick, self._after_command)
        if (was, level) == (LOW, HIGH):
            self.timer.latch(tick, False)
        if level == HIGH != was:
            self._end_transfer(tick)

    def finish(self, tick: int) -> None:
        transfer = judge_last(self.chip, self.pauses, self.clocks, self._selected_at, tick)
        self._report(transfer, self.clocks, tick)
        self._registers.finish(tick)

    def _end_transfer(self, tick: int) -> None:
        clocks, self.clocks = self.clocks, []
        self.timer.own_bits(self._selected_at if self._is_start_seen else NEVER)
        if not self._is_start_seen:
            self._is_start_seen = True
            self._report(judge_first(self.chip, self.pauses, clocks, self._selected_at, tick), clocks, tick)
            return
        register = self.register
        ends = range(len(register.bits) - len(clocks) + BYTE, len(register.bits) + 1, BYTE)
        values = [None if self._was_unknown else register.word_before(end) for end in ends]
        doubts = list(map(register.doubts_before, ends))
        # A clock on an edge of the select line may or may not count, and a wrong command changes every byte.
        if len(clocks) % BYTE or any(doubts[:1]) or self._selected_at in clocks[:1] or tick in clocks[-1:]:
            doubts = [_EVERY_BIT] * len(doubts)
        if values and values[0] is not None and len(clocks) > BYTE and self.chip.is_read(values[0]):
            self.timer.check("read-wait", clocks[BYTE - 1], self._after_command)
        transfer = judge_transfer(self._decoder, values, len(clocks))
        frame = Frame(tick, clocks, values[:1] or [None], doubts[:1] or [0])
        frame.values = values
        if transfer.is_lost:
            self._write(Frame(tick, clocks, [None], [0]))
        for byte, number in transfer.writes:
            write = Frame(tick, clocks, [values[byte]], [doubts[byte]])
            write.register = number
            self._write(write)
            frame.writes += write.writes
            frame.write_bytes.append(byte)
        self.timer.flush()
        self.observer.frame(frame)
        self._report(transfer, clocks or [tick], tick)

    def _write(self, frame: Frame) -> None:
        self.outputs.load(frame.start, self._registers.execute(frame, len(self.register.bits)))

    def _report(self, transfer: Transfer, clocks: "list[int]", tick: int) -> None:
        if clocks:
            for finding in transfer.findings:
                self.observer.remark(clocks[0], tick, finding)
            self.observer.traffic(clocks[0], tick, transfer.kind)
