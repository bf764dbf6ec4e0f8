"""A chip with registers behind its shift register. Each latched word writes a value to one register."""

from ...chip import Output
from ...drive import UNKNOWN_DRIVE, Drive
from ...findings import Remark
from .chip import ShiftChip

MYPY = False
if MYPY:
    from collections.abc import Callable, Mapping, Sequence

    Read = Callable[[int], int]
    Bank = Sequence[tuple[int, int]]

# A register's state is one number: twice its value, plus one if that value is only assumed.
UNKNOWN_STATE = -1


def state_of(value: "int | None", assumed: bool) -> int:
    return UNKNOWN_STATE if value is None else 2 * value + assumed


def value_of(state: int) -> "int | None":
    return None if state == UNKNOWN_STATE else state // 2


def masked(state: int, mask: int) -> int:
    """The state with its value masked. An unknown state stays unknown."""
    return state if state == UNKNOWN_STATE else state & state_of(mask, True)


class History:
    """A register's final value, and the ticks of its last write and last change, or None."""

    def __init__(self, value: "int | None", written: "int | None", changed: "int | None") -> None:
        self.value = value
        self.written = written
        self.changed = changed


class _UnknownValueError(Exception):
    pass


class _Reader:
    def __init__(self, bank: "Bank", states: "Sequence[int]") -> None:
        self.states = {register: states[index] for index, (register, _) in enumerate(bank)}
        self.assumed = False

    def __call__(self, register: int) -> int:
        value = value_of(self.states[register])
        if value is None:
            raise _UnknownValueError
        self.assumed = self.assumed or self.states[register] != state_of(value, False)
        return value


class RegisterChip(ShiftChip):
    """The outputs are split evenly into `banks`. A bank lists its registers, each with a bit mask.

    A result is assumed or unknown if any register that was read for it is, so read only what is needed.
    """

    register_field = Output("register")
    value_field = Output("value")
    no_op = None  # type: int | None  # the register number that pads a frame
    unused_bits = 0  # a mask of the word's bits that the chip ignores, and that drivers set to 0
    banks = ()  # type: Sequence[Bank]

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        self._alike = {}  # type: dict[tuple[object, ...], Drive]
        super().__init__(given)

    def first_values(self) -> "Sequence[int | None]":
        """The values that the registers are assumed to hold when the capture begins."""
        return [register.reset for register in self.registers]

    def output_drive(self, output: int, read: "Read") -> Drive:
        raise NotImplementedError

    def bank_fault(self, bank: int, read: "Read") -> "Remark | None":
        """A finding that holds for as long as the bank's registers keep their values."""
        return None

    def write_fault(self, register: int) -> "Remark | None":
        return None

    def is_well_formed(self, word: int) -> bool:
        return not self.write_fault(self.register_field.code(word)) and not word & self.unused_bits

    def left_faults(self, history: "Sequence[History]") -> "list[tuple[int, Remark]]":
        """The findings for the chip's state at the end of the capture, each with the tick when it began."""
        return []

    def first_states(self) -> "list[int]":
        return [state_of(value, True) for value in self.first_values()]

    def drives_in(self, bank: int, states: "Sequence[int]") -> "tuple[Drive, ...]":
        """A bank's drives, given the masked states of its registers."""
        size, read = len(self.outputs) // len(self.banks), _Reader(self.banks[bank], states)
        return tuple([self._drive(output, read) for output in range(bank * size, (bank + 1) * size)])

    def fault_in(self, bank: int, states: "Sequence[int]") -> "Remark | None":
        try:
            return self.bank_fault(bank, _Reader(self.banks[bank], states))
        except _UnknownValueError:
            return None

    def _drive(self, output: int, read: _Reader) -> Drive:
        read.assumed = False
        try:
            drive = self.output_drive(output, read)
        except _UnknownValueError:
            return UNKNOWN_DRIVE
        drive = drive.assumed() if read.assumed else drive
        return self._alike.setdefault(drive.behaviour(), drive)

    def power_on_drive(self, output: Output) -> Drive:
        bank, place = divmod(self.outputs.index(output), len(self.outputs) // len(self.banks))
        states = self.first_states()
        return self.drives_in(bank, [masked(states[number], mask) for number, mask in self.banks[bank]])[
            place
        ]

    def word_drives(self, word: "int | None") -> "Sequence[Drive]":
        return ()

    def word_meaning(self, word: "int | None") -> str:
        if word is None:
            return "unknown"
        register, value = self.register_field.code(word), self.value_field.code(word)
        name, meaning = self.describe(register, value)
        return meaning if register == self.no_op else "{} = {:02X}: {}".format(name, value, meaning)
