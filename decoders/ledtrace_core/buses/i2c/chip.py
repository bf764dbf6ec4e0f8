"""What an I2C chip declares, and the model that follows its registers byte by byte."""

from fractions import Fraction

from ... import options as option_kinds
from ...chip import Chip
from ...drive import ASSUMED, SEEN, UNKNOWN, Drive
from ...findings import ERROR, Remark
from ...pins import SCL, SDA
from . import findings as i2c_remarks
from .measures import MEASURES

MYPY = False
if MYPY:
    from collections.abc import Sequence

# States of the lines that a chip with `idle_s` is told of, once they have lasted longer than that.
SCL_LOW = "SCL low"
SDA_LOW = "SDA low"
SDA_STILL = "no SDA fall"


class Log:
    """Where a model puts its results. This one drops them; each host has its own."""

    def write(self, tick: int, register: int, value: "int | None") -> None:
        """A register took a value."""

    def read(self, tick: int, register: int, value: "int | None") -> None:
        """A register was read back."""

    def drive(self, tick: int, output: int, drive: Drive) -> None:
        """An output changed. Ticks never fall."""

    def remark(self, tick: int, remark: Remark) -> None:
        """A finding."""

    def interval(self, measure: str, start: int, end: int) -> None:
        """An interval that only the model can see, for a limit to judge."""


class I2cChip(Chip):
    bus = "i2c"
    measures = MEASURES
    pins = (SCL, SDA)
    bus_options = (option_kinds.SPIKE,)

    addresses = ()  # type: Sequence[int]  # all that the chip can have; option `address` picks one
    idle_s = None  # type: Fraction | None  # if set, the model hears of line states and foreign traffic
    register_in_read = False  # a read that opens with a plain START carries a register number

    def own_addresses(self) -> "Sequence[int]":
        chosen = self.settings.get("address")
        return self.addresses if chosen is None else (chosen,)

    def answers_to(self, address: "int | None", ten_bit: bool) -> bool:
        """Whether the limits apply to a transfer; `address` is None if it has none that can be read."""
        return not ten_bit and address in self.own_addresses()

    def position(self, address: int) -> int:
        return self.addresses.index(address)

    def follows_clock(self) -> bool:
        """Whether the limits depend on the bus speed, so that `clock_measured` must come first."""
        return False

    def clock_measured(self, usual_period_s: Fraction, resolution_s: Fraction) -> Remark:
        """Choose the limits, and say so."""
        raise NotImplementedError

    def model(self, address: int, log: Log) -> "I2cModel":
        raise NotImplementedError


class I2cModel:
    """One chip at one address. A byte or an acknowledge is None where SDA was unknown."""

    def __init__(self, chip: I2cChip, address: int, log: Log) -> None:
        self.chip = chip
        self.address = address
        self.log = log
        self.values = [register.reset for register in chip.registers]  # type: list[int | None]
        self.seen = [False] * len(chip.registers)
        self.drives = [self.output_drive(output) for output in range(len(chip.outputs))]
        self.changed_at = None  # type: int | None
        self.reading = False
        self.index = 0  # of the next data byte in the transfer

    def output_drive(self, output: int) -> Drive:
        """What an output does now. Return the same object for the same state: only changes are logged."""
        raise NotImplementedError

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        """A transfer to this address. Returns whether its bytes are to follow."""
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

    def end(self, tick: int) -> None:
        """The STOP or repeated START after a transfer whose bytes were given."""

    def foreign(self, tick: int) -> None:
        """The START of a transfer to another device."""

    def line(self, tick: int, state: str, holds: bool) -> None:
        """A state of the lines that outlasts `idle_s` begins or ends. The tick may be in the past."""

    def forget(self, tick: int) -> None:
        """Anything may have been written."""
        self.values = [None] * len(self.values)
        self.seen = [False] * len(self.values)
        self.refresh(tick)

    def refresh(self, tick: int, output: "int | None" = None) -> None:
        """Log each output, or the one named, if it has changed."""
        for index in range(len(self.drives)) if output is None else (output,):
            drive = self.output_drive(index)
            if drive is not self.drives[index]:
                if self.changed_at is not None and tick < self.changed_at:
                    tick = self.changed_at
                self.drives[index] = drive
                self.changed_at = tick
                self.log.drive(tick, index, drive)

    def basis(self, register: int) -> str:
        if self.values[register] is None:
            return UNKNOWN
        return SEEN if self.seen[register] else ASSUMED
