"""The shift engine that follows a chain of chips through a capture one edge at a time."""

from ...levels import HIGH, LOW, UNKNOWN
from ...timebase import Timebase
from ..observer import ABSENT, NEVER
from . import findings as shift_remarks
from .chip import ShiftChip
from .command_chip import CommandChip
from .commands import Commands
from .latch_pin import LatchPin
from .observer import ShiftObserver
from .pauses import DRIVEN_PINS, POWER_UP_CHANGES, Pauses
from .rest import Rest
from .start_frame import StartFrame

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .framing import Framing


_OUTPUT_PINS = ("dout", "clk_out", "latch_out")


class ShiftFollower:
    """The levels are those of the chip's pins, in their declared order, with z already resolved."""

    def __init__(
        self,
        chip: ShiftChip,
        timebase: "Timebase | None",
        observer: ShiftObserver,
        tick: int,
        levels: "Sequence[int]",
    ) -> None:
        self.chip = chip
        self.timebase = timebase
        self.observer = observer
        wired = [(pin.key, index) for index, pin in enumerate(chip.pins) if levels[index] != ABSENT]
        self._wired = sorted(wired, key=lambda pair: pair[0] in _OUTPUT_PINS)
        self._levels = {}  # type: dict[str, int]
        self._unchanged = {pin for pin, _ in wired}
        # The first steps are held back until it is clear whether they are a power-up.
        self._opening = [(tick, list(levels))]
        self._first_changes = {index: [] for _, index in wired}  # type: dict[int, list[tuple[int, int]]]
        self._driven = [index for pin, index in wired if pin in DRIVEN_PINS]
        self._pauses = Pauses(chip, timebase)
        if any(levels[index] != LOW for index in self._driven):
            self._open(tick)

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        """Take the pins' levels, whether or not they changed.

        Returns the tick at which the next call is due.
        """
        if self._opening:
            return self._hold_back(tick, levels)
        framing, before = self._framing, self._levels
        changed = [(pin, levels[index]) for pin, index in self._wired if levels[index] != before[pin]]
        now = dict(before, **dict(changed))
        if tick >= framing.due:
            framing.wake(tick, now["clk"])
        if changed:
            self._levels = now
            for pin, level in changed:
                self._change(tick, pin, before[pin], level)
            hold_changed = framing.register.follow(now["clk"], now.get("clear"))
            clocked = now["clk"] == self.chip.clock_level == HIGH - before["clk"]
            if clocked and self.chip.selects:
                clocked = not before["latch"] == now["latch"] == HIGH
            if clocked:
                self._clock(tick, now["data"], now["data"] != before["data"] or hold_changed)
            framing.follow(tick, before, now, clocked, hold_changed)
            framing.outputs.show(tick)
        return framing.due

    def finish(self, tick: int) -> None:
        """Called with the capture's last tick."""
        if self._opening:
            self._open(tick)
        self._framing.finish(tick)
        self._framing.timer.chain_known()
        self._framing.timer.flush()

    def _hold_back(self, tick: int, levels: "Sequence[int]") -> int:
        before = self._opening[-1][1]
        self._opening.append((tick, list(levels)))
        for index, changes in self._first_changes.items():
            if levels[index] != before[index]:
                changes.append((tick, levels[index]))
        lines, due = self._first_changes, NEVER
        if not any(lines[index] for index in self._driven):
            due = min(NEVER, self._first_change() + self._pauses.stall)
        if tick < due and max(map(len, lines.values())) < POWER_UP_CHANGES:
            return due
        self._open(tick)
        return self._framing.due

    def _first_change(self) -> int:
        return min([line[0][0] for line in self._first_changes.values() if line], default=NEVER)

    def _open(self, until: int) -> None:
        steps, self._opening, lines = self._opening, [], self._first_changes
        first = self._first_change()
        skipped = self._pauses.power_up_changes([lines[index] for index in self._driven], first, until)
        if skipped:
            ends = {index: lines[index][skipped - 1] for index in self._driven}
            for tick, levels in steps:
                for index, (end, level) in ends.items():
                    levels[index] = level if tick < end else levels[index]
            self.observer.remark(first, max(ends.values())[0], shift_remarks.power_up())
        tick, levels = steps[0]
        self._levels = {pin: levels[index] for pin, index in self._wired}
        latched = Commands if isinstance(self.chip, CommandChip) else LatchPin
        kind = StartFrame if self.chip.start_zeros else Rest if self.chip.latch_idle_s else latched
        self._framing = kind(self.chip, self.timebase, self.observer, tick, self._levels)  # type: Framing
        for tick, levels in steps[1:]:
            self.step(tick, levels)

    def _change(self, tick: int, pin: str, before: int, level: int) -> None:
        self._framing.timer.change(tick, pin, before, level)
        if pin in self._unchanged:
            self._unchanged.remove(pin)
            self.observer.first_change(pin)
        if pin in self._framing.outputs.pins:
            self._framing.outputs.control(tick, self._levels)
        if level == UNKNOWN and pin in self.chip.control_pins():
            self.observer.remark(tick, tick, shift_remarks.unknown_level(pin))

    def _clock(self, tick: int, data: int, doubted: bool) -> None:
        self._framing.timer.clock(tick)
        self._framing.register.shift(data, doubted)
        self._framing.clocks.append(tick)
        self.observer.bit(tick, data)
        if data == UNKNOWN:
            self.observer.remark(tick, tick, shift_remarks.unknown_level("data"))
