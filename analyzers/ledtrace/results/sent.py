"""What a device was sent and what it holds, in the same form whatever its bus."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import Indices
from ledtrace.results.table import Column, nullable

# uint64, or Python integers where a word is wider than that.
Words = NDArray[Any]
UNREADABLE = -1  # a number with an unknown bit, or one that never came

_HEX: dict[int | None, str] = {None: "??"} | {value: f"{value:02X}" for value in range(256)}
_ACK_MARKS = {True: "", False: " NACK", None: " ACK?"}


@dataclass(frozen=True, eq=False)
class Frames:
    """Each time that a chain took new words. They are cut from the bits only when asked for."""

    ticks: Ticks
    clocks: Indices  # since the frame before
    # For these frames and positions: a row of words for each frame, and which of them are known.
    read: Callable[[Indices, Indices], tuple[Words, Mask]]
    # Whether the control pins ever let each frame show; None if they always do.
    shown: Callable[[], Mask] | None = None
    # Whether a word of each frame depends on a bit that the sampling leaves uncertain; None if none does.
    doubtful: Callable[[], Mask] | None = None

    def words(self, rows: Indices, positions: Sequence[int]) -> list[list[int | None]]:
        words, known = self.read(rows, np.asarray(positions, np.intp))
        return nullable(words, ~known)


@dataclass(frozen=True, eq=False)
class Writes:
    """Each value that a register took, in time order."""

    ticks: Ticks
    positions: Indices
    registers: Indices
    values: Indices  # or UNREADABLE
    doubtful: Mask | None = None  # as for frames

    def items(self, rows: Indices | slice) -> list[tuple[int, int, int | None]]:
        """The position, register and value of each."""
        values = nullable(self.values[rows], self.values[rows] == UNREADABLE)
        return list(zip(self.positions[rows].tolist(), self.registers[rows].tolist(), values, strict=True))


@dataclass(frozen=True, eq=False)
class Transfers:
    """Every START on a bus that devices share, whichever of them it is for."""

    lines: tuple[str, ...]  # the bus's signals; the last names it
    starts: Ticks
    ends: Ticks
    clocks: Indices
    addressed: Mask  # its address byte is whole, which makes it a row of the `transfers` table
    owned: Mask  # it is for this device
    # For these rows, the columns `address ten_bit read data acks complete`.
    read: Callable[[Indices], dict[str, Column]]


@dataclass(frozen=True)
class Held:
    """A register or a latched word. `shown` is the value as text."""

    name: str
    title: str
    value: int | None
    shown: str
    meaning: str
    basis: str


@dataclass(frozen=True, eq=False)
class Sent:
    """Frames, writes or transfers as items to compare without their times, with None where unknown."""

    ticks: Ticks
    items: Sequence[tuple[int | None, ...]]
    doubtful: Mask | None = None

    @classmethod
    def of_frames(cls, frames: Frames, positions: Sequence[int]) -> "Sent":
        """Each item holds a word for each position."""
        words = frames.words(np.arange(len(frames.ticks)), positions)
        return cls(frames.ticks, list(map(tuple, words)), frames.doubtful() if frames.doubtful else None)

    @classmethod
    def of_writes(cls, writes: Writes, positions: Sequence[int]) -> "Sent":
        """Each item is a position, a register and a value."""
        every = cls(writes.ticks, writes.items(slice(None)), writes.doubtful)
        return every.where(np.isin(writes.positions, positions))

    def where(self, keep: Mask) -> "Sent":
        doubtful = None if self.doubtful is None else self.doubtful[keep]
        return Sent(self.ticks[keep], [self.items[row] for row in np.flatnonzero(keep).tolist()], doubtful)


def hex_byte(value: int | None) -> str:
    return _HEX[value]


def has_no_address(row: dict[str, Any]) -> bool:
    """Whether a transfer is on a bus without addresses. If an address is only unreadable, so is `read`."""
    return row["address"] is None and row["read"] is not None


def describe_transfer(row: dict[str, Any]) -> str:
    address, acks = row["address"], row["acks"]
    target = (
        "0x??" if address is None else f"0x{address:03X} (10-bit)" if row["ten_bit"] else f"0x{address:02X}"
    )
    text = ("read  " if row["read"] else "write ") + target + _ACK_MARKS[acks[0]]
    if has_no_address(row):
        text = "bytes"
    if row["data"]:
        text += ": " + " ".join(
            [_HEX[value] + _ACK_MARKS[ack] for value, ack in zip(row["data"], acks[1:], strict=True)]
        )
    return text if row["complete"] else text + " (incomplete)"


def describe_write(row: dict[str, Any]) -> str:
    return f"{row['name']} = {_HEX[row['value']]}: {row['meaning']}"
