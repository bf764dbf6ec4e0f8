"""The registers of a chain of chips, followed word by word."""

from functools import lru_cache

from ...drive import Drive
from .findings import at_position
from .observer import Frame, ShiftObserver
from .register_chip import UNKNOWN_STATE, History, RegisterChip, masked, state_of, value_of

_REMEMBERED_STATES = 1 << 14


class _Registers:
    """The registers of one chip."""

    def __init__(self, chip: RegisterChip) -> None:
        self.states = chip.first_states()
        self.history = [History(value, None, None) for value in chip.first_values()]
        self.faults = [""] * len(chip.banks)  # the message of each bank's present finding

    def write(self, tick: int, register: int, state: int) -> None:
        before, value = self.history[register], value_of(state)
        self.states[register] = state
        self.history[register] = History(value, tick, before.changed if value == before.value else tick)

    def forget(self, tick: int) -> None:
        for register in range(len(self.states)):
            self.write(tick, register, UNKNOWN_STATE)

    def doubt(self) -> None:
        self.states = [state_of(value_of(state), True) for state in self.states]


class RegisterFile:
    def __init__(self, chip: RegisterChip, observer: ShiftObserver) -> None:
        self.chip = chip
        self.observer = observer
        self._chips = []  # type: list[_Registers]
        self._chain = 0
        self._drives_in = lru_cache(_REMEMBERED_STATES)(chip.drives_in)
        self._fault_in = lru_cache(_REMEMBERED_STATES)(chip.fault_in)

    def execute(self, frame: Frame, clocks: int) -> "list[tuple[Drive, ...]]":
        """Each chip's drives after a latch. `clocks` is the number of clocks since the capture began."""
        chip, self._chain = self.chip, len(frame.words)
        self._chips += [_Registers(chip) for _ in range(len(self._chips), self._chain)]
        # A word from before the capture is part of the assumed initial state.
        for position, word in enumerate(frame.words[: clocks // chip.bits]):
            if word is None:
                self._chips[position].forget(frame.tick)
            else:
                self._write(frame, position, word)
        return [self._drives(frame, position) for position in range(self._chain)]

    def finish(self, tick: int) -> None:
        for position, registers in enumerate(self._chips[: self._chain]):
            for since, fault in self.chip.left_faults(registers.history):
                self.observer.remark(since, tick, at_position(fault, position, self._chain))

    def _write(self, frame: Frame, position: int, word: int) -> None:
        chip, registers, doubts = self.chip, self._chips[position], frame.doubts[position]
        register, value = chip.register_field.code(word), chip.value_field.code(word)
        is_register_unsure = bool(chip.register_field.code(doubts))
        if frame.register is not None:
            register, is_register_unsure = frame.register, doubts == (1 << chip.bits) - 1
        if register != chip.no_op:
            registers.write(frame.tick, register, state_of(value, bool(chip.value_field.code(doubts))))
            frame.writes.append((position, register, value))
            fault = chip.write_fault(register)
            if fault:
                self.observer.remark(frame.start, frame.tick, at_position(fault, position, self._chain))
        if is_register_unsure:  # the value may have gone to any register
            registers.doubt()

    def _drives(self, frame: Frame, position: int) -> "tuple[Drive, ...]":
        registers, drives = self._chips[position], ()  # type: _Registers, tuple[Drive, ...]
        for bank, bits in enumerate(self.chip.banks):
            states = tuple([masked(registers.states[number], mask) for number, mask in bits])
            fault = self._fault_in(bank, states)
            if fault and fault.message != registers.faults[bank]:
                self.observer.remark(frame.start, frame.tick, at_position(fault, position, self._chain))
            registers.faults[bank] = fault.message if fault else ""
            drives += self._drives_in(bank, states)
        return drives
