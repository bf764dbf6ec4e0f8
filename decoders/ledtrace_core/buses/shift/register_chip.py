"""A chip with registers behind its shift register: each latched word names one, and a value for it."""

from ...chip import Output
from ...drive import UNKNOWN_DRIVE, Drive
from ...findings import Remark
from .chip import ShiftChip

MYPY = False
if MYPY:
    from collections.abc import Callable, Mapping, Sequence

    Read = Callable[[int], int]

# What is known of a register is one number, its state: twice its value, plus one if that is only assumed.
UNKNOWN_STATE = -1


def state_of(value: "int | None", assumed: bool) -> int:
    return UNKNOWN_STATE if value is None else 2 * value + assumed


def value_of(state: int) -> "int | None":
    return None if state == UNKNOWN_STATE else state // 2


class History:
    """How a register stands at the capture's end. A tick is None if no write was the cause."""

    def __init__(self, value: "int | None", written: "int | None", changed: "int | None") -> None:
        self.value = value
        self.written = written
        self.changed = changed


class _UnknownValueError(Exception):
    pass


class _Reader:
    def __init__(self, registers: "Sequence[int]", states: "Sequence[int]") -> None:
        self.states = {register: states[index] for index, register in enumerate(registers)}
        self.assumed = False

    def __call__(self, register: int) -> int:
        value = value_of(self.states[register])
        if value is None:
            raise _UnknownValueError
        self.assumed = self.assumed or self.states[register] != state_of(value, False)
        return value


class RegisterChip(ShiftChip):
    """The outputs are split evenly into `banks`, each given as the registers that can affect it.

    A result is only as sure as the registers that were read for it, so read no more than it takes.
    """

    register_field = Output("register")
    value_field = Output("value")
    no_op = None  # type: int | None  # the register number that pads a frame
    banks = ()  # type: Sequence[Sequence[int]]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        self._banks = {}  # type: dict[tuple[int, tuple[int, ...]], tuple[tuple[Drive, ...], Remark | None]]
        self._alike = {}  # type: dict[tuple[object, ...], Drive]
        super().__init__(given)

    def first_values(self) -> "Sequence[int | None]":
        """What the registers are taken to hold when the capture begins."""
        return [register.reset for register in self.registers]

    def output_drive(self, output: int, read: "Read") -> Drive:
        raise NotImplementedError

    def bank_fault(self, bank: int, read: "Read") -> "Remark | None":
        """What is wrong for as long as the bank's registers stay as they are."""
        return None

    def write_fault(self, register: int) -> "Remark | None":
        return None

    def left_faults(self, history: "Sequence[History]") -> "list[tuple[int, Remark]]":
        """What is wrong with the state that the capture leaves the chip in, and since which tick."""
        return []

    def first_states(self) -> "list[int]":
        return [state_of(value, True) for value in self.first_values()]

    def bank_result(self, bank: int, states: "tuple[int, ...]") -> "tuple[tuple[Drive, ...], Remark | None]":
        """A bank's drives and fault, given the states of its registers."""
        if (bank, states) not in self._banks:
            size, registers = len(self.outputs) // len(self.banks), self.banks[bank]
            outputs = range(bank * size, (bank + 1) * size)
            drives = tuple(self._drive(output, _Reader(registers, states)) for output in outputs)
            try:
                fault = self.bank_fault(bank, _Reader(registers, states))
            except _UnknownValueError:
                fault = None
            self._banks[bank, states] = drives, fault
        return self._banks[bank, states]

    def _drive(self, output: int, read: _Reader) -> Drive:
        try:
            drive = self.output_drive(output, read)
        except _UnknownValueError:
            return UNKNOWN_DRIVE
        drive = drive.assumed() if read.assumed else drive
        return self._alike.setdefault(drive.behaviour(), drive)

    def power_on_drive(self, output: Output) -> Drive:
        index, states = self.outputs.index(output), self.first_states()
        return self._drive(index, _Reader(range(len(states)), states))

    def word_drives(self, word: "int | None") -> "Sequence[Drive]":
        return ()

    def word_meaning(self, word: "int | None") -> str:
        if word is None:
            return "unknown"
        register, value = self.register_field.code(word), self.value_field.code(word)
        name, meaning = self.describe(register, value)
        return meaning if register == self.no_op else "{} = {:02X}: {}".format(name, value, meaning)
