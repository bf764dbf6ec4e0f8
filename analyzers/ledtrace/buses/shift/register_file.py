"""The registers of a chain of chips, after each word that they were given."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.stretches import stretches
from ledtrace.buses.words import codes_of
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace.results.activity import Choices, row_blocks
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.sent import Held, Writes, hex_byte
from ledtrace_core.buses.shift.findings import at_position
from ledtrace_core.buses.shift.register_chip import UNKNOWN_STATE, History, RegisterChip, state_of, value_of
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN, Drive
from ledtrace_core.findings import Remark

_NO_REGISTER = -1


class RegisterFile:
    """Its arrays have a column for each position and a row for each load.

    States also have a row for power-on.
    """

    def __init__(self, chip: RegisterChip, bus: Framing) -> None:
        self.chip = chip
        self.chain = bus.chain
        self.ticks = bus.updates.ticks
        self._frame_ticks = bus.frames.ticks
        shape, positions = (len(self.ticks), bus.chain), np.arange(bus.chain)
        self._span = state_of(chip.value_field.mask, True) + 2  # how many states a register has
        self._registers = np.empty(shape, np.min_scalar_type(-len(chip.registers)))
        self._taken = np.empty(shape, np.min_scalar_type(-self._span))  # the state that each word brings
        self._register_doubted = np.empty(shape, np.bool_)
        self._lost = np.empty(shape, np.bool_)
        for block in row_blocks(len(self.ticks), bus.chain * chip.bits):
            loads = bus.updates[block]
            (words, known), doubts = bus.words(loads, positions), bus.doubts(loads, positions)
            registers, is_unsure = (
                codes_of(words, chip.register_field),
                codes_of(doubts, chip.register_field) > 0,
            )
            if bus.update_registers is not None:
                registers, is_unsure = bus.update_registers[block, None], doubts == (1 << chip.bits) - 1
            self._registers[block] = np.where(known, registers, _NO_REGISTER)
            states = 2 * codes_of(words, chip.value_field) + (codes_of(doubts, chip.value_field) > 0)
            self._taken[block] = np.where(known, states, UNKNOWN_STATE)
            self._register_doubted[block] = known & is_unsure
            # A word from before the capture is part of the assumed initial state.
            self._lost[block] = ~known & (loads.clocks[:, None] >= (positions + 1) * chip.bits)

    @cached_property
    def writes(self) -> Writes:
        ticks, loads = self.ticks, np.arange(len(self.ticks))
        if self.chip.transparent:  # only the word that is there when the latch closes counts as a write
            ticks, loads = self._frame_ticks, np.searchsorted(self.ticks, self._frame_ticks, "right") - 1
        written = self._registers[loads]
        places, positions = np.nonzero((written != _NO_REGISTER) & (written != self.chip.no_op))
        rows = loads[places]
        registers, states = (each[rows, positions].astype(np.intp) for each in (self._registers, self._taken))
        doubtful = (states & 1 > 0) | self._register_doubted[rows, positions]
        return Writes(ticks[places], positions, registers, states >> 1, doubtful)

    def _last_row(self, events: Mask) -> NDArray[Any]:
        """For each row of states, the row of the latest event; 0 if there was none."""
        rows = np.zeros((len(events) + 1, self.chain), np.min_scalar_type(len(events)))
        np.multiply(events, np.arange(1, len(rows), dtype=rows.dtype)[:, None], out=rows[1:])
        return np.maximum.accumulate(rows, out=rows)

    def _sets(self, register: int) -> Mask:
        return np.asarray(((self._registers == register) & (register != self.chip.no_op)) | self._lost)

    @cached_property
    def states(self) -> list[NDArray[Any]]:
        """An array of states for each register."""
        taken: NDArray[Any] = np.vstack((np.zeros(self.chain, self._taken.dtype), self._taken))
        # If the register number is uncertain, the value may have gone to any register.
        shaken = self._last_row(self._register_doubted)
        states = []
        for register, first in enumerate(self.chip.first_states()):
            taken[0], source = first, self._last_row(self._sets(register))
            states.append(np.take_along_axis(taken, source, axis=0) | (shaken >= source))
        return states

    def _distinct(self, bank: int) -> tuple[Indices, Iterator[list[int]]]:
        """For each cell, the index of the bank's state among its distinct states; and those states."""
        values = [(self.states[number].ravel(), mask) for number, mask in self.chip.banks[bank]]
        columns = [np.where(own == UNKNOWN_STATE, own, own & state_of(mask, True)) for own, mask in values]
        key = np.zeros(self.states[0].size, np.int64)
        for column in columns:
            if key.max() >= NEVER // self._span:
                key = np.unique(key, return_inverse=True)[1]
            key = key * self._span + column + 1
        _, firsts, which = np.unique(key, return_index=True, return_inverse=True)
        distinct = np.column_stack(columns)[firsts]
        return which.reshape(-1, self.chain), (states.tolist() for states in distinct)

    def choices(self, drives: list[Drive]) -> Choices:
        """The palette index of every output for each row of states. New drives are appended to `drives`."""
        places: dict[Drive, int] = {}
        parts = []
        for bank in range(len(self.chip.banks)):
            which, distinct = self._distinct(bank)
            own = (drive for states in distinct for drive in self.chip.drives_in(bank, states))
            table = np.fromiter((places.setdefault(each, len(drives) + len(places)) for each in own), np.intp)
            table = table.reshape(-1, len(self.chip.outputs) // len(self.chip.banks))
            parts.append(table.astype(np.min_scalar_type(table.max()))[which])
        drives += places
        return np.concatenate(parts, axis=2).reshape(len(self.ticks) + 1, -1)

    def held(self, position: int, tick: int) -> list[Held]:
        row, held = np.searchsorted(self.ticks, tick, side="right"), []
        for number, register in enumerate(self.chip.registers):
            state = int(self.states[number][row, position])
            value = value_of(state)
            basis = UNKNOWN if value is None else SEEN if state == state_of(value, False) else ASSUMED
            name = register.name if self.chain == 1 else f"{register.name}[{position}]"
            held.append(
                Held(
                    name, register.title, value, hex_byte(value), self.chip.describe(number, value)[1], basis
                )
            )
        return held

    def state_faults(self) -> Iterator[Occurrences]:
        yield from self._bank_faults()
        left = [
            (since, at_position(fault, position, self.chain))
            for position in range(self.chain)
            for since, fault in self.chip.left_faults(self._history(position))
        ]
        for found in group_remarks(sorted(left, key=lambda each: each[0])):
            yield replace(found, ends=np.full(len(found.ticks), NEVER))

    def write_faults(self) -> Iterator[Occurrences]:
        faults = {n: fault for n in range(len(self.chip.registers)) if (fault := self.chip.write_fault(n))}

        def describe(cell: int) -> Remark:
            return at_position(faults[self._registers.item(cell)], cell % self.chain, self.chain)

        for kind in sorted({_kind(fault) for fault in faults.values()}):
            registers = [register for register, fault in faults.items() if _kind(fault) == kind]
            cells = np.flatnonzero(np.isin(self._registers, registers))
            yield Occurrences(self.ticks[cells // self.chain], cells, describe)

    def _bank_faults(self) -> Iterator[Occurrences]:
        banks, faults = len(self.chip.banks), list[Remark]()
        places: dict[str, int] = {}

        def place(fault: Remark | None) -> int:
            """The finding's index, counted from 1, because 0 means no finding."""
            if fault and fault.message not in places:
                faults.append(fault)
                places[fault.message] = len(faults)
            return places[fault.message] if fault else 0

        parts = []
        for bank in range(banks):
            which, distinct = self._distinct(bank)
            table = np.fromiter((place(self.chip.fault_in(bank, states)) for states in distinct), np.intp)
            parts.append(table.astype(np.min_scalar_type(len(faults)))[which[1:]])
        held = np.stack(parts, axis=2)

        def describe(cell: int) -> Remark:
            return at_position(faults[held.item(cell) - 1], cell // banks % self.chain, self.chain)

        for kind in sorted(set(map(_kind, faults))):
            is_wanted = np.array([False, *(_kind(fault) == kind for fault in faults)])
            starts, ends, cells = stretches(self.ticks, held, is_wanted)
            yield Occurrences(starts, cells, describe, ends=ends)

    def _history(self, position: int) -> list[History]:
        history, registers, lost = [], self._registers[:, position], self._lost[:, position]
        for register, states in enumerate(self.states):
            values = states[:, position] >> 1
            ticks = self.ticks[(registers == register) | lost], self.ticks[values[1:] != values[:-1]]
            written, changed = (int(each[-1]) if len(each) else None for each in ticks)
            history.append(History(value_of(int(states[-1, position])), written, changed))
        return history


def _kind(remark: Remark) -> tuple[str, str, str]:
    return remark.rule, remark.severity, remark.kind
