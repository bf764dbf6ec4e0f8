"""Read one block of a table's rows, independently of the blocks before it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Levels, Signal, Ticks
from ledtrace_core.levels import HIGH, LOW, UNKNOWN

from ..shared.collect import changes_in
from ..shared.levels import NO_LEVEL, levels_of
from ..shared.problems import quoted
from .cells import BadRow, Cells, Rows
from .columns import Column
from .numbers import parse_numbers
from .plan import Plan
from .times import parse_times
from .vectors import bit_levels

_STATE_NAME = re.compile(rb"[A-Za-z_]\w*")
_LEVEL_WORDS = {b"true": HIGH, b"false": LOW, b"high": HIGH, b"low": LOW}
_VOLT_WORDS = {b"nan": np.nan, b"x": np.nan, b"inf": np.inf, b"infinity": np.inf, "\u221e".encode(): np.inf}


@dataclass(frozen=True, eq=False)
class Scanned:
    lines: int
    rows: int
    ticks: Ticks | None
    first_line: int
    changes: dict[str, Signal]  # by row of the block, not by tick
    volts: dict[str, NDArray[np.float64]]
    windows: int = 0  # that begin in the block
    state_names: dict[int, BadRow] = field(default_factory=dict)  # the first in each column that has any


def scan(block: bytes, plan: Plan, columns: Sequence[Column]) -> Scanned:
    rows = Rows(block, plan.separator, plan.width)
    if not len(rows):
        return Scanned(rows.lines, 0, None, 0, {}, {})
    ticks, first_line = None, 0
    if plan.time.index is not None:
        cells = rows.column(plan.time.index)
        ticks, first_line = parse_times(cells, plan.time), cells.line_of(0)
        goes_back = ticks[1:] < ticks[:-1]
        if goes_back.any():
            raise backwards(cells.line_of(goes_back.argmax() + 1))
    # Where analog and logic channels share a table, each has an empty cell in the other's rows.
    blanks_hold = any(column.channel.analog for column in plan.columns.values())
    changes: dict[str, Signal] = {}
    volts, state_names = {}, {}
    for index, column in {column.index: column for column in columns}.items():
        name, cells = column.channel.name, rows.column(index)
        try:
            if column.channel.analog:
                volts[name] = _volts(cells, column)
            elif column.packing:
                changes |= _packed_changes(cells, [c for c in columns if c.index == index], blanks_hold)
            else:
                changes[name] = _changes(cells, name, blanks_hold)
        except BadRow as problem:
            if not (column.is_probe and _STATE_NAME.fullmatch(problem.cell)):
                raise
            state_names[index] = problem
    windows = 0
    if plan.window_index is not None:
        windows = int(np.count_nonzero(parse_numbers(rows.column(plan.window_index)).whole == 0))
    return Scanned(rows.lines, len(rows), ticks, first_line, changes, volts, windows, state_names)


def backwards(line: int) -> BadRow:
    return BadRow(line, "time runs backwards. Export the capture again, or sort the rows by time")


def _changes(cells: Cells, name: str, blanks_hold: bool) -> Signal:
    levels = levels_of(cells.text.bytes.take(cells.starts))
    lengths = cells.ends - cells.starts
    if lengths.min() < 1 or lengths.max() > 1 or levels.max() > HIGH:
        levels = _spelled_levels(cells, levels)
        if levels.max() == NO_LEVEL:
            cause = f"in the column {quoted(name)} is not 0, 1 or X"
            raise cells.fault(
                levels.argmax(), f"{cause}. Fix the row; if these are volts, add (V) to the heading"
            )
        return _by_row(levels, cells, blanks_hold)
    return _by_row(levels, cells, blanks_hold=False)


def _packed_changes(cells: Cells, columns: list[Column], blanks_hold: bool) -> dict[str, Signal]:
    assert columns[0].packing
    names = [column.channel.name for column in columns]
    bits = bit_levels(cells, names[0], columns[0].packing, [column.bit for column in columns])
    return {name: _by_row(levels, cells, blanks_hold) for name, levels in zip(names, bits, strict=True)}


def _by_row(levels: Levels, cells: Cells, blanks_hold: bool) -> Signal:
    if blanks_hold:
        rows = np.flatnonzero(cells.ends > cells.starts)
        changed = rows[changes_in(levels[rows])]
    else:
        changed = changes_in(levels)
    return Signal(changed, levels.take(changed))


def _spelled_levels(cells: Cells, by_first_byte: Levels) -> Levels:
    """For cells that are empty, words such as TRUE, or numbers such as 1.0."""
    lengths = cells.ends - cells.starts
    levels = np.where(lengths == 1, by_first_byte, np.uint8(NO_LEVEL))
    levels[lengths == 0] = UNKNOWN
    if lengths.max() > 1:
        numbers = parse_numbers(cells)
        values = numbers.floats()
        lower_case = cells.text.tails(cells.ends, lengths) | np.uint64(0x2020202020202020)
        for level in (LOW, HIGH):
            levels[~numbers.bad & (values == level)] = level
        for word, level in _LEVEL_WORDS.items():
            levels[(lower_case == int.from_bytes(word.rjust(8), "little")) & (lengths == len(word))] = level
    return levels


def _volts(cells: Cells, column: Column) -> NDArray[np.float64]:
    numbers = parse_numbers(cells)
    volts = numbers.floats(column.volt_exponent)
    if column.gain != 1:
        volts *= column.gain
    volts[numbers.bad] = np.nan
    for row in np.flatnonzero(numbers.bad & (cells.ends > cells.starts)):
        word = cells[row].lower().lstrip(b"+-")
        if word not in _VOLT_WORDS:
            raise cells.fault(
                row, f"in the column {quoted(column.channel.name)} is not a voltage. Fix the row"
            )
        volts[row] = -_VOLT_WORDS[word] if numbers.negative[row] else _VOLT_WORDS[word]
    return volts
