"""Shorten the text for long chains by listing equal neighbours once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.results.activity import row_blocks
from ledtrace.results.sent import Frames, Writes, describe_write

_SHORTEST_RUN = 3


def runs(keys: NDArray[Any]) -> tuple[Indices, Indices]:
    """Where each run of equal rows begins, and its length."""
    rows = keys if keys.ndim > 1 else keys[:, None]
    is_bound = np.ones(len(keys) + 1, np.bool_)
    is_bound[1:-1] = (rows[1:] != rows[:-1]).any(axis=1)
    bounds = is_bound.nonzero()[0]
    return bounds[:-1], bounds[1:] - bounds[:-1]


def folded(rows: NDArray[Any], shown: Callable[..., str], room: int) -> str:
    """Build a text such as `FF0000 808080 ×51 … 3 more`, in `room` characters if at least one run fits.

    `shown` formats one row.
    """
    text, left = "", len(rows)
    starts, counts = (each[: max(1, room // 2)] for each in runs(rows))
    for row, count in zip(rows[starts].tolist(), counts.tolist(), strict=True):
        cells = f"{shown(*row)} ×{count}" if count >= _SHORTEST_RUN else " ".join([shown(*row)] * count)
        longer = f"{text} {cells}" if text else cells
        if text and len(longer + _more(left - count)) > room:
            break
        text, left = longer, left - count
    return text + _more(left)


def _more(count: int) -> str:
    return f" … {count:,} more" if count else ""


def frame_texts(device: Device, frames: Frames, rows: Indices, room: int) -> Iterator[str]:
    """The length of each frame, and its words from the nearest chip on, in `room` characters."""
    noun, chain = "clock" if "clk" in device.wiring else "bit", np.asarray(device.positions, np.intp)
    shown = cache(lambda word, is_known: device.chip.format_word(word if is_known else None))
    for block in row_blocks(len(rows), len(chain)):
        words, known = frames.read(rows[block], chain)
        pairs = np.stack((words * known, known), axis=-1)
        for count, own in zip(frames.clocks[rows[block]].tolist(), pairs, strict=True):
            length = f"{count} {noun}{'s' * (count != 1)}: "
            yield length + folded(own, shown, room - len(length))


class WriteText(NamedTuple):
    tick: int
    chips: str
    text: str
    writes: int


def write_texts(device: Device, writes: Writes, rows: Indices) -> Iterator[WriteText]:
    """List a write once if neighbouring chips receive it at the same time."""
    ticks, positions = writes.ticks[rows], writes.positions[rows]
    neighbours = positions - np.arange(len(rows))
    starts, counts = runs(np.column_stack((ticks, neighbours, writes.registers[rows], writes.values[rows])))

    @cache
    def text(register: int, value: int | None) -> str:
        name, meaning = device.chip.describe(register, value)
        return describe_write({"name": name, "value": value, "meaning": meaning})

    for tick, (position, *written), count in zip(
        ticks[starts].tolist(), writes.items(rows[starts]), counts.tolist(), strict=True
    ):
        yield WriteText(tick, _span(position, position + count - 1), text(*written), count)


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


@dataclass(frozen=True)
class Alike:
    """Outputs of neighbouring chips that all do what `column` does."""

    chips: str
    outputs: str
    column: int


def chip_runs(
    device: Device, states: NDArray[Any], names: Sequence[str | None]
) -> Iterator[tuple[str, Indices]]:
    """For each run of chips in one state: their positions, and the columns of the first.

    `states` and `names` have an entry for each output. A chip with a named LED stands alone.
    """
    positions, count = device.positions, len(device.chip.outputs)
    named = np.array(list(map(bool, names))) * np.arange(1, len(names) + 1)
    keys = np.column_stack((states, named)).reshape(len(positions), -1)
    for start, length in zip(*(each.tolist() for each in runs(keys)), strict=True):
        yield _span(positions[start], positions[start + length - 1]), np.arange(count) + start * count


def alike_outputs(device: Device, states: NDArray[Any], names: Sequence[str | None]) -> Iterator[Alike]:
    """Within each run of chips, group the outputs that have the same state. Named LEDs stay separate."""
    outputs = [output.name for output in device.chip.outputs]
    for chips, columns in chip_runs(device, states, names):
        groups: dict[object, list[int]] = {}
        for output, column in enumerate(columns.tolist()):
            apart = (len(device.positions) == 1 and len(outputs) <= _SHORTEST_RUN) or names[column]
            groups.setdefault(output if apart else states[column].tobytes(), []).append(output)
        for group in groups.values():
            column = int(columns[group[0]])
            listed = "all" if len(group) == len(outputs) > 1 else _ranges(outputs, np.array(group))
            yield Alike(chips, listed + (f" ({names[column]})" if names[column] else ""), column)


def _ranges(names: Sequence[str], chosen: Indices) -> str:
    parts: list[str] = []
    for start, count in zip(*runs(chosen - np.arange(len(chosen))), strict=True):
        run = [names[index] for index in chosen[start : start + count]]
        parts += [f"{run[0]}–{run[-1]}"] if count >= _SHORTEST_RUN else run
    return ", ".join(parts)


def states_of(values: Sequence[object]) -> Indices:
    """A number for each value, the same for equal ones."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], np.intp)
