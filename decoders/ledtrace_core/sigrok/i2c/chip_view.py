"""An I2C chip's registers and currents as annotations and Python packets."""

from functools import lru_cache

from ...buses.i2c.segment import Segment
from ...buses.observer import NEVER
from ...drive import UNKNOWN_DRIVE, Drive
from ...findings import Remark
from ...i2c_chip import I2cChip
from ...timebase import Timebase
from ...units import format_current, format_duration, plural
from ..canvas import Canvas
from ..current_texts import chip_texts
from ..rows import has_row_per_output
from .view import I2cView, hex_byte

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from ...buses.i2c.segment import Clock
    from ..canvas import Label


# Some hosts never signal the end of the capture, so a fault is also reported after this much idle time.
_IDLE_S = 0.02


class _Fault:
    """A faulty state that is not reported yet, because drivers pass through such states during setup."""

    def __init__(self, remark: Remark, start: int, grace: int, idle: int) -> None:
        self.remark = remark
        self.start = start
        self.grace_end = start + grace
        self.idle = idle


def _figure(drive: Drive) -> str:
    return format_duration(drive.pwm_s[1]) if drive.pwm_s else format_current(drive.mA)


class I2cChipView(I2cView):
    def __init__(self, chip: I2cChip, timebase: "Timebase | None", canvas: Canvas) -> None:
        super().__init__(chip, timebase, canvas)
        self._names_chips = len(chip.own_addresses()) > 1
        self._drives = {}  # type: dict[int, list[Drive]]
        self._changes = {}  # type: dict[int, list[Drive | None]]  # by address, the changes that are not drawn yet
        self._changes_span = 0, 0
        self._bar_changed_at = None  # type: int | None
        self._cause_is_spent = False
        self._faults = {}  # type: dict[tuple[int, str], _Fault]
        self._idle_since, self._last_length = NEVER, 0  # the end of the last transfer, and its length
        self._changes_label = lru_cache(maxsize=4096)(self._changes_label_for)
        self._describe = lru_cache(maxsize=1024)(self._description)

    def opened(self, segment: Segment) -> None:
        super().opened(segment)
        self._cause_is_spent = False
        self._idle_since = NEVER

    def byte(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        if self._cause_is_spent:
            self.cause_start, self._cause_is_spent = self.cause_end, False
        super().byte(segment, clocks)

    def closed(self, segment: Segment) -> None:
        super().closed(segment)
        self._idle_since, self._last_length = segment.end, segment.end - segment.start
        if self._faults:
            self.due = 0

    def access(self, tick: int, address: int, register: int, value: "int | None", read: bool) -> None:
        start, end = self.cause_start, self.cause_end
        if tick < start:  # a write to a group, before this chip's own address appeared
            start = end = tick
        else:
            self._cause_is_spent = True
        name, meaning, label = self._describe(register, value, read)
        self.canvas.draw(start, end, label)
        facts = {
            "address": self._public(address),
            "register": register,
            "name": name,
            "value": value,
            "meaning": meaning,
        }
        self.canvas.packet(start, end, "READ" if read else "WRITE", facts)

    def drive(self, tick: int, address: int, output: int, drive: Drive) -> None:
        if (
            tick
            and address in self._drives
            and self._drives[address][output].behaviour() == drive.behaviour()
        ):
            return  # only `held_off` has changed, which no row shows
        if self._bar_changed_at != (tick or self.cause_start):
            self._show_pending_bar()
        if address not in self._drives:
            self._drives[address] = [UNKNOWN_DRIVE] * len(self.chip.outputs)
        self._drives[address][output] = drive
        self.canvas.packet(
            tick, tick, "CURRENTS", {self._public(address): [each.mA for each in self._drives[address]]}
        )
        is_caused = self.cause_start < tick <= self.cause_end
        # A chip that appears late joins the bars where it appears.
        shown_from = tick or self.cause_start
        if has_row_per_output(self.chip):
            self._show_bars(shown_from, output)
        else:  # one bar holds every output, so it is worded once for all the changes on a tick
            self._bar_changed_at, self.due = shown_from, 0
        if tick:
            self._changes.setdefault(address, [None] * len(self.chip.outputs))[output] = drive
            self._changes_span = (self.cause_start, self.cause_end) if is_caused else (tick, tick)
            self.due = 0
        self._watch_pattern(address, output, drive)

    def state(self, tick: int, address: int, name: str, fault: "Remark | None", grace_s: float) -> None:
        self._faults.pop((address, name), None)
        if fault:
            self._faults[address, name] = _Fault(fault, tick, self._ticks(grace_s), self._ticks(_IDLE_S))
            self.due = 0

    def wake(self, tick: int) -> None:
        self._show_pending_bar()
        for address, drives in sorted(self._changes.items()):
            start, end = self._changes_span
            self.canvas.draw(start, end, self._changes_label(address, tuple(drives)))
        self._changes.clear()
        if self._faults:
            self._report_faults(tick)
        super().wake(tick)
        if self._faults:
            self.due = min([self.due] + [self._due(fault) for fault in self._faults.values()])

    def finish(self, tick: int) -> None:
        self._show_pending_bar()
        for fault in self._faults.values():
            fault.grace_end = tick
        super().finish(tick)

    def _show_bars(self, tick: int, output: "int | None") -> None:
        chips = [(self._name(each), self._drives[each]) for each in sorted(self._drives)]
        self.bars.show(tick, chips, output)

    def _show_pending_bar(self) -> None:
        if self._bar_changed_at is not None:
            self._show_bars(self._bar_changed_at, None)
            self._bar_changed_at = None

    def _public(self, address: int) -> "int | None":
        """The address as Python packets give it."""
        return address if self.chip.has_address else None

    def _name(self, address: int) -> str:
        return "0x{:02X}".format(address) if self._names_chips else ""

    def _watch_pattern(self, address: int, output: int, drive: Drive) -> None:
        name, pattern = self.chip.outputs[output].name, drive.pattern
        fault = pattern.remark() if pattern else None
        if fault and pattern:
            named = Remark(fault.rule, fault.severity, name + ": " + fault.message)
            self._faults[address, name] = _Fault(
                named, self._changes_span[0], self._ticks(pattern.period_s), 0
            )
        elif self._faults:
            self._faults.pop((address, name), None)

    def _ticks(self, seconds: float) -> int:
        return int(seconds / self.timebase.duration_s(1)) if self.timebase else NEVER

    def _due(self, fault: _Fault) -> int:
        return min(NEVER, fault.grace_end, self._idle_since + max(fault.idle, self._last_length))

    def _report_faults(self, tick: int) -> None:
        for key in sorted(self._faults):
            if tick >= self._due(self._faults[key]):
                fault = self._faults.pop(key)
                self.remark(fault.start, tick, fault.remark)

    def _changes_label_for(self, address: int, drives: "tuple[Drive | None, ...]") -> "Label":
        full, brief, figures = chip_texts(self.chip, drives)
        if not has_row_per_output(self.chip):  # a row of dots would not show which outputs changed
            named = [(self.chip.outputs[index].name, drive) for index, drive in enumerate(drives) if drive]
            brief = ", ".join(name + " " + _figure(drive) for name, drive in named)
            figures = named[0][0] if len(named) == 1 else plural(len(named), "output")
        place = self._name(address) + ": " if self._names_chips else ""
        return self.canvas.label("current", (place + full, brief, figures))

    def _description(self, register: int, value: "int | None", read: bool) -> "tuple[str, str, Label]":
        name, meaning = self.chip.describe(register, value)
        registers, byte = self.chip.registers, hex_byte(value)
        title = " ({})".format(registers[register].title) if register < len(registers) else ""
        verb = " reads " if read else " = "
        texts = (
            "{}{}{}{}: {}".format(name, title, verb, byte, meaning),
            "{}{}{}: {}".format(name, verb, byte, meaning),
            "{}: {}".format(name, meaning),
            "{}: {}".format(name, meaning.split(", ")[0]),
            name + verb + byte,
            byte,
        )
        return name, meaning, self.canvas.label("read" if read else "write", texts)
