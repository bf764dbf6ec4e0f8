"""The model that follows one I2C chip's registers byte by byte, and where it puts its results."""

from ...chip import Chip, Gate
from ...drive import ASSUMED, SEEN, UNKNOWN, UNKNOWN_DRIVE, Drive
from ...findings import ERROR, Remark
from ...levels import HIGH
from . import findings as i2c_remarks

# Line states that are passed to a chip's model once they have lasted longer than its `idle_s`.
SCL_LOW = "SCL low"
SDA_LOW = "SDA low"
SDA_STILL = "no SDA fall"


class Log:
    """Where a model puts its results. This base class discards them; each host has a subclass."""

    def write(self, tick: int, register: int, value: "int | None") -> None:
        """A register took a value."""

    def read(self, tick: int, register: int, value: "int | None") -> None:
        """A register was read back."""

    def drive(self, tick: int, output: int, drive: Drive) -> None:
        """An output changed. Ticks never decrease."""

    def remark(self, tick: int, remark: Remark) -> None:
        """A finding."""

    def state(self, tick: int, name: str, fault: "Remark | None", grace_s: float = 0.0) -> None:
        """A faulty state begins or, with None, ends. It counts unless it ends within `grace_s`."""

    def interval(self, measure: str, start: int, end: int) -> None:
        """An interval that only the model can see, to be checked against a limit."""


class I2cModel:
    """One chip at one address. A byte or an acknowledge is None where SDA was unknown."""

    _holds_back = False  # the outputs are not logged for the moment

    def __init__(self, chip: Chip, address: int, log: Log) -> None:
        self.chip = chip
        self.address = address
        self.log = log
        self.values = self.first_values()
        self.seen = [False] * len(chip.registers)
        self.drives = [self.output_drive(output) for output in range(len(chip.outputs))]
        self.changed_at = None  # type: int | None
        self.reading = False
        self.index = 0  # of the next data byte in the transfer
        self._shut_gates = []  # type: list[tuple[Gate, int]]  # each with its pin's level

    # The methods that a chip's model defines.

    def first_values(self) -> "list[int | None]":
        """What the registers are assumed to hold when the capture begins. None means unknown."""
        return [register.reset for register in self.chip.registers]

    def output_drive(self, output: int) -> Drive:
        """What an output does now. Return the same object for the same state: only changes are logged."""
        raise NotImplementedError

    def gated_drive(self, output: int, gate: Gate) -> Drive:
        """What it does instead while one of the chip's `gates` is off."""
        return gate.dark

    def hears(self, address: int, read: bool) -> bool:
        """With `hears_groups`: whether it takes a transfer to another address. If so, `begin` follows."""
        return False

    def unheard(self, start: int, address: int) -> None:
        """With `hears_groups`: a transfer that it does not take, and that no device acknowledged."""

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        """A transfer to this chip. Returns whether its bytes are to follow."""
        self.reading = read
        self.index = 0
        if acked is None:
            self.forget(start)
        elif not acked:
            self.log.remark(start, i2c_remarks.address_nack(self.address, ERROR))
        return bool(acked)

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        """A data byte, on the tick of its ninth clock's rise."""
        raise NotImplementedError

    def pair(self, tick: int, first: int, second: int) -> bool:
        """A fast path for a complete, acknowledged write of two bytes, on the tick of the second.

        Returns whether it did all that `begin`, `byte`, `end` and `stop` would. If not, those are called.
        """
        return False

    def end(self, tick: int) -> None:
        """The STOP or repeated START after a transfer that the chip took."""

    def stop(self, tick: int, at_once: bool) -> None:
        """With `acts_at_stop`: the first STOP after such a transfer. Repeated STARTs may lie between."""

    def foreign(self, tick: int) -> None:
        """The START of a transfer to another device."""

    def line(self, tick: int, state: str, holds: bool) -> None:
        """A state of the lines that outlasts `idle_s` begins or ends. The tick may be in the past."""

    # Gaps in the evidence. A model with more state than `values` and `seen` must extend these.

    def forget(self, tick: int) -> None:
        """Anything may have been written."""
        self.values = [None] * len(self.values)
        self.seen = [False] * len(self.values)
        self.refresh(tick)

    def doubt(self, tick: int) -> None:
        """The registers probably hold what the model says, but the capture no longer proves it."""
        self.seen = [False] * len(self.values)
        self.refresh(tick)

    def cut_off(self, tick: int, concerns_it: bool) -> None:
        """The capture has ended, just before this tick, with the bus busy."""
        if concerns_it:
            self.doubt(tick)

    # What the engines and the chip's model call.

    def doubtful_byte(self, tick: int, value: "int | None", acked: "bool | None") -> bool:
        """A byte that may have been misread. Returns whether the rest of the transfer is uncertain too."""
        seen_before, self.seen, self._holds_back = self.seen, [False] * len(self.seen), True
        self.byte(tick, value, acked)
        stored, self._holds_back = [register for register, seen in enumerate(self.seen) if seen], False
        # Anything but a plain value, such as a register number, could have changed any register.
        if len(stored) != 1 or self.chip.is_command(stored[0], None):
            self.doubt(tick)
            return True
        self.seen = seen_before
        self.seen[stored[0]] = False
        self.refresh(tick)
        return False

    def restore(self, is_seen: bool) -> None:
        """Every register takes its reset value."""
        self.values = [register.reset for register in self.chip.registers]
        self.seen = [is_seen] * len(self.values)

    def gate(self, tick: int, gate: Gate, level: int) -> None:
        """The pin of one of the chip's `gates` takes a level."""
        self._shut_gates = [shut for shut in self._shut_gates if shut[0] is not gate]
        if level != gate.on_level:
            self._shut_gates.append((gate, level))
        self.refresh(tick)

    def refresh(self, tick: int, output: "int | None" = None) -> None:
        """Log each output, or the one named, if it has changed."""
        if self._holds_back:
            return
        drives = self.drives
        for index in range(len(drives)) if output is None else (output,):
            drive = self._drive_behind_gate(index) if self._shut_gates else self.output_drive(index)
            if drive is not drives[index]:
                if self.changed_at is not None and tick < self.changed_at:
                    tick = self.changed_at
                drives[index] = drive
                self.changed_at = tick
                self.log.drive(tick, index, drive)

    def basis(self, register: int) -> str:
        if self.values[register] is None:
            return UNKNOWN
        return SEEN if self.seen[register] else ASSUMED

    def read_back(self, tick: int, register: int, value: "int | None") -> None:
        """Take a value that was read from the chip. If it contradicts a seen value, report that."""
        self.log.read(tick, register, value)
        expected = self.values[register]
        if value is None:
            return
        if self.seen[register] and expected not in (None, value):
            name = self.chip.registers[register].name
            self.log.remark(tick, i2c_remarks.readback(name, value, expected, True))
            self.doubt(tick)
        self.values[register], self.seen[register] = value, True

    def _drive_behind_gate(self, output: int) -> Drive:
        gate, level = min(self._shut_gates, key=lambda shut: shut[1] > HIGH)
        return UNKNOWN_DRIVE if level > HIGH else self.gated_drive(output, gate)
